// Package design finds a design's operating characteristics. It has the one simulation loop that every family uses,
// and the generator of survival trials.
package design

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/borrowlab/borrowlab/engine/internal/model"
)

// Design is a planned trial, with the truth that it is simulated under at drift 0.
type Design struct {
	Patients, Interim int
	// Ratio is treated patients per control; +Inf for a single arm.
	Ratio   float64
	Seed    uint64
	Redrawn bool

	Survival Survival
	// SD is a normal outcome's, and Rate a binary one's.
	SD, Rate float64
}

// Survival is the truth and the follow-up of a survival design.
type Survival struct {
	Median, Shape float64
	Coefficients  []float64

	// Follow-up ends at normal censoring times if CensorMean is set, else at an event if Events is, else after FollowUp.
	AccrualRate, FollowUp, DropoutRate float64
	Events                             int
	// CensorMean is for history, control and treatment.
	CensorMean []float64
	CensorSD   float64
}

// Split divides patients by the ratio, rounding the treatment arm half up.
func (d Design) Split(patients int) (control, treated int) {
	if math.IsInf(d.Ratio, 1) {
		return 0, patients
	}
	treated = int(math.Floor(float64(patients)*d.Ratio/(1+d.Ratio) + 0.5 + 1e-9))
	return patients - treated, treated
}

// FirstStage is the arms' sizes at the interim, or in all without one.
func (d Design) FirstStage() (control, treated int) {
	if d.Interim > 0 {
		return d.Split(d.Interim)
	}
	return d.Split(d.Patients)
}

// Later is the number of patients whom the interim allocates.
func (d Design) Later() int {
	if d.Interim == 0 {
		return 0
	}
	return d.Patients - d.Interim
}

// Scenario is one truth.
type Scenario struct{ Drift, Effect float64 }

// Job asks for operating characteristics.
type Job struct {
	Problem model.Problem
	// DataKey identifies Problem.Data in caches.
	DataKey    string
	Design     Design
	Scenarios  []Scenario
	Replicates int

	Threads int
	// Cache keeps simulated trials from job to job. With none, memory does not grow with Replicates.
	Cache *Cache
	// Progress, if set, receives the results so far.
	Progress func(Results)
}

// Simulator is a model family's way to operating characteristics.
type Simulator func(context.Context, Job) (Results, error)

// Allocation is the chance of treatment that would balance the arms' information, before it is kept within [0, 1].
func Allocation(equivalentControls float64, control, treated, remaining int) float64 {
	return ((equivalentControls+float64(control-treated))/float64(remaining) + 1) / 2
}

// Borrowed turns a survival effect's posterior variance, with and without borrowing, into both measures of it.
// past is the size of history, and events are the arms'.
func Borrowed(variance, reference, past, controls float64, events [2]float64) (ehss, equivalentControls float64) {
	ehss, gain := past*(reference/variance-1), reference-variance
	total := events[model.Control] + events[model.Treatment]
	if gain <= 0 || total == 0 {
		return ehss, 0
	}
	left := reference*events[model.Treatment]/total - gain
	if left <= 0 {
		return ehss, past
	}
	return ehss, min(past, controls*gain/left)
}

// Random is a seeded source that can be moved to the start of any stream of any replicate.
type Random struct {
	*rand.Rand
	source rand.PCG
	seed   uint64
}

// NewRandom makes a source for one goroutine.
func NewRandom(seed uint64) *Random {
	r := &Random{seed: seed}
	r.Rand = rand.New(&r.source)
	return r
}

// Start moves to a stream. Every prior, ratio and scenario reads the same streams, so their differences are paired.
func (r *Random) Start(replicate, stream int) {
	scramble := func(x uint64) uint64 { // the SplitMix64 finaliser
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		return x ^ x>>31
	}
	state := scramble(scramble(r.seed+0x9e3779b97f4a7c15) + uint64(replicate))
	r.source.Seed(state, scramble(state+uint64(stream)+1))
}
