package explorer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/panels"
)

// results tracks the newest request, and which of the results on screen belong to older settings. Those stay, dimmed
// and marked, until their successors come, so that panels do not blink.
type results struct {
	id      uint64
	request engine.Request
	oldFit  bool
	old     engine.Part
}

// stale says whether a panel that draws the fit and these parts would show older settings.
func (r *results) stale(parts engine.Part) bool { return r.oldFit || r.old&parts != 0 }

func (m *model) listen() tea.Msg {
	if snapshot, open := <-m.runner.Updates(); open {
		return snapshot
	}
	return nil
}

// ensureResults asks for what the screen needs, unless that has been asked for.
func (m *model) ensureResults() {
	if m.study == nil || m.width == 0 {
		return
	}
	r, parts := &m.results, m.needs()
	if r.request.Study == m.study && (parts == r.request.Parts || parts&^r.request.Parts == 0 && m.scene.Results.Settled) {
		return
	}
	if r.request.Study != m.study {
		r.oldFit, r.old = true, ^engine.Part(0)
	}
	r.request = engine.Request{Study: m.study, Parts: parts}
	r.id = m.runner.Submit(r.request)
	m.scene.Results.Settled = false
	m.hold.begin(m)
}

func (m *model) receive(next engine.Snapshot) {
	r, shown := &m.results, &m.scene.Results
	if next.ID != r.id {
		return
	}
	if next.Err != nil {
		shown.Err, shown.Settled = next.Err, true
		m.hold.active = false
		return
	}
	merge(shown, next, r)
	m.recordTried(next.Own.Fit)
	if next.Settled || r.old&r.request.Parts == 0 || m.hold.late && !r.oldFit {
		m.hold.active = false
	}
}

// merge takes each part that has arrived, and once all is settled also the absence of those that have not.
func merge(shown *engine.Snapshot, next engine.Snapshot, r *results) {
	before := *shown
	*shown = next
	keep := func(part engine.Part, arrived bool, restore func()) {
		switch {
		case arrived || next.Settled && r.request.Parts&part != 0:
			r.old &^= part
		case next.Settled && r.old&part != 0:
			// It is out of sight, and would be long out of date when next seen.
		default:
			restore()
		}
	}
	// A second request for the same study must not take finished curves back to their first batch.
	curves, had := next.Own.Curves, before.Own.Curves
	keep(engine.PartCurves, curves != nil && (r.old&engine.PartCurves != 0 || had == nil || curves.Done >= had.Done), func() {
		shown.Own.Curves, shown.NoBorrowing.Curves, shown.Pooled.Curves = before.Own.Curves, before.NoBorrowing.Curves, before.Pooled.Curves
	})
	pinned := len(next.Pins) > 0 && !slices.ContainsFunc(next.Pins, func(pin engine.Variant) bool {
		return pin.Err == nil && r.request.Parts&engine.PartCurves != 0 && pin.Curves == nil
	})
	keep(engine.PartPins, pinned || len(next.Study.Pins()) == 0, func() { shown.Pins = before.Pins })
	keep(engine.PartBorrowing, next.Borrowing != nil, func() { shown.Borrowing = before.Borrowing })
	keep(engine.PartRatios, next.Ratios != nil, func() { shown.Ratios = before.Ratios })
	keep(engine.PartThinning, next.Thinning != nil, func() { shown.Thinning = before.Thinning })
	keep(engine.PartAllocation, next.Allocation != nil, func() { shown.Allocation = before.Allocation })
	keep(engine.PartSurface, next.Surface != nil, func() { shown.Surface = before.Surface })
	keep(engine.PartTipping, next.Tipping != nil, func() { shown.Tipping = before.Tipping })
	r.oldFit = false
}

// hold keeps the last frame, whose sliders and results agree, for the moment that new results usually take. Without it
// every key would flash a dimmed frame. After the first wait a new fit is enough; after the second nothing is needed.
type hold struct {
	active, late bool
	id           int
}

const (
	waitForAll = 5 * time.Millisecond
	waitForFit = 45 * time.Millisecond
)

type holdMsg int

func (h *hold) begin(m *model) {
	if !h.active {
		*h = hold{active: true, id: h.id + 1}
		h.wait(m, waitForAll)
	}
}

func (h *hold) wait(m *model, span time.Duration) {
	id := holdMsg(h.id)
	m.do(tea.Tick(span, func(time.Time) tea.Msg { return id }))
}

func (h *hold) elapse(id holdMsg, m *model) {
	switch {
	case int(id) != h.id || !h.active:
	case h.late || !m.results.oldFit:
		h.active = false
	default:
		h.late = true
		h.wait(m, waitForFit)
	}
}

// mostTried bounds the list of models compared by DIC.
const mostTried = 40

func (m *model) recordTried(fit *engine.Analysis) {
	for i := range m.scene.Tried {
		m.scene.Tried[i].Current = false
	}
	if fit == nil || fit.DIC == nil {
		return
	}
	tried := panels.Tried{Model: m.study.Label(), Covariates: strings.Join(m.study.Texts("data.covariates"), ", "), DIC: *fit.DIC, Current: true}
	patients := 0
	for _, count := range []engine.Count{fit.Data.Control, fit.Data.Treatment, fit.Data.History} {
		patients += *cmp.Or(count.Patients, new(int))
	}
	tried.Data = fmt.Sprintf("%d patients, %s", patients, m.study.Text("model.hazard"))
	if excluded := m.study.Texts("data.exclude"); len(excluded) > 0 {
		tried.Data += ", without " + strings.Join(excluded, ", ")
	}
	m.scene.Tried = slices.DeleteFunc(m.scene.Tried, func(t panels.Tried) bool {
		return t.Model == tried.Model && t.Covariates == tried.Covariates && t.Data == tried.Data
	})
	m.scene.Tried = append(m.scene.Tried[max(0, len(m.scene.Tried)-mostTried):], tried)
}
