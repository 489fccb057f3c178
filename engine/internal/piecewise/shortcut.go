package piecewise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
	"github.com/borrowlab/borrowlab/engine/internal/survival"
)

// The places in a summary. With covariates, exposures are taken at the coefficients' posterior mean, and their
// uncertainty enters through two normal errors common to all intervals: u in the control's log exposure against
// history's, and v in the treatment's against the control's.
const (
	usable = model.SummaryHead + iota
	guessMean
	guessSD
	varianceU
	covarianceUV
	varianceV
	// perInterval starts the intervals' events in both arms, then their control exposures, then their treated ones.
	perInterval
)

// trialCounts is a view of a summary's intervals.
type trialCounts struct {
	treatedEvents            float64
	events, control, treated []float64
}

func view(summary []float64) trialCounts {
	n := (len(summary) - perInterval) / 3
	rest := summary[perInterval:]
	return trialCounts{summary[model.TreatmentEvents], rest[:n], rest[n : 2*n], rest[2*n:]}
}

type shortcut struct {
	problem model.Problem
	start   []float64
	// tables is nil where the baseline is the control's own level.
	tables *tables
	// pooled holds history's events and then its exposures, at their power, where they can be added after the summary.
	pooled []float64
}

// NewShortcut prepares the quick analysis of trials of about the given size, with the given true coefficients.
// It returns nil where there is none: history that is linked to the control must be the same in every trial.
// dataKey identifies the problem's data, and a map prior must have its NEX mean.
func NewShortcut(p model.Problem, dataKey string, patients int, coefficients []float64, redrawn bool) (model.Shortcut, error) {
	s := &shortcut{problem: p, start: coefficients}
	if tied(p.Prior.Kind) {
		if len(coefficients) == 0 && (!redrawn || p.Prior.Kind == prior.None) {
			s.pooled = slices.Concat(Totals(p.Edges, p.Data.History...))
			floats.Scale(p.Prior.HistoryPower(), s.pooled)
		}
		return s, nil
	}
	if redrawn {
		return nil, nil
	}
	var err error
	s.tables, err = newTables(p, dataKey, patients)
	return s, err
}

func (s *shortcut) Method() string {
	if s.tables == nil {
		return "piecewise hazard; effect by quadrature, levels by Laplace's method"
	}
	return "piecewise hazard; effect and levels by quadrature, the walk's correlations by a normal approximation"
}

// layout is the kind of prior whose cells the summary has.
func (s *shortcut) layout() prior.Kind {
	if kind := s.problem.Prior.Kind; tied(kind) || kind == prior.MAP && len(s.start) > 0 {
		return kind
	}
	return prior.Separate
}

func (s *shortcut) SummaryKey() string {
	if len(s.start) == 0 && (s.tables != nil || s.pooled != nil) {
		return "the trial's own counts"
	}
	return fmt.Sprint("piecewise ", s.layout(), s.problem.Prior.HistoryPower())
}

func (s *shortcut) Width() int { return perInterval + 3*(len(s.problem.Edges)-1) }

// Pilot is fully exchangeable under map, which leans on the walk's correlations the most.
func (s *shortcut) Pilot() (model.Shortcut, string) {
	spec := s.problem.Prior
	if spec.Kind != prior.MAP {
		return s, fmt.Sprint(s.problem.Edges, s.problem.Baseline, spec.Kind, spec.LinkKey(), spec.A0)
	}
	pilot := *s
	pilot.problem.Prior.EXWeight, pilot.problem.Prior.NEXMean = []float64{1}, s.tables.mean
	pilot.tables = s.tables.weighted(pilot.problem, len(s.tables.byCount[0])-1)
	return &pilot, fmt.Sprint(s.problem.Edges, s.problem.Baseline, spec.TauScale)
}

func (s *shortcut) Problem() model.Problem { return s.problem }

type worker struct {
	*shortcut
	laplace laplace
	lookup  lookup
	lattice numeric.Lattice
	groups  *groups
	// past holds history's events and then its exposures.
	past, leavers, alone, blend []float64
}

func (s *shortcut) NewWorker() model.Worker {
	n := len(s.problem.Edges) - 1
	return &worker{shortcut: s, laplace: newLaplace(s.problem.Baseline, n), lookup: lookup{tables: s.tables},
		leavers: make([]float64, n), past: make([]float64, 2*n), alone: make([]float64, s.Width())}
}

func (w *worker) Reduce(trial *data.Set, sameHistory bool, summary []float64) {
	clear(summary)
	summary[model.ControlEvents], summary[model.TreatmentEvents] = trial.Control.Events, trial.Treatment.Events
	if len(w.start) > 0 {
		w.reduceWithCovariates(trial, sameHistory, summary)
		return
	}
	edges, t := w.problem.Edges, view(summary)
	tally(t.events, t.control, w.leavers, &trial.Control, edges)
	tally(t.events, t.treated, w.leavers, &trial.Treatment, edges)
	summary[usable] = 1
	w.reference(summary, summary)
	if power := w.problem.Prior.HistoryPower(); w.tables == nil && w.pooled == nil {
		n := len(t.events)
		if !sameHistory {
			clear(w.past)
			for j := range trial.History {
				tally(w.past[:n], w.past[n:], w.leavers, &trial.History[j], edges)
			}
		}
		floats.AddScaled(t.events, power, w.past[:n])
		floats.AddScaled(t.control, power, w.past[n:])
	}
}

// reference fits the trial alone, for the EHSS and as a first guess of where the effect lies.
func (w *worker) reference(alone, summary []float64) {
	t := view(alone)
	controls, treated := alone[model.ControlEvents], alone[model.TreatmentEvents]
	summary[model.ReferenceVariance], summary[guessMean], summary[guessSD] = math.NaN(), 0, math.Sqrt(2/(treated+1))
	if controls < 1 || treated < 1 || alone[usable] == 0 {
		return
	}
	summary[guessMean] = math.Log(treated * floats.Sum(t.control) / (controls * floats.Sum(t.treated)))
	summary[guessSD] = math.Sqrt(1/controls + 1/treated)
	w.laplace.reset(t, summary[guessMean])
	if e, ok := w.lattice.Estimate(w.laplace.logDensity, summary[guessMean], summary[guessSD], 0); ok {
		summary[model.ReferenceVariance], summary[guessMean] = e.Variance+alone[varianceV], e.Mean
	}
}

func (w *worker) reduceWithCovariates(trial *data.Set, sameHistory bool, summary []float64) {
	if sameHistory {
		w.groups.loadTrial(trial, w.problem.Edges)
	} else {
		w.groups = newGroups(trial, w.problem.Edges, w.problem.Prior.HistoryPower())
	}
	copy(w.alone, summary)
	w.linearise(w.groups.regression(prior.None), w.alone)
	if w.layout() == prior.None {
		copy(summary, w.alone)
	} else {
		w.linearise(w.groups.regression(w.layout()), summary)
	}
	w.reference(w.alone, summary)
}

// linearise fills in a summary's intervals and errors, if the regression has events enough.
func (w *worker) linearise(r *survival.Regression, summary []float64) {
	t, total := view(summary), 0.0
	for _, cell := range r.Cells {
		total += cell.Events()
	}
	if total < float64(4+8*r.Dim) || !r.Linearise(w.start) {
		return
	}
	width := len(r.Cells) / len(t.events)
	slopeU, slopeV := make([]float64, r.Dim), make([]float64, r.Dim)
	var weightU, weightV float64
	for k := range t.events {
		cells, offsets := r.Cells[k*width:][:width], r.Offsets[k*width:][:width]
		t.events[k] = cells[control].Events() + cells[treatment].Events()
		// The tables hold history at its own coefficients; where these differ, move the trial the other way.
		moved, pastEvents, pastSlope := 0.0, 0.0, make([]float64, r.Dim)
		for j := history; j < width; j++ {
			if !cells[j].Empty() {
				weight := cells[j].Events() + 0.5
				moved, pastEvents = moved+weight*(offsets[j]-w.tables.historyOffset(k, j)), pastEvents+weight
				floats.AddScaled(pastSlope, weight, r.Slope(k*width+j))
			}
		}
		ownSlope := r.Slope(k*width + control)
		if pastEvents > 0 {
			moved /= pastEvents
			floats.Scale(1/pastEvents, pastSlope)
			if cells[control].Empty() {
				ownSlope = pastSlope
			}
			floats.AddScaled(slopeU, t.events[k], ownSlope)
			floats.AddScaled(slopeU, -t.events[k], pastSlope)
			weightU += t.events[k]
		}
		if !cells[treatment].Empty() && (pastEvents > 0 || !cells[control].Empty()) {
			floats.AddScaled(slopeV, t.events[k], r.Slope(k*width+treatment))
			floats.AddScaled(slopeV, -t.events[k], ownSlope)
			weightV += t.events[k]
		}
		t.control[k], t.treated[k] = math.Exp(offsets[control]-moved), math.Exp(offsets[treatment]-moved)
	}
	floats.Scale(1/max(weightU, 1), slopeU)
	floats.Scale(1/max(weightV, 1), slopeV)
	summary[usable], summary[varianceV] = 1, r.Covary(slopeV, slopeV)
	summary[varianceU], summary[covarianceUV] = r.Covary(slopeU, slopeU), r.Covary(slopeU, slopeV)
}

func (w *worker) Reweight(summary []float64, _ func() (*data.Set, bool)) (model.Estimate, bool) {
	if w.pooled != nil {
		summary = append(w.alone[:0], summary...)
		floats.Add(summary[perInterval:][:len(w.pooled)], w.pooled)
	}
	t := view(summary)
	if summary[usable] == 0 || t.treatedEvents < 1 || summary[varianceU]*summary[model.ControlEvents] > 0.5 {
		return model.Estimate{}, false
	}
	logDensity, residual := numeric.Batch(w.lookup.logDensity), summary[varianceV]
	if w.lookup.trial = t; w.tables == nil {
		if floats.Sum(t.events)-t.treatedEvents < 1 {
			return model.Estimate{}, false
		}
		w.laplace.reset(t, summary[guessMean])
		logDensity = w.laplace.logDensity
	} else if summary[varianceU] > 0 {
		logDensity = w.overU(summary)
		residual -= numeric.Square(summary[covarianceUV]) / summary[varianceU]
	}
	margin := w.problem.Decision.Margin
	e, ok := w.lattice.Estimate(logDensity, summary[guessMean], summary[guessSD], margin)
	if ok && residual > 0 { // what is left of v widens the posterior about its mean
		widen := math.Sqrt(1 + residual/e.Variance)
		below := w.lattice.Below(e.Mean + (margin-e.Mean)/widen)
		e = model.Estimate{Mean: e.Mean, Variance: e.Variance + residual, BelowMargin: below,
			Lower: e.Mean + widen*(e.Lower-e.Mean), Upper: e.Mean + widen*(e.Upper-e.Mean)}
	}
	return e, ok
}

// overU averages the effect's density over u, by three Gauss–Hermite nodes.
func (w *worker) overU(summary []float64) numeric.Batch {
	reach := math.Sqrt(3 * summary[varianceU])
	return func(y, effects []float64) {
		w.lookup.logDensity(y, effects)
		floats.AddConst(math.Log(4), y)
		w.blend = numeric.Resize(w.blend, len(y))
		for _, u := range [2]float64{-reach, reach} {
			w.lookup.shifted(w.blend, effects, u, u*summary[covarianceUV]/summary[varianceU])
			for i := range y {
				y[i] = numeric.LogAdd(y[i], w.blend[i])
			}
		}
	}
}
