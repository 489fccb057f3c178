package engine

import (
	"math"

	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
	"github.com/borrowlab/borrowlab/engine/internal/study"
)

// dial is the parameter that most directly sets how much a kind of prior borrows.
type dial struct {
	kind prior.Kind
	key  string
	// least and most are its values at the two ends of borrowing.
	least, most float64
	log         bool
}

func (s *Study) dial(kind prior.Kind) dial {
	precision, past := 1/numeric.Square(s.scale()), s.set.HistorySize()
	switch kind {
	case prior.Fixed:
		return dial{kind, "prior.tau", 0.1 * precision, 1e4 * precision, true}
	case prior.Gamma:
		return dial{kind, "prior.rate", 10 / precision, 1e-5 / precision, true}
	case prior.SpikeSlab:
		return dial{kind, "prior.slab_prob", 1, 0, false}
	case prior.MAP:
		return dial{kind, "prior.ex_weight", 0, 1, false}
	case prior.Static:
		return dial{kind, "prior.ehss", 0, past, false}
	case prior.EmpiricalBayes:
		return dial{kind, "prior.max_ehss", 0, past, false}
	default:
		return dial{prior.Power, "prior.a0", 0, 1, false}
	}
}

// value is the parameter at a place from 0, the least borrowing, to 1.
func (d dial) value(place float64) float64 {
	if d.log {
		return numeric.Clamp(study.Round(d.least*math.Pow(d.most/d.least, place), 3), 1e-9, 1e9)
	}
	return study.Round(d.least+place*(d.most-d.least), 3)
}

func (d dial) set(place float64) []string {
	return []string{"prior.kind=" + string(d.kind), setting(d.key, d.value(place))}
}
