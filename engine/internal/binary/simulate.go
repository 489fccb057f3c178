package binary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/borrowlab/borrowlab/engine/internal/cache"
	"github.com/borrowlab/borrowlab/engine/internal/design"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
)

// maxEnumerated is the largest trial whose outcomes are all listed; beyond it simulation is quicker.
const maxEnumerated = 4000

// Simulate gives a fixed design's characteristics by enumeration. The true rates must lie within [0, 1].
func Simulate(ctx context.Context, job design.Job) (design.Results, error) {
	d := job.Design
	if job.Problem.Prior.Kind == prior.None {
		job.Design.Redrawn = false
	}
	if d.Interim > 0 || job.Design.Redrawn || d.Patients > maxEnumerated {
		return design.Loop(ctx, job, "simulation; each trial by quadrature", func() design.Trialist { return newAnalyst(job) })
	}
	a, results := newAnalyst(job), design.Results{Method: "enumeration, with no Monte Carlo error"}
	controls, treated := d.FirstStage()
	known := map[[2]int]design.Outcome{}
	for _, s := range job.Scenarios {
		var row design.Row
		treatedChances := chances(treated, d.Rate+s.Drift+s.Effect)
		for yc, controlChance := range chances(controls, d.Rate+s.Drift) {
			if err := ctx.Err(); err != nil {
				return results, err
			}
			for yt, treatedChance := range treatedChances {
				if controlChance*treatedChance < 1e-11 {
					continue
				}
				o, found := known[[2]int{yc, yt}]
				if !found {
					o = a.analyse(count{float64(yc), float64(controls)}, count{float64(yt), float64(treated)})
					known[[2]int{yc, yt}] = o
				}
				row.Mean.Add(controlChance*treatedChance, o.Figures(s.Effect))
			}
		}
		results.Rows = append(results.Rows, row)
	}
	return results, nil
}

// chances lists the binomial probabilities of 0 to n responders.
func chances(n int, rate float64) []float64 {
	all := make([]float64, n+1)
	if rate <= 0 || rate >= 1 {
		all[n*int(math.Round(rate))] = 1
		return all
	}
	for y := range all {
		all[y] = distuv.Binomial{N: float64(n), P: rate}.Prob(float64(y))
	}
	return all
}

// analyst fits trials under one prior, and remembers each arm's posteriors.
type analyst struct {
	job      design.Job
	prior    controlPrior
	controls *cache.Cache[count, *controlRate]
	treated  *cache.Cache[count, *treatedRate]

	random *design.Random
	// draws holds a uniform number for each patient's response in either arm, and for each later patient's arm.
	draws [3][]float64
}

func newAnalyst(job design.Job) *analyst {
	a := &analyst{job: job, random: design.NewRandom(job.Design.Seed), treated: cache.New[count, *treatedRate](2000, nil)}
	a.adopt(newControlPrior(job.Problem, job.Problem.Data.History))
	a.draws = [3][]float64{make([]float64, job.Design.Patients), make([]float64, job.Design.Patients), make([]float64, job.Design.Later())}
	return a
}

func (a *analyst) adopt(c controlPrior) {
	a.prior, a.controls = c, cache.New[count, *controlRate](4000, nil)
}

func (a *analyst) control(controls count) *controlRate {
	return a.controls.Memo(controls, func() *controlRate {
		rate := newControlRate(a.prior.update(controls), controls, float64(a.job.Design.Patients)-controls.patients)
		if a.job.Problem.Prior.Kind == prior.None {
			rate.ehss = 0
		}
		return rate
	})
}

func (a *analyst) analyse(controls, treated count) design.Outcome {
	d := difference{a.treated.Memo(treated, func() *treatedRate { return newTreatedRate(treated) }), a.control(controls)}
	o := design.Decide(d.estimate(a.job.Problem.Decision.Margin), a.job.Problem.Decision)
	o.EHSS, o.ShareTreated = d.control.ehss, treated.patients/(treated.patients+controls.patients)
	return o
}

func below(draws []float64, rate float64) count {
	c := count{patients: float64(len(draws))}
	for _, u := range draws {
		if u < rate {
			c.responders++
		}
	}
	return c
}

func (a *analyst) Run(ctx context.Context, first, replicates int, report func(int, *design.Outcome)) error {
	d := a.job.Design
	for replicate := first; replicate < first+replicates && ctx.Err() == nil; replicate++ {
		for stream, draws := range a.draws {
			a.random.Start(replicate, stream)
			for i := range draws {
				draws[i] = a.random.Float64()
			}
		}
		if d.Redrawn {
			a.redrawHistory(replicate)
		}
		for s, scenario := range a.job.Scenarios {
			rate := d.Rate + scenario.Drift
			controls, treated := d.FirstStage()
			if later := d.Later(); later > 0 {
				allocation := design.Allocation(a.control(below(a.draws[0][:controls], rate)).ehss, controls, treated, later)
				more := int(below(a.draws[2], numeric.Clamp(allocation, 0, 1)).responders)
				controls, treated = controls+later-more, treated+more
			}
			o := a.analyse(below(a.draws[0][:controls], rate), below(a.draws[1][:treated], rate+scenario.Effect))
			report(s, &o)
		}
	}
	return ctx.Err()
}

func (a *analyst) redrawHistory(replicate int) {
	a.random.Start(replicate, len(a.draws))
	history := slices.Clone(a.job.Problem.Data.History)
	for j := range history {
		history[j].Events = 0
		for range history[j].Patients {
			if a.random.Float64() < a.job.Design.Rate {
				history[j].Events++
			}
		}
	}
	a.adopt(newControlPrior(a.job.Problem, history))
}
