package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/design"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
)

// allocate describes the next patient's allocation in the running trial.
func (t *task) allocate() error {
	s, fit, a := t.Study, t.Own.Fit, &Allocation{}
	t.Allocation = a
	if _, known := s.allocation(fit, 1); !known {
		a.Sentence = "The next patient's allocation needs interim data with the number of patients in each arm."
		return nil
	}
	controls, treated := s.set.Control.Patients, s.set.Treatment.Patients
	remaining := s.full.Design.Remaining
	most := roundStep(max(2*float64(controls+treated), 1.5*remaining.Value, 200))
	for _, count := range numeric.Even(0, most, 101) {
		count = max(1, math.Round(count))
		allocation, _ := s.allocation(fit, int(count))
		a.ByRemaining.X, a.ByRemaining.Y = append(a.ByRemaining.X, count), append(a.ByRemaining.Y, numeric.Clamp(allocation, 0, 1))
	}
	a.Sentence = fmt.Sprintf("With %d controls, %d treated and history worth %.0f more controls, ", controls, treated, *fit.EquivalentControls)
	if !s.offers("design.remaining") {
		a.Sentence += "the trial is not yet running. Add its interim data to get the next patient's chance of treatment."
		return nil
	}
	if fit.NextAllocation == nil {
		a.Sentence += "set the number remaining to get the next patient's chance of treatment."
		return nil
	}
	a.Sentence += fmt.Sprintf("the next of the %g remaining patients goes to treatment with probability %.2f", remaining.Value, *fit.NextAllocation)
	if unclamped, _ := s.allocation(fit, int(remaining.Value)); math.Abs(unclamped-*fit.NextAllocation) > 1e-9 {
		a.Sentence += fmt.Sprintf(" (clamped from %.2f)", unclamped)
	}
	a.Sentence += "."
	return nil
}

// varyInterim gives the planned trial's share treated against the interim's size.
func (t *task) varyInterim() error {
	p, err := t.Study.plan()
	if err != nil || len(p.curveDrifts()) == 0 {
		return err
	}
	far := slices.Max(p.curveDrifts())
	scenarios := slices.Compact(grid([]float64{0, far / 4, far / 2}, p.alternative))
	scenarios = slices.DeleteFunc(scenarios, func(s design.Scenario) bool { return !p.possible(s) })
	lines, limit := make([]DriftLine, len(scenarios)), math.MaxInt
	for _, share := range multiples(0.1, 2, 9) {
		interim := math.Round(share * float64(p.design.Patients))
		adaptive, err := p.planWith(setting("design.interim", interim))
		if err != nil || interim == 0 || adaptive.check(scenarios) != nil {
			continue
		}
		if adaptive.costly() {
			limit = 200
		}
		rows, err := t.rows(t.ctx, adaptive.run(scenarios).atMost(limit))
		if err != nil {
			return err
		}
		for i, row := range rows {
			lines[i] = DriftLine{row.Drift, Line{X: append(lines[i].X, interim), Y: append(lines[i].Y, row.ShareTreated)}}
		}
	}
	if len(lines) > 0 && lines[0].X != nil {
		whole := *t.Allocation
		whole.ByInterim = lines
		t.Allocation = &whole
	}
	return nil
}
