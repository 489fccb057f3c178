package engine

import (
	"math"

	"github.com/borrowlab/borrowlab/engine/internal/parallel"
)

// thin refits the finished trial with ever fewer of its controls.
func (t *task) thin() error {
	s := t.Study
	whole, err := s.With("data.thin_to_ratio=")
	if err != nil || !s.canTip() || whole.set.Control.Time == nil {
		return err
	}
	fits := []ThinnedFit{{Ratio: 1}, {Ratio: 2}, {Ratio: 5}, {Ratio: math.Inf(1)}}
	if s.usesControlsOnly() {
		fits = fits[:3]
	}
	err = parallel.Each(t.ctx, t.threads, len(fits), func(_, i int) error {
		thinned, err := s.With(setting("data.thin_to_ratio", fits[i].Ratio))
		if err != nil {
			return err
		}
		fits[i].Controls = thinned.set.Control.Patients
		effect, err := t.variant(t.ctx, thinned)
		if err != nil {
			return err
		}
		if fits[i].Chosen = summariseEffect(effect); len(s.full.Data.Exclude.Value) == 0 {
			return nil
		}
		if effect, err = t.variant(t.ctx, thinned, "data.exclude="); err == nil {
			fits[i].AllHistory = summariseEffect(effect)
		}
		return err
	})
	if err == nil {
		t.Thinning = fits
	}
	return err
}
