package engine

import (
	"math"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/design"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/study"
)

// previewReplicates is enough for a first sight of a curve.
const previewReplicates = 100

// recallCurves fills in the curves that need no work, so that they do not blink while the others are made.
func (t *task) recallCurves() {
	for _, v := range t.settings {
		if p, err := v.study.plan(); err == nil {
			r := p.curveRun()
			if results, found := t.known(r); found {
				v.Curves = r.curves(results)
			}
		}
	}
}

// drawCurves previews every missing curve before it completes any.
func (t *task) drawCurves() error {
	missing := slices.DeleteFunc(slices.Clone(t.settings), func(v variantOf) bool { return v.Curves != nil })
	limits := []int{math.MaxInt}
	if len(missing) > 1 {
		limits = []int{previewReplicates, math.MaxInt}
	}
	for _, limit := range limits {
		for _, v := range missing {
			if err := t.drawCurve(v, limit); err != nil {
				v.Curves, v.Err = nil, err
			}
		}
	}
	err := t.Own.Err
	t.Own.Err = nil
	return err
}

func (t *task) drawCurve(v variantOf, limit int) error {
	p, err := v.study.plan()
	if err != nil {
		return err
	}
	r := p.curveRun().atMost(limit)
	r.progress = func(results design.Results) {
		if v.Curves == nil || results.Done > v.Curves.Done {
			v.Curves = r.curves(results)
			t.publish()
		}
	}
	results, err := t.simulate(t.ctx, r)
	if err == nil {
		r.progress(results)
	}
	return err
}

func (t *task) varyRatio() error {
	var points []RatioPoint
	for _, ratio := range []float64{0.5, 1, 1.5, 2, 3, 5, math.Inf(1)} {
		p, err := t.Study.planWith(setting("design.ratio", ratio))
		if err != nil {
			continue
		}
		r := p.run(grid([]float64{0}, p.problem.Decision.Margin, p.alternative))
		if p.check(r.scenarios) != nil {
			continue
		}
		rows, err := t.rows(t.ctx, r)
		if err != nil {
			return err
		}
		point := RatioPoint{Ratio: ratio, Null: rows[0], Alternative: rows[1]}
		if alone, err := p.planWith("prior.kind=none"); err == nil && !math.IsInf(ratio, 1) {
			if rows, err = t.rows(t.ctx, alone.run(r.scenarios[1:])); err != nil {
				return err
			}
			point.NoBorrowingPower = &rows[0]
		}
		points = append(points, point)
	}
	t.Ratios = points
	return nil
}

// costly reports whether each trial costs enough that maps over many scenarios must be coarse.
func (p *plan) costly() bool {
	return p.set.Endpoint == data.Survival || p.set.Endpoint == data.Binary && (p.design.Interim > 0 || p.design.Redrawn)
}

func (t *task) mapPower() error {
	p, err := t.Study.plan()
	if err != nil {
		return err
	}
	drifts := p.curveDrifts()
	if err := p.check(grid(drifts, p.alternative)); err != nil {
		return err
	}
	cells, limits := 21, []int{math.MaxInt}
	if p.costly() {
		cells, limits = 11, []int{40, 400}
	}
	even := func(from, to float64) []float64 {
		values := numeric.Even(from, to, cells)
		for i, v := range values {
			values[i] = study.Round(math.Round(v/p.scale()*1e9)*p.scale()/1e9, 6)
		}
		return values
	}
	margin, low, high := p.problem.Decision.Margin, drifts[0], drifts[len(drifts)-1]
	if low == high {
		low, high = low-p.scale()/5, high+p.scale()/5
	}
	for _, limit := range limits {
		surface := &Surface{Drifts: even(low, high), Effects: even(margin, margin+2*(p.alternative-margin))}
		if surface.Fixed, err = t.powerGrid(surface, limit, "design.interim=0"); err != nil {
			return err
		}
		none := []string{"design.interim=0", "prior.kind=none"}
		if math.IsInf(p.design.Ratio, 1) {
			none = append(none, "design.ratio=1")
		}
		if surface.NoBorrowing, err = t.powerGrid(surface, limit, none...); err != nil {
			return err
		}
		if p.design.Interim > 0 {
			if surface.Adaptive, err = t.powerGrid(surface, limit); err != nil {
				return err
			}
		}
		t.Surface = surface
		t.publish()
	}
	return nil
}

func (t *task) powerGrid(surface *Surface, limit int, set ...string) ([][]float64, error) {
	p, err := t.Study.planWith(set...)
	if err != nil {
		return nil, err
	}
	all := grid(surface.Drifts, surface.Effects...)
	results, err := t.simulate(t.ctx, p.run(slices.DeleteFunc(slices.Clone(all), func(s design.Scenario) bool { return !p.possible(s) })).atMost(limit))
	if err != nil {
		return nil, err
	}
	surface.Replicates = max(surface.Replicates, results.Total)
	power, rows := make([]float64, len(all)), results.Rows
	for i, s := range all {
		if power[i] = math.NaN(); p.possible(s) {
			power[i], rows = rows[0].Mean[design.Success], rows[1:]
		}
	}
	return slices.Collect(slices.Chunk(power, len(surface.Drifts))), nil
}
