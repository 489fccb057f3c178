package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/parallel"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
)

// Tip finds where the conclusion changes as the prior's main parameter moves, and as each historical study is left out.
func Tip(ctx context.Context, s *Study, o Options) (t *Tipping, err error) {
	defer parallel.Rescue(&err)
	if !s.canTip() {
		return nil, fault.New("", "a tipping point needs a current treatment arm and some history: add them to the data")
	}
	return newWorkspace(o.Threads).tip(ctx, s)
}

func (s *Study) canTip() bool { return !s.set.Treatment.Empty() && len(s.set.History) > 0 }

func (t *task) findTipping() (err error) {
	if t.Study.canTip() {
		t.Tipping, err = t.tip(t.ctx, t.Study)
	}
	return err
}

func (w *workspace) tippingPoint(ctx context.Context, s *Study, set ...string) (TippingPoint, error) {
	effect, err := w.variant(ctx, s, set...)
	if err != nil {
		return TippingPoint{}, err
	}
	decision := s.problem.Decision
	benefit := decision.Benefit(effect.Below(decision.Margin))
	return TippingPoint{Effect: effect.Summary(), ProbBenefit: benefit, Success: benefit > decision.Threshold}, nil
}

func (w *workspace) tip(ctx context.Context, s *Study) (*Tipping, error) {
	d, places := s.dial(prior.Kind(s.full.Prior.Kind.Value)), numeric.Even(0, 1, 21)
	if s.set.Control.Empty() && !d.log && d.kind != prior.MAP && d.kind != prior.SpikeSlab { // a single arm must borrow something
		places = places[1:]
	}
	t := &Tipping{Key: d.key, Log: d.log, Points: make([]TippingPoint, len(places)), Changes: []float64{}}
	if len(s.set.History) > 1 || !s.set.Control.Empty() {
		t.LeaveOneOut = make([]TippingPoint, len(s.set.History))
	}
	err := parallel.Each(ctx, w.threads, len(places)+len(t.LeaveOneOut), func(_, i int) (err error) {
		if j := i - len(places); j >= 0 {
			t.LeaveOneOut[j], err = w.leaveOut(ctx, s, s.set.History[j].Study)
			return err
		}
		t.Points[i], err = w.tippingPoint(ctx, s, d.set(places[i])...)
		t.Points[i].Value = new(d.value(places[i]))
		return err
	})
	for i := 1; i < len(places) && err == nil; i++ {
		if t.Points[i].Success == t.Points[i-1].Success {
			continue
		}
		t.Changes = append(t.Changes, d.value(numeric.Root(func(place float64) float64 {
			point, pointErr := w.tippingPoint(ctx, s, d.set(place)...)
			if pointErr != nil {
				err = pointErr
				return 0
			}
			return point.ProbBenefit - s.problem.Decision.Threshold
		}, places[i-1], places[i], 3e-4)))
	}
	if err != nil {
		return nil, err
	}
	own, err := w.tippingPoint(ctx, s)
	if d.least > d.most {
		slices.Reverse(t.Points)
		slices.Reverse(t.Changes)
	}
	t.Finding = t.say(own.Success)
	return t, err
}

func (w *workspace) leaveOut(ctx context.Context, s *Study, name string) (TippingPoint, error) {
	set := []string{"data.exclude=" + Literal(append(slices.Clone(s.full.Data.Exclude.Value), name)...)}
	if len(s.set.History) == 1 {
		set = []string{"prior.kind=none"}
	}
	point, err := w.tippingPoint(ctx, s, set...)
	point.Without = name
	return point, err
}

func (t *Tipping) say(success bool) string {
	outcome := func(succeeds bool) string {
		if succeeds {
			return "succeeds"
		}
		return "fails"
	}
	first, last := t.Points[0], t.Points[len(t.Points)-1]
	text := fmt.Sprintf("The conclusion never changes: the trial %s at every %s from %s to %s.", outcome(first.Success), t.Key, brief(*first.Value), brief(*last.Value))
	if len(t.Changes) > 0 {
		var values []string
		for _, value := range t.Changes {
			values = append(values, brief(value))
		}
		text = fmt.Sprintf("The conclusion changes at %s = %s: the trial %s below and %s above.", t.Key, strings.Join(values, " and "), outcome(first.Success), outcome(last.Success))
	}
	var decisive []string
	for _, point := range t.LeaveOneOut {
		if point.Success != success {
			decisive = append(decisive, point.Without)
		}
	}
	switch {
	case len(decisive) > 0:
		return text + fmt.Sprintf(" Without %s the trial %s instead.", strings.Join(decisive, ", or without "), outcome(!success))
	case len(t.LeaveOneOut) > 0:
		return text + " Leaving out any one historical study does not change it."
	default:
		return text
	}
}
