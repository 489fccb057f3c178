package explorer

import (
	"cmp"
	"runtime"
	"strings"

	"github.com/charmbracelet/colorprofile"

	"github.com/borrowlab/borrowlab/panels"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// terminal is what is known of the user's terminal.
type terminal struct {
	panels.Theme
	// chosen says that the user named the background, so that the terminal's own answer is not wanted.
	chosen bool
}

func detectTheme(o Options, environ []string) terminal {
	env := func(name string) string {
		for _, pair := range environ {
			if value, found := strings.CutPrefix(pair, name+"="); found {
				return value
			}
		}
		return ""
	}
	t := terminal{chosen: o.Theme != ""}
	switch profile := colorprofile.Env(environ); {
	case env("NO_COLOR") != "":
	case profile >= colorprofile.ANSI256:
		t.Colours = 256
	case profile == colorprofile.ANSI:
		t.Colours = 16
	}
	locale := strings.ToLower(cmp.Or(env("LC_ALL"), env("LC_CTYPE"), env("LANG")))
	t.ASCII = o.ASCII || !strings.Contains(strings.ReplaceAll(locale, "-", ""), "utf8") && (locale != "" || runtime.GOOS != "windows")
	// The Linux console's fonts have no braille.
	t.Blocky = env("TERM") == "linux"
	switch o.Theme {
	case "dark":
		t.Background = panels.Dark
	case "light":
		t.Background = panels.Light
	}
	return t
}

// profileOf tells the renderer what detectTheme found. Without colour it still shows bold and reverse text.
func profileOf(t terminal) colorprofile.Profile {
	switch t.Colours {
	case 256:
		return colorprofile.ANSI256
	case 16:
		return colorprofile.ANSI
	default:
		return colorprofile.ASCII
	}
}

func (m *model) restyle() {
	theme := m.terminal.Theme
	if m.presenting {
		theme.Background, theme.Blocky = panels.Projector, true
	}
	m.paint = widget.NewPainter(theme)
}

func (m *model) learnBackground(dark bool) {
	if m.terminal.chosen {
		return
	}
	m.terminal.Background = panels.Light
	if dark {
		m.terminal.Background = panels.Dark
	}
	m.restyle()
}

func (m *model) nextTheme() {
	m.terminal.Background = (m.terminal.Background + 1) % panels.Projector
	m.terminal.chosen = true
	m.restyle()
	m.tell([]string{"Colours for any background.", "Colours for a dark background.", "Colours for a light background."}[m.terminal.Background])
}

// onWhite paints a frame black on white, whatever the terminal's own colours are.
func onWhite(lines []string, theme panels.Theme) {
	const reset = "\x1b[m"
	paper := "\x1b[38;5;16;48;5;231m"
	switch theme.Colours {
	case 0:
		return
	case 16:
		paper = "\x1b[30;107m"
	}
	for i, line := range lines {
		// Trailing spaces would be sent as an erasure, which not every terminal fills with the colour.
		if text := strings.TrimRight(line, " "); !theme.ASCII {
			line = text + strings.Repeat("\u00a0", len(line)-len(text))
		}
		lines[i] = paper + strings.ReplaceAll(line, reset, reset+paper) + reset
	}
}
