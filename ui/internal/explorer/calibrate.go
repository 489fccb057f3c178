package explorer

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/borrowlab/borrowlab/engine"
)

const pointKey = "point"

// search is a finished calibration of base. Its frontier is in order of type I error, and at indexes that.
type search struct {
	base   *engine.Study
	result *engine.Calibration
	at     int
	// chosen are the studies that were made from its points, for which it still holds.
	chosen []*engine.Study
}

func (s *search) covers(study *engine.Study) bool {
	same := func(other *engine.Study) bool { return other == study || len(other.Diff(study)) == 0 }
	return same(s.base) || slices.Contains(s.chosen, study) || len(s.chosen) > 0 && same(s.chosen[len(s.chosen)-1])
}

func (s *search) candidate() int {
	if s.result == nil || len(s.result.Frontier) == 0 {
		return -1
	}
	return s.at
}

// searchMark says whether the search on screen is out of date, and what to do next.
func (m *model) searchMark() (dim bool, mark string) {
	dim = m.search.result != nil && !m.search.covers(m.study)
	switch {
	case m.job != nil && m.job.follows:
		return m.search.result != nil, "searching…"
	case dim:
		return true, "older settings: c searches again"
	case m.search.result == nil:
		return false, "c searches"
	}
	return false, ""
}

func (m *model) calibrate() {
	m.goTo(calibrateView)
	study := m.study
	started := m.start("calibrating", func(ctx context.Context, o engine.Options) func() {
		result, err := engine.Calibrate(ctx, study, o)
		return func() {
			if err != nil {
				m.inform("Cannot calibrate", err.Error())
			} else {
				m.showSearch(study, *result)
			}
		}
	})
	if started {
		m.job.follows = true
	}
}

func (m *model) showSearch(study *engine.Study, result engine.Calibration) {
	result.Frontier = slices.SortedStableFunc(slices.Values(result.Frontier), func(a, b engine.Candidate) int {
		return cmp.Compare(a.WorstTypeI.Value, b.WorstTypeI.Value)
	})
	m.search = search{base: study, result: &result}
	if result.Best != nil {
		m.search.at = max(0, slices.IndexFunc(result.Frontier, func(c engine.Candidate) bool { return slices.Equal(c.Set, result.Best.Set) }))
	}
	if m.view == calibrateView && m.typing == nil {
		m.focus = pointKey
	}
	m.listControls()
	if m.focus == pointKey {
		m.tell("Enter sets the sliders to the marked point; ← → walk the frontier.")
	} else {
		m.tell("The search is done: view 9 shows it.")
	}
}

// searchControls adds what the search needs beyond the study's own sliders, and the choice of a point.
func (m *model) searchControls() []control {
	if m.view != calibrateView {
		return nil
	}
	var controls []control
	for _, c := range m.study.Controls() {
		if c.Section == "calibrate" {
			controls = append(controls, control{Control: c})
		}
	}
	for _, c := range []engine.Control{
		{Key: "calibrate.drift", Label: "drift", Help: "The cap must hold over this range: type [low, high], or one number for ±."},
		{Key: "calibrate.effect", Label: "effect", Help: "The effect to detect; for survival, a log hazard ratio."},
	} {
		c.Section, c.Value = "calibrate", m.study.Get(c.Key)
		if !slices.ContainsFunc(controls, func(other control) bool { return other.Key == c.Key }) {
			controls = append(controls, control{Control: c})
		}
	}
	if at := m.search.candidate(); at >= 0 {
		name := m.search.result.Frontier[at].Name
		controls = append(controls, control{
			Control: engine.Control{
				Key: pointKey, Label: "point", Section: "calibrate", Value: name, Choices: []string{name},
				Help: "← → walk the frontier, and , . every point; Enter sets the sliders.",
			},
			step: m.walkFrontier, enter: func() { m.chooseCandidate(m.search.at) },
		})
	}
	return controls
}

// browse marks the next point, efficient or not.
func (m *model) browse(by int) {
	m.search.at = max(0, min(len(m.search.result.Frontier)-1, m.search.at+by))
	m.listControls()
}

// walkFrontier marks the next point that no other beats.
func (m *model) walkFrontier(by int) {
	frontier := m.search.result.Frontier
	for at := m.search.at + by; at >= 0 && at < len(frontier); at += by {
		if frontier[at].Efficient {
			m.browse(at - m.search.at)
			return
		}
	}
}

func (m *model) chooseCandidate(at int) {
	if m.search.result == nil || at >= len(m.search.result.Frontier) {
		return
	}
	if !m.search.covers(m.study) {
		m.warn("This search was for older settings: c searches again, and u goes back.")
		return
	}
	m.search.at = at
	candidate := m.search.result.Frontier[at]
	// The cap stays with the point, as calibrate --save keeps it: its default follows the threshold, which the point may
	// move, and a report shows the calibration only of a study that states one.
	limit := fmt.Sprintf("calibrate.max_type1=%.12g", m.search.result.MaxTypeI)
	// A point's settings are relative to the base, but the pins made since are kept.
	if m.try(m.study.With(slices.Concat(m.search.base.Diff(m.study), candidate.Set, []string{limit})...)) {
		m.search.chosen = append(m.search.chosen[max(0, len(m.search.chosen)-mostUndone):], m.study)
		m.tell("The sliders are at " + candidate.Name + "; u goes back.")
	}
	m.listControls()
}
