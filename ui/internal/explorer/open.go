package explorer

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine"
)

// request names a study to open.
type request struct {
	name string
	set  []string
	// answers is the number of assignments, at the end of set, that came from the form.
	answers int
}

// source is where the settings came from, or were last saved.
type source struct {
	request
	opened *engine.Study
	// answered says that the form's answers are yet to be saved.
	answered bool
	// file is the study file's absolute path, if there is one, and checksum that of what it held.
	file, checksum string
}

func (r request) load() (settings, error) {
	study, err := engine.Load(r.name, r.set...)
	if err != nil {
		return settings{}, err
	}
	from := &source{request: r, opened: study, answered: r.answers > 0}
	if study.Path() != "" {
		from.file, _ = filepath.Abs(study.Path())
		content, _ := os.ReadFile(from.file)
		from.checksum = checksum(content)
	}
	return settings{study, from}, nil
}

// open moves to another study, on its prior's first slider.
func (m *model) open(opened settings) {
	m.focus, m.tour = "", -1
	m.change(opened)
}

// read loads files in the background, for they may be large. Loading cannot be interrupted, so a cancelled load is
// left to finish unheeded.
func (m *model) read(name string, load func() (settings, error), then func(settings, error)) {
	started := m.start("reading", func(ctx context.Context, _ engine.Options) func() {
		loaded := make(chan func(), 1)
		go func() {
			opened, err := load()
			loaded <- func() {
				m.dialog = nil
				then(opened, err)
			}
		}()
		select {
		case finish := <-loaded:
			return finish
		case <-ctx.Done():
			return func() {}
		}
	})
	if started {
		m.dialog = &progress{"Reading", name}
	}
}

func (m *model) openInBackground(r request) {
	m.read(r.name, r.load, func(opened settings, err error) {
		switch question := r.question(err); {
		case question != nil:
			m.ask(r, question)
		case err != nil && r.answers > 0:
			m.refuseAnswer(r, err)
		case err != nil:
			m.inform("Cannot open "+filepath.Base(r.name), err.Error())
		default:
			m.open(opened)
			if r.answers > 0 {
				m.goTo(dataView)
				m.tell("Check how the file was read; s saves your answers in a study file.")
			}
		}
	})
}

func (m *model) pickPreset() {
	picker := &list{title: "Open a preset"}
	for i, preset := range engine.Presets() {
		detail := preset.Title + " (real data)"
		if preset.Synthetic {
			detail = preset.Title + " (synthetic)"
		}
		picker.items = append(picker.items, item{preset.Name, detail, func() {
			if opened, err := (request{name: preset.Name}).load(); err != nil {
				m.inform("Cannot open "+preset.Name, err.Error())
			} else {
				m.open(opened)
			}
		}})
		if preset.Name == m.source.name {
			picker.at = i
		}
	}
	m.dialog = picker
}

var openable = []string{".toml", ".csv", ".tsv", ".txt", ".tab", ".dat", ".psv", ".xlsx", ".xlsm", ".xpt", ".json", ".ndjson"}

func (m *model) pickFile(dir string) {
	absolute, _ := filepath.Abs(dir)
	visit := func(path string) func() {
		return func() {
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				m.pickFile(path)
			} else {
				m.openInBackground(request{name: path})
			}
		}
	}
	picker := &list{title: "Open a study or a data file", about: absolute, typed: func(text string) item {
		path := expandHome(text)
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		return item{"open this path", "", visit(path)}
	}}
	entries, err := os.ReadDir(dir)
	if err != nil {
		picker.about += "\n" + err.Error()
	}
	folders := []item{{"../", "the folder above", visit(filepath.Join(dir, ".."))}}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		switch info, err := os.Stat(path); {
		case err != nil || strings.HasPrefix(entry.Name(), "."):
		case info.IsDir():
			folders = append(folders, item{entry.Name() + "/", "", visit(path)})
		case slices.Contains(openable, strings.ToLower(filepath.Ext(path))):
			detail := fmt.Sprintf("%7d kB  %s", (info.Size()+999)/1000, info.ModTime().Format("2006-01-02"))
			picker.items = append(picker.items, item{entry.Name(), detail, visit(path)})
		}
	}
	picker.items = append(picker.items, folders...)
	m.dialog = picker
}

// reload reads the data again under the present settings. If the study file itself has changed, it is opened anew.
func (m *model) reload() {
	study, from := m.study, *m.source
	if from.changedOnDisk() {
		m.openInBackground(from.request)
		m.tell("The study file has changed, and is opened anew; u returns to your settings.")
		return
	}
	m.read(from.name, func() (settings, error) {
		reloaded, err := study.Reload()
		return settings{reloaded, &from}, err
	}, func(reloaded settings, err error) {
		if err != nil {
			m.inform("Cannot reload", err.Error(), "The data that were read before stay in use.")
			return
		}
		// Earlier settings hold the earlier data, so undo must not lead back to them.
		m.undo, m.redo = nil, nil
		m.show(reloaded)
		m.tell("Read the data again.")
	})
}
