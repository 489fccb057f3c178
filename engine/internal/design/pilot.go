package design

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/parallel"
)

// The pilot's scenarios are always the same, so that its verdict cannot depend on which ones were asked for.
var pilotDrifts = []float64{-0.7, -0.25, 0.25, 0.7}

const pilotReplicates = 4

// passesPilot fits a few trials with no effect both ways. Moving the interval's decisive end by b standard deviations
// moves the type I error by about b·φ(z), z that end's distance from the margin; the shortcut fails where that is
// clearly above 0.002, or where single trials are far off.
func passesPilot(ctx context.Context, job Job, exact model.Fitter, shortcut model.Shortcut) (bool, error) {
	pilot, key := shortcut.Pilot()
	job.Design.Interim = 0
	job.Design.Seed = 0
	return job.Cache.verdicts.Do(fmt.Sprint(job.DataKey, job.Design, pilot.Problem().Decision.Margin, pilot.Problem().Decision.LowerIsBetter, key), func() (bool, error) {
		job.Problem = pilot.Problem()
		holds := make([]bool, len(pilotDrifts))
		err := parallel.Each(ctx, job.Threads, len(pilotDrifts), func(_, i int) (err error) {
			holds[i], err = holdsAt(ctx, newSurvivalTrialist(job, exact, pilot), i)
			return err
		})
		return !slices.Contains(holds, false), err
	})
}

func holdsAt(ctx context.Context, t *survivalTrialist, drift int) (bool, error) {
	decision := t.job.Problem.Decision
	var misses, distances []float64
	for i := range pilotReplicates {
		trial := t.firstStage(drift*pilotReplicates+i, Scenario{pilotDrifts[drift], decision.Margin})
		t.worker.Reduce(trial, false, t.scratch)
		quick, ok := t.worker.Reweight(t.scratch)
		if !ok {
			continue
		}
		slow, err := fitExactly(ctx, t.exact, t.job.Problem, trial)
		if err != nil {
			return false, err
		}
		sd, got, want := math.Sqrt(slow.Variance), quick.Lower, slow.Lower
		if decision.LowerIsBetter {
			got, want = quick.Upper, slow.Upper
		}
		if !(math.Abs(got-want) < 0.15*sd) {
			return false, nil
		}
		misses, distances = append(misses, (got-want)/sd), append(distances, (want-decision.Margin)/sd)
	}
	if len(misses) < 2 {
		return true, nil
	}
	bias, spread := stat.MeanStdDev(misses, nil)
	density := math.Exp(numeric.LogNormal(max(0, math.Abs(stat.Mean(distances, nil))-0.5), 1))
	return math.Abs(bias)-2*spread/math.Sqrt(float64(len(misses))) < min(0.04, 0.002/density), nil
}
