package explorer

import (
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine"
)

// mostUndone bounds how far undo goes back.
const mostUndone = 200

// settings is what undo restores.
type settings struct {
	study  *engine.Study
	source *source
}

// try moves to a changed study, or shows beside the control why there is none.
func (m *model) try(study *engine.Study, err error) bool {
	if err != nil {
		m.refusal = err.Error()
		return false
	}
	m.change(settings{study, m.source})
	return true
}

// change moves to new settings, in a way that can be undone.
func (m *model) change(next settings) {
	if m.study != nil {
		if next.source == m.source && sameSettings(next.study, m.study) {
			return
		}
		m.undo, m.redo = append(m.undo[max(0, len(m.undo)-mostUndone):], m.settings), nil
	}
	m.show(next)
}

func sameSettings(a, b *engine.Study) bool {
	return a == b || len(a.Diff(b)) == 0 && slices.Equal(a.Pins(), b.Pins())
}

// show makes settings the present ones.
func (m *model) show(next settings) {
	before := m.settings
	m.settings, m.scene.Study, m.slide = next, next.study, -1
	switch {
	case before.source != next.source || before.study.Text("endpoint") != next.study.Text("endpoint"):
		m.scene.Results, m.scene.Tried, m.search = engine.Snapshot{}, nil, search{}
		m.scene.Cursor, m.scene.Scroll, m.page, m.zoom = -1, 0, 0, min(m.zoom, 0)
		fallthrough
	case changesData(next.study.Diff(before.study)):
		m.scene.Observed = next.study.Observed()
		m.scene.Refit()
	}
	m.scene.Results.Err = nil
	if m.job != nil && m.job.follows {
		m.stopJob()
	}
	m.listControls()
	m.keepState()
}

func changesData(assignments []string) bool {
	return slices.ContainsFunc(assignments, func(set string) bool {
		return strings.HasPrefix(set, "data.") || strings.HasPrefix(set, "time_unit") || strings.HasPrefix(set, "simulation.seed")
	})
}

func (m *model) stepBack() { m.travel(&m.undo, &m.redo, "There is nothing to undo.") }

func (m *model) stepForward() { m.travel(&m.redo, &m.undo, "There is nothing to redo.") }

func (m *model) travel(from, to *[]settings, otherwise string) {
	if len(*from) == 0 {
		m.tell(otherwise)
		return
	}
	last := len(*from) - 1
	next := (*from)[last]
	*from, *to = slices.Delete(*from, last, last+1), append(*to, m.settings)
	m.show(next)
}

// assign asks for any key of the study file.
func (m *model) assign() {
	m.dialog = newPrompt("Set a key", "Any key of the study file, as key=value: design.accrual_rate=10, simulation.drift=[-0.5, 0, 0.5]. "+
		"With nothing after = it returns to its default.", "", func(text string) error {
		study, err := m.study.With(text)
		if err == nil {
			m.try(study, nil)
			m.scene.Refit()
		}
		return err
	})
}
