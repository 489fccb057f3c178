package design

import (
	"context"
	"fmt"
	"math"

	"github.com/borrowlab/borrowlab/engine/internal/cache"
	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
)

// Cache holds the summaries of simulated trials, and the verdicts on shortcuts.
type Cache struct {
	summaries *cache.Cache[batchKey, []float64]
	verdicts  *cache.Cache[string, bool]
}

type batchKey struct {
	trials       string
	scenario     Scenario
	first, count int
}

// NewCache makes a cache of about the given size.
func NewCache(bytes int) *Cache {
	return &Cache{cache.New[batchKey](bytes, func(s []float64) int { return 8*len(s) + 300 }), cache.New[string, bool](2000, nil)}
}

// SimulateSurvival is the Simulator of both hazards. shortcut may be nil, and is used only if it passes its pilot.
func SimulateSurvival(ctx context.Context, job Job, exact model.Fitter, shortcut model.Shortcut) (Results, error) {
	if job.Cache == nil {
		job.Cache = &Cache{}
	}
	method := "the exact fit of every simulated trial"
	if shortcut != nil {
		holds, err := passesPilot(ctx, job, exact, shortcut)
		switch {
		case err != nil:
			return Results{}, err
		case holds:
			method = "simulation; " + shortcut.Method()
		default:
			method, shortcut = method+" (slower: the shortcut is not accurate enough here)", nil
		}
	}
	return Loop(ctx, job, method, func() Trialist { return newSurvivalTrialist(job, exact, shortcut) })
}

type survivalTrialist struct {
	*generator
	job    Job
	exact  model.Fitter
	worker model.Worker // nil without a shortcut
	width  int
	key    string

	// drawn is the replicate that the generator holds, and reduced the one whose history the worker does.
	drawn, reduced int
	scratch        []float64
	// The trial under analysis is last, or while that is nil the first stage of this replicate and scenario.
	last      *data.Set
	replicate int
	scenario  Scenario
	// recall hands it to the worker.
	recall func() (*data.Set, bool)
}

func newSurvivalTrialist(job Job, exact model.Fitter, shortcut model.Shortcut) *survivalTrialist {
	t := &survivalTrialist{generator: newGenerator(job), job: job, exact: exact, width: model.SummaryHead, drawn: -1, reduced: -1}
	t.key = fmt.Sprint(job.DataKey, job.Design, job.Problem.Family, job.Problem.Edges, job.Problem.Baseline)
	if shortcut != nil {
		t.worker, t.width, t.key = shortcut.NewWorker(), shortcut.Width(), t.key+shortcut.SummaryKey()
	}
	t.scratch = make([]float64, t.width)
	t.recall = func() (*data.Set, bool) {
		trial := t.fetch()
		return trial, t.sameHistory()
	}
	return t
}

// Run keeps the summaries of the trials that no prior changes: the final ones of a fixed design, else the interim ones.
func (t *survivalTrialist) Run(ctx context.Context, first, count int, report func(int, *Outcome)) error {
	scenarios := t.job.Scenarios
	summaries, known := make([][]float64, len(scenarios)), make([]bool, len(scenarios))
	for s, scenario := range scenarios {
		if summaries[s], known[s] = t.job.Cache.summaries.Get(batchKey{t.key, scenario, first, count}); !known[s] {
			summaries[s] = make([]float64, count*t.width)
		}
	}
	var o Outcome
	for i := range count {
		for s, scenario := range scenarios {
			summary := summaries[s][i*t.width:][:t.width]
			t.turnTo(first+i, scenario)
			var err error
			if !known[s] {
				err = t.reduce(ctx, t.fetch(), summary)
			}
			if err == nil {
				o, err = t.analyse(ctx, summary)
			}
			if err != nil {
				return err
			}
			report(s, &o)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for s, scenario := range scenarios {
		if !known[s] {
			t.job.Cache.summaries.Put(batchKey{t.key, scenario, first, count}, summaries[s])
		}
	}
	return nil
}

func (t *survivalTrialist) turnTo(replicate int, s Scenario) {
	t.last, t.replicate, t.scenario = nil, replicate, s
}

func (t *survivalTrialist) hold() {
	if t.drawn != t.replicate {
		t.draw(t.replicate)
		t.drawn = t.replicate
	}
}

// fetch makes the patients of the trial under analysis, which a cached summary seldom needs.
func (t *survivalTrialist) fetch() *data.Set {
	switch t.hold(); {
	case t.last != nil:
	case t.Interim > 0:
		t.last = t.interim(t.scenario)
	default:
		t.last = t.final(t.scenario, 0)
	}
	return t.last
}

func (t *survivalTrialist) analyse(ctx context.Context, summary []float64) (Outcome, error) {
	e, slow, err := t.estimate(ctx, summary)
	controls, treated := t.controls, t.treated
	if t.Interim > 0 && err == nil {
		_, equivalent := t.borrowed(e, summary, controls)
		t.hold()
		t.last = t.final(t.scenario, numeric.Clamp(Allocation(equivalent, controls, treated, t.Later()), 0, 1))
		controls, treated, summary = t.last.Control.Patients, t.last.Treatment.Patients, t.scratch
		slowInterim := slow
		if err = t.reduce(ctx, t.last, summary); err == nil {
			e, slow, err = t.estimate(ctx, summary)
			slow = slow || slowInterim
		}
	}
	o := Decide(e, t.job.Problem.Decision)
	o.EHSS, _ = t.borrowed(e, summary, controls)
	o.ShareTreated, o.Slow = float64(treated)/float64(t.Patients), slow && t.worker != nil
	o.Sparse = summary[model.TreatmentEvents] == 0 || controls > 0 && summary[model.ControlEvents] == 0
	return o, err
}

func (t *survivalTrialist) borrowed(e model.Estimate, summary []float64, controls int) (ehss, equivalentControls float64) {
	switch {
	case controls == 0:
		return math.NaN(), 0
	case t.job.Problem.Prior.Kind == prior.None:
		return 0, 0
	}
	return Borrowed(e.Variance, summary[model.ReferenceVariance], t.observed.HistorySize(), float64(controls),
		[2]float64{summary[model.ControlEvents], summary[model.TreatmentEvents]})
}

// sameHistory reports whether the worker holds the generator's history, which it is about to be given.
func (t *survivalTrialist) sameHistory() bool {
	same := t.reduced == t.drawn || !t.Redrawn && t.reduced >= 0
	t.reduced = t.drawn
	return same
}

func (t *survivalTrialist) reduce(ctx context.Context, trial *data.Set, summary []float64) error {
	if t.worker != nil {
		t.worker.Reduce(trial, t.sameHistory(), summary)
	} else {
		summary[model.ReferenceVariance] = math.NaN()
		summary[model.ControlEvents], summary[model.TreatmentEvents] = trial.Control.Events, trial.Treatment.Events
	}
	if !math.IsNaN(summary[model.ReferenceVariance]) || trial.Control.Patients == 0 {
		return nil
	}
	alone := t.job.Problem
	alone.Prior = prior.Spec{Kind: prior.None}
	e, err := fitExactly(ctx, t.exact, alone, trial)
	summary[model.ReferenceVariance] = e.Variance
	return err
}

func (t *survivalTrialist) estimate(ctx context.Context, summary []float64) (e model.Estimate, slow bool, err error) {
	if t.worker != nil {
		if e, ok := t.worker.Reweight(summary, t.recall); ok {
			return e, false, nil
		}
	}
	e, err = fitExactly(ctx, t.exact, t.job.Problem, t.fetch())
	return e, true, err
}

func fitExactly(ctx context.Context, exact model.Fitter, p model.Problem, trial *data.Set) (model.Estimate, error) {
	p.Data = trial
	post, err := exact(ctx, p, model.EffectOnly)
	if err != nil {
		return model.Estimate{}, err
	}
	if post.Effect == nil { // an arm had no follow-up at all, which leaves the effect's prior
		variance := model.EffectVariance
		if p.Family == model.Weibull {
			variance = 2 * model.VagueVariance
		}
		sd := math.Sqrt(variance)
		return model.Estimate{Variance: variance, Lower: -numeric.Z975 * sd, Upper: numeric.Z975 * sd,
			BelowMargin: numeric.NormalCDF(p.Decision.Margin / sd)}, nil
	}
	return post.Effect.Estimate(p.Decision.Margin), nil
}
