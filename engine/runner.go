package engine

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/borrowlab/borrowlab/engine/internal/parallel"
)

// Runner computes results in the background for a program whose user keeps changing the study. The newest request
// cancels the older, and results are cached within a fixed bound on memory.
type Runner struct {
	work    *workspace
	updates chan Snapshot
	// requests holds the one request that has not started yet.
	requests chan *task
	stopped  chan struct{}

	mu     sync.Mutex
	newest uint64
	cancel context.CancelFunc
	closed bool
}

// NewRunner starts a Runner on at most this many threads; 0 uses every core that the process may.
func NewRunner(threads int) *Runner {
	r := &Runner{work: newWorkspace(threads), updates: make(chan Snapshot, 1), requests: make(chan *task, 1),
		stopped: make(chan struct{}), cancel: func() {}}
	go func() {
		defer close(r.stopped)
		defer close(r.updates)
		for t := range r.requests {
			t.run()
		}
	}()
	return r
}

// Submit starts a request, and returns at once with the ID that its snapshots will carry.
func (r *Runner) Submit(request Request) uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.newest++; r.closed {
		return r.newest
	}
	r.cancel()
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel = cancel
	drain(r.updates)
	drain(r.requests)
	r.requests <- &task{workspace: r.work, ctx: ctx, parts: request.Parts, deliver: r.deliver,
		Snapshot: Snapshot{ID: r.newest, Study: request.Study}}
	return r.newest
}

func drain[T any](slot chan T) {
	select {
	case <-slot:
	default:
	}
}

func (r *Runner) deliver(s Snapshot) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.ID == r.newest && !r.closed {
		drain(r.updates)
		r.updates <- s
	}
}

// Updates delivers the newest request's snapshots: first the fit, then the rest as it grows. One that is not taken in
// time is replaced by the next. Close closes the channel.
func (r *Runner) Updates() <-chan Snapshot { return r.updates }

// Close cancels the work and waits for it to stop.
func (r *Runner) Close() {
	r.mu.Lock()
	if !r.closed {
		r.closed = true
		r.cancel()
		close(r.requests)
	}
	r.mu.Unlock()
	<-r.stopped
}

// task fills in one request's snapshot.
type task struct {
	*workspace
	ctx     context.Context
	parts   Part
	deliver func(Snapshot)
	Snapshot

	// settings are the variants that have a study: Own first.
	settings []variantOf
}

type variantOf struct {
	*Variant
	study *Study
}

func (t *task) publish() {
	s := t.Snapshot
	s.Pins = slices.Clone(s.Pins)
	t.deliver(s)
	runtime.Gosched() // on one core, let it be drawn before more work begins
}

// guarded runs a step, and turns a panic into its error.
func guarded(step func() error) (err error) {
	defer parallel.Rescue(&err)
	return step()
}

func (t *task) run() {
	if err := guarded(t.fitAll); err != nil {
		t.Snapshot = Snapshot{ID: t.ID, Study: t.Study, Err: err, Settled: true}
		t.publish()
		return
	}
	steps := []struct {
		part Part
		run  func() error
	}{
		{PartBorrowing, t.explainBorrowing}, {PartThinning, t.thin}, {PartTipping, t.findTipping}, {PartAllocation, t.allocate},
		{PartCurves | PartPins, t.drawCurves}, {PartRatios, t.varyRatio}, {PartAllocation, t.varyInterim}, {PartSurface, t.mapPower},
	}
	for _, step := range steps {
		if t.parts&step.part == 0 || t.ctx.Err() != nil {
			continue
		}
		if step.part == PartCurves|PartPins {
			t.recallCurves()
		}
		t.publish()
		if err := guarded(step.run); err != nil && t.DesignErr == nil {
			t.DesignErr = err
		}
	}
	t.Settled = true
	t.publish()
}

// fitAll fits the study, the two priors that it is read against, and the pins.
func (t *task) fitAll() error {
	t.Own.Name, t.NoBorrowing.Name, t.Pooled.Name = t.Study.Label(), "no borrowing", "pooled"
	t.settings = []variantOf{{&t.Own, t.Study}}
	add := func(v *Variant, s *Study, err error) {
		if v.Err = err; err == nil {
			t.settings = append(t.settings, variantOf{v, s})
		}
	}
	none, err := t.Study.With("prior.kind=none")
	add(&t.NoBorrowing, none, err)
	pooled, err := t.Study.With("prior.kind=pooled")
	add(&t.Pooled, pooled, err)
	if t.parts&PartPins != 0 {
		t.Pins = make([]Variant, len(t.Study.pins))
		for i, name := range t.Study.Pins() {
			t.Pins[i].Name = name
			pinned, err := t.Study.Pinned(i)
			add(&t.Pins[i], pinned, err)
		}
	}
	err = parallel.Each(t.ctx, t.threads, len(t.settings), func(_, i int) error {
		v := t.settings[i]
		v.Fit, v.Err = t.fit(t.ctx, v.study)
		return nil
	})
	if err != nil {
		return err
	}
	return t.Own.Err
}
