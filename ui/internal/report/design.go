package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/ui/internal/present"
)

func null(c *engine.Curves) []engine.Scenario        { return c.Null }
func alternative(c *engine.Curves) []engine.Scenario { return c.Alternative }
func success(f engine.Figures) float64               { return f.Success }

func leastDrift(scenarios []engine.Scenario) engine.Scenario {
	return slices.MinFunc(scenarios, func(a, b engine.Scenario) int { return cmp.Compare(math.Abs(a.Drift), math.Abs(b.Drift)) })
}

func likeliestSuccess(scenarios []engine.Scenario) engine.Scenario {
	return slices.MaxFunc(scenarios, func(a, b engine.Scenario) int { return cmp.Compare(a.Success, b.Success) })
}

func complete(c *engine.Curves) bool { return c != nil && len(c.Null) > 0 && len(c.Alternative) > 0 }

// designFinding says what the planned trial gains by borrowing, and what it risks.
func (b *builder) designFinding() string {
	curves := b.results.Own.Curves
	if !complete(curves) {
		return ""
	}
	atNull, atEffect, worst := leastDrift(curves.Null), leastDrift(curves.Alternative), likeliestSuccess(curves.Null)
	text := fmt.Sprintf("A trial of this design (%s) has, at drift %s, a type I error of %s and a power of %s to detect a %s of %s",
		present.Design(b.study), present.Short(atNull.Drift), present.Percent(atNull.Success), present.Percent(atEffect.Success),
		b.scale.Effect, b.scale.Value(atEffect.Effect))
	if alone := b.results.NoBorrowing.Curves; complete(alone) && b.study.Text("prior.kind") != "none" {
		text += fmt.Sprintf("; without borrowing these are %s and %s",
			present.Percent(leastDrift(alone.Null).Success), present.Percent(leastDrift(alone.Alternative).Success))
	}
	return text + fmt.Sprintf(". Over drifts from %s to %s between history and the current controls, the largest type I error is %s, at drift %s.",
		present.Short(curves.Null[0].Drift), present.Short(curves.Null[len(curves.Null)-1].Drift), present.Percent(worst.Success), present.Short(worst.Drift))
}

func (b *builder) design() {
	curves := b.results.Own.Curves
	if !complete(curves) {
		return
	}
	b.section("Operating characteristics")
	exact := curves.Total == 0
	basis := "The figures are exact, with no Monte Carlo error."
	if !exact {
		basis = "Each point rests on " + present.Count(curves.Done) + " simulated trials; a band shows two Monte Carlo errors either side."
	}
	b.paragraphs("How the planned trial (" + present.Design(b.study) + ") behaves in repeated use, as its controls drift away from history. " +
		basis + " " + sentence("Computation: "+curves.Method))
	b.curveFigures(curves)
	b.table(b.scale.Scenarios(slices.Concat(curves.Null, curves.Alternative), exact)...)
	listed := b.scale.Scenarios(curves.Listed, exact)
	for i := range listed {
		listed[i].Title += ": the study's own scenarios"
	}
	b.table(listed...)
	// More settings than this in one table would not fit across a sheet.
	for group := range slices.Chunk(b.variants(), 6) {
		b.table(b.scale.Comparison(group, null), b.scale.Comparison(group, alternative))
	}
	b.table(present.Ratios(b.results.Ratios, exact))
	b.allocation()
}

func (b *builder) curveFigures(curves *engine.Curves) {
	effect := b.scale.Effect + " of " + b.scale.Value(curves.Alternative[0].Effect)
	estimate := b.scale.Effect
	if b.scale.Ratio {
		estimate = "log hazard ratio"
	}
	threshold, _ := b.study.Number("decision.threshold")

	errors := b.driftChart(axis{label: "Type I error", ticks: percentTicks}, null, success)
	errors.level(rulePen, 1-threshold)
	errors.y.fix(0, min(1, 1.4*max(b.worstBesidePooling(), 1-threshold)))
	b.figure(errors, "Type I error: the chance of success when the true "+b.scale.Effect+" is "+b.scale.Value(b.scale.Margin)+
		". The level line is the nominal "+present.Percent(1-threshold)+".")

	power := b.driftChart(axis{label: "Power", ticks: percentTicks}, alternative, success)
	power.y.fix(0, 1)
	b.figure(power, "Power: the chance of success at a true "+effect+".")

	bias := b.driftChart(axis{label: "Bias"}, null, func(f engine.Figures) float64 { return f.Bias })
	bias.level(rulePen, 0)
	b.figure(bias, "Bias of the posterior mean of the "+estimate+". This and the next figures are under the null hypothesis.")

	rmse := b.driftChart(axis{label: "Root mean squared error"}, null, func(f engine.Figures) float64 { return f.RMSE })
	rmse.y.include(0)
	b.figure(rmse, "Root mean squared error. Borrowing helps where its curve lies below that of no borrowing.")

	coverage := b.driftChart(axis{label: "Coverage", ticks: percentTicks}, null, func(f engine.Figures) float64 { return f.Coverage })
	coverage.level(rulePen, 0.95)
	coverage.y.fix(min(0.8, max(0, coverage.y.low-0.02)), 1)
	b.figure(coverage, "How often the 95% credible interval holds the true effect.")

	if curves.Null[0].EHSS != nil {
		b.figure(b.driftChart(axis{label: "Mean EHSS"}, null, ehss), "The effective historical sample size, on average.")
	}
}

func ehss(f engine.Figures) float64 {
	if f.EHSS == nil {
		return math.NaN()
	}
	return *f.EHSS
}

// worstBesidePooling sets the scale of type I error, which pooling would otherwise stretch to 100%.
func (b *builder) worstBesidePooling() float64 {
	worst := 0.0
	for _, s := range b.settings {
		if complete(s.Curves) && s.pen.colour != pooledPen.colour {
			worst = max(worst, likeliestSuccess(s.Curves.Null).Success)
		}
	}
	return worst
}

// driftChart draws one figure of every setting against drift, and the study's own with its Monte Carlo band.
func (b *builder) driftChart(y axis, pick func(*engine.Curves) []engine.Scenario, figure func(engine.Figures) float64) *chart {
	ch := newChart(b.driftAxis(), y)
	for i, s := range b.settings {
		if s.Curves == nil {
			continue
		}
		scenarios := pick(s.Curves)
		drifts := each(scenarios, func(x engine.Scenario) float64 { return x.Drift })
		shifted := func(errors float64) []float64 {
			return each(scenarios, func(x engine.Scenario) float64 { return figure(x.Figures) + errors*figure(x.SE) })
		}
		ch.line(s.Name, s.pen, drifts, each(scenarios, func(x engine.Scenario) float64 { return figure(x.Figures) }))
		if i == 0 && s.Curves.Total > 0 {
			ch.band(s.pen, drifts, shifted(-2), shifted(2))
		}
	}
	return ch
}

func (b *builder) allocation() {
	a := b.results.Allocation
	if a == nil {
		return
	}
	if b.fit.NextAllocation != nil {
		b.paragraphs(a.Sentence)
		next := newChart(axis{label: "Patients still to enrol"}, axis{label: "Chance of treatment", ticks: percentTicks})
		next.line("", ownPen, a.ByRemaining.X, a.ByRemaining.Y)
		next.level(rulePen, 0.5)
		b.figure(next, "The next patient's chance of treatment, given the data so far.")
	}
	if interim, _ := b.study.Number("design.interim"); interim > 0 {
		share := newChart(axis{label: "Patients at the interim"}, axis{label: "Share treated", ticks: percentTicks})
		for i, line := range a.ByInterim {
			share.line("drift "+present.Short(line.Drift), otherPen(i), line.X, line.Y)
		}
		b.figure(share, "The share of all patients who are treated, against the timing of the interim.")
	}
}

func (b *builder) calibrated() {
	c := b.calibration
	if c == nil {
		return
	}
	b.section("Calibration")
	b.paragraphs(b.scale.Goal(c))
	b.paragraphs(c.Findings...)
	if c.Best != nil {
		if best, err := b.study.With(c.Best.Set...); err == nil && len(best.Diff(b.study)) == 0 {
			b.paragraphs("The best setting is the one that this report describes.")
		} else {
			b.add(block{Warning: "The best setting, " + c.Best.Name + ", is not the one that the rest of this report describes."})
		}
	}
	b.table(present.Calibration(c))
	b.figure(frontierChart(c), "Power against the worst type I error within the stated range of drift, for every setting tried. The upright line is the cap.")
}

func frontierChart(c *engine.Calibration) *chart {
	ch := newChart(axis{label: "Worst type I error", ticks: percentTicks}, axis{label: "Power", ticks: percentTicks})
	ch.width, ch.height = fullWidth, 200
	plot := func(label string, p pen, candidates []engine.Candidate) {
		ch.line(label, p, each(candidates, func(x engine.Candidate) float64 { return x.WorstTypeI.Value }),
			each(candidates, func(x engine.Candidate) float64 { return x.Power.Value }))
	}
	var kinds []string
	for _, x := range c.Frontier {
		if !slices.Contains(kinds, x.Kind) {
			p := otherPen(len(kinds))
			p.width, kinds = 0, append(kinds, x.Kind)
			plot(x.Kind, p, slices.DeleteFunc(slices.Clone(c.Frontier), func(other engine.Candidate) bool { return other.Kind != x.Kind }))
		}
	}
	if c.Best != nil {
		plot("best, confirmed", pen{colour: ink, marker: draw.CircleGlyph{}}, []engine.Candidate{*c.Best})
	}
	ch.upright(noBorrowingPen, c.MaxTypeI)
	return ch
}
