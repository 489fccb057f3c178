package explorer

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
)

// unsaved says whether the settings differ from those that opening the same preset or file again would give.
func (m *model) unsaved() bool {
	return m.study != nil && (m.source.answered || !sameSettings(m.study, m.source.opened))
}

// stem is the name, without its extension, that files written from this study are offered.
func (m *model) stem() string { return strings.TrimSuffix(m.source.name, filepath.Ext(m.source.name)) }

func (m *model) save() {
	about := "A study file holds these settings and the pins, but no patient rows. borrowlab fit and simulate give the same numbers from it."
	m.askPath("Save the study", about, m.stem()+".toml", ".toml", func(path string) error {
		absolute, err := filepath.Abs(path)
		if err != nil {
			return err
		}
		content := m.study.Encode(filepath.Dir(absolute))
		if err := engine.WriteFile(path, content, 0o644); err != nil {
			return err
		}
		*m.source = source{request: request{name: path}, opened: m.study, file: absolute, checksum: checksum(content)}
		m.keepState()
		m.tell("Saved " + path)
		return nil
	})
}

func (m *model) report() {
	if m.options.WriteReport == nil {
		m.warn("This build cannot write reports.")
		return
	}
	m.askPath("Write a report", "One self-contained page on these settings and the pins.", m.stem()+".html", ".html", func(path string) error {
		study := m.study
		m.start("writing the report", func(ctx context.Context, _ engine.Options) func() {
			err := m.options.WriteReport(ctx, study, path)
			return func() {
				if err != nil {
					m.inform("The report was not written", err.Error())
				} else {
					m.tell("Wrote " + path)
				}
			}
		})
		return nil
	})
}

// askPath asks where to write, and asks again before a file is replaced, unless it is the study's own and unchanged.
func (m *model) askPath(title, about, offer, extension string, write func(path string) error) {
	var ask *prompt
	ask = newPrompt(title, about, offer, func(path string) error {
		if path == "" {
			return errors.New("type a file name")
		}
		if path = expandHome(path); !strings.EqualFold(filepath.Ext(path), extension) {
			path += extension
		}
		question, err := m.obstacle(path)
		if err != nil {
			return err
		}
		if question == "" {
			return write(path)
		}
		again := func() { m.dialog = ask }
		confirm := m.inform("Replace the file?", question)
		confirm.answers = []answer{{hint{"n", "choose another name"}, again}, {hint{"y", "replace it"}, func() {
			if err := write(path); err != nil {
				m.dialog, ask.refusal = ask, err.Error()
			}
		}}}
		return nil
	})
	m.dialog = ask
}

// obstacle gives the question to ask before writing to a path, or the reason why that may not be done.
func (m *model) obstacle(path string) (question string, err error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return "", nil
	case err != nil:
		return "", err
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("%s is not an ordinary file: choose another name", path)
	}
	is := func(other string) bool {
		otherInfo, err := os.Stat(other)
		return err == nil && os.SameFile(info, otherInfo)
	}
	for _, file := range m.study.Reading().Files {
		if is(file.Path) || is(filepath.Join(filepath.Dir(m.study.Path()), file.Path)) {
			return "", fmt.Errorf("%s holds this study's data, and is never written to: choose another name", path)
		}
	}
	if !is(m.source.file) {
		return path + " already exists.", nil
	}
	if m.source.changedOnDisk() {
		return path + " has been changed by someone else since it was opened. Replacing it loses their changes.", nil
	}
	return "", nil
}

func (s *source) changedOnDisk() bool {
	content, err := os.ReadFile(s.file)
	return err == nil && checksum(content) != s.checksum
}

func checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

func expandHome(path string) string {
	if home, err := os.UserHomeDir(); err == nil && (path == "~" || strings.HasPrefix(path, "~/")) {
		return filepath.Join(home, path[1:])
	}
	return path
}

var plainWord = regexp.MustCompile(`^[\w./:=+,@%-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// command is the shell command that opens the explorer on the present settings.
func (m *model) command() string {
	name := m.source.name
	if strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	words := []string{"borrowlab", shellWord(name)}
	changed := m.study.Diff(m.source.opened)
	keyOf := func(set string) string { return strings.TrimSpace(strings.SplitN(set, "=", 2)[0]) }
	for i, set := range slices.Concat(m.source.set, changed) {
		if i >= len(m.source.set) || !slices.ContainsFunc(changed, func(later string) bool { return keyOf(later) == keyOf(set) }) {
			words = append(words, "--set", shellWord(set))
		}
	}
	return strings.Join(words, " ")
}

func (m *model) copyCommand() {
	command := m.command()
	m.do(tea.SetClipboard(command))
	switch {
	case !slices.Equal(m.study.Pins(), m.source.opened.Pins()):
		m.inform("Copied", command, "A command cannot hold pins: s saves them with the study.")
	case m.paint.Width(command)+10 > m.width || m.zoom >= 0 || m.presenting:
		m.inform("Copied", command)
	default:
		m.tell("Copied: " + command)
	}
}
