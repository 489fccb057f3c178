package normal

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/borrowlab/borrowlab/engine/internal/design"
)

// trialist simulates the arms' sums. The effect changes neither the allocation nor the posterior's shape, so one fit
// serves every scenario with the same drift.
type trialist struct {
	job    design.Job
	random *design.Random
	prior  *controlPrior
	truth  float64
	// byDrift groups the scenarios.
	byDrift [][]int
	coins   []float64
}

func newTrialist(job design.Job) *trialist {
	t := &trialist{job: job, random: design.NewRandom(job.Design.Seed), coins: make([]float64, job.Design.Later())}
	t.prior = newControlPrior(job.Problem, job.Problem.Data.History, job.Design.SD)
	t.truth = t.prior.centre
	groups := map[float64]int{}
	for s, scenario := range job.Scenarios {
		if _, seen := groups[scenario.Drift]; !seen {
			groups[scenario.Drift], t.byDrift = len(t.byDrift), append(t.byDrift, nil)
		}
		t.byDrift[groups[scenario.Drift]] = append(t.byDrift[groups[scenario.Drift]], s)
	}
	return t
}

func (t *trialist) Run(_ context.Context, first, count int, report func(int, *design.Outcome)) error {
	for replicate := first; replicate < first+count; replicate++ {
		if t.job.Design.Redrawn {
			t.redrawHistory(replicate)
		}
		t.random.Start(replicate, 0)
		var noise [4]float64 // each arm's, in each stage
		for i := range noise {
			noise[i] = t.job.Design.SD * t.random.NormFloat64()
		}
		for i := range t.coins {
			t.coins[i] = t.random.Float64()
		}
		slices.Sort(t.coins)
		for _, scenarios := range t.byDrift {
			t.trial(noise, scenarios, report)
		}
	}
	return nil
}

func (t *trialist) redrawHistory(replicate int) {
	t.random.Start(replicate, 1)
	history := slices.Clone(t.job.Problem.Data.History)
	for j, g := range history {
		history[j].Mean = t.truth + math.Sqrt(meanVariance(g))*t.random.NormFloat64()
	}
	t.prior = newControlPrior(t.job.Problem, history, t.job.Design.SD)
}

func (t *trialist) trial(noise [4]float64, scenarios []int, report func(int, *design.Outcome)) {
	d, decision := t.job.Design, t.job.Problem.Decision
	level := t.truth + t.job.Scenarios[scenarios[0]].Drift
	controls, treated := d.FirstStage()
	controlSum, treatedSum := noise[0]*math.Sqrt(float64(controls)), noise[1]*math.Sqrt(float64(treated))
	if later := d.Later(); later > 0 {
		_, ehss := t.prior.update(level+controlSum/float64(max(controls, 1)), controls)
		more := sort.SearchFloat64s(t.coins, design.Allocation(ehss, controls, treated, later))
		controlSum, treatedSum = controlSum+noise[2]*math.Sqrt(float64(later-more)), treatedSum+noise[3]*math.Sqrt(float64(more))
		controls, treated = controls+later-more, treated+more
	}
	v := t.prior.judge(level+controlSum/float64(max(controls, 1)), controls, treated, decision)
	o := design.Outcome{EHSS: v.ehss, ShareTreated: float64(treated) / float64(d.Patients)}
	for _, s := range scenarios {
		mean := level + t.job.Scenarios[s].Effect + treatedSum/float64(treated)
		o.Mean, o.Lower, o.Upper = mean+v.mean, mean+v.lower, mean+v.upper
		o.Success = (mean+v.decisive < decision.Margin) == decision.LowerIsBetter
		report(s, &o)
	}
}
