package explorer

import (
	"os"
	"path/filepath"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/resume"
)

// fullName is a preset's name, or a file's absolute path, which means the same from any folder.
func fullName(name string) string {
	if _, err := os.Stat(name); err != nil || slices.ContainsFunc(engine.Presets(), func(p engine.Preset) bool { return p.Name == name }) {
		return name
	}
	absolute, _ := filepath.Abs(name)
	return absolute
}

// keepState has the present settings written down, if there is anything to lose.
func (m *model) keepState() {
	if m.keeper == nil {
		return
	}
	if !m.unsaved() || m.tour >= 0 {
		m.forget()
		return
	}
	study, from, view, focus := m.study, *m.source, views[m.view].name, m.focus
	m.keeper.Keep(func() *resume.State {
		return &resume.State{
			Origin: fullName(from.name), Set: from.set, Checksum: from.checksum, Study: string(study.Encode("")), View: view, Focus: focus,
		}
	})
}

func (m *model) forget() {
	if m.keeper != nil {
		m.keeper.Keep(func() *resume.State { return nil })
	}
}

// offerResume offers the settings that an explorer of the same study left behind; of any study, on a plain start.
// Any key but the answers means "not now", and then does what it always does.
func (m *model) offerResume(dir, name string) {
	left := resume.Newest(dir, func(state resume.State) bool { return name == defaultPreset || state.Origin == fullName(name) })
	if left == nil {
		return
	}
	under := m.dialog
	offer := m.inform("Resume?", "An explorer of "+left.Origin+" ended on "+left.Time.Local().Format("2 January at 15:04")+
		" with settings that were not saved.")
	accept := func() {
		m.dialog = under
		m.resume(left)
	}
	offer.answers = []answer{{hint{"y", "resume"}, accept}, {hint{"n", "discard them"}, func() {
		m.dialog = under
		left.Discard()
	}}}
	offer.otherwise = func(key tea.KeyPressMsg) {
		switch m.dialog = under; key.String() {
		case "enter":
			accept()
		case "esc":
		default:
			m.key(key)
		}
	}
}

func (m *model) resume(left *resume.Left) {
	under := m.dialog
	m.read(left.Origin, func() (settings, error) {
		study, err := engine.Decode([]byte(left.Study), "")
		if err != nil {
			return settings{}, err
		}
		from := request{name: left.Origin, set: left.Set}
		opened, err := from.load()
		if err != nil {
			// The study file has gone, but the state holds all of its settings.
			opened.source = &source{request: from, opened: study, answered: true}
		}
		// The file may have changed since that explorer read it, and then saving must ask.
		opened.source.checksum = left.Checksum
		opened.source.answered = opened.source.answered || len(left.Set) > 0
		return settings{study, opened.source}, nil
	}, func(resumed settings, err error) {
		if err != nil {
			m.inform("Cannot resume", err.Error(), "The settings are kept, and will be offered again.").otherwise =
				func(tea.KeyPressMsg) { m.dialog = under }
			return
		}
		m.keeper.Adopt(left)
		m.open(resumed)
		m.goTo(max(0, slices.IndexFunc(views[:], func(v view) bool { return v.name == left.View })))
		m.focus = left.Focus
		m.listControls()
		m.tell("Resumed. s saves these settings.")
	})
}
