package piecewise

import (
	"math"

	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
)

// lookup gives a simulated trial's log posterior of the effect from tables.
//
// The product of the intervals' marginal likelihoods is exact for an independent baseline. Under a walk, a Kalman
// filter over the standardised baselines corrects it for their correlation: each interval enters as the normal
// likelihood that would move its baseline's mean and variance as the true one does.
type lookup struct {
	*tables
	trial trialCounts

	ratios, offsets []float64
	filters         []filter
}

// filter is the state at one value of the effect.
type filter struct{ mean, variance, determinant float64 }

func (l *lookup) logDensity(y, effects []float64) { l.shifted(y, effects, 0, 0) }

// shifted adds u to the log exposures of both arms, and v to the treatment's. It gives NaN beyond the tables.
func (l *lookup) shifted(y, effects []float64, u, v float64) {
	t, n := l.trial, len(effects)
	l.ratios, l.filters = numeric.Resize(l.ratios, n), numeric.Resize(l.filters, n)
	l.offsets = numeric.Resize(l.offsets, n*len(t.events))
	total := 0.0
	for _, events := range t.events {
		total += events
	}
	for i, e := range effects {
		y[i] = t.treatedEvents*(e+v) + total*u - e*e/(2*model.EffectVariance)
		l.ratios[i], l.filters[i] = e+v, filter{0, 1, 1}
	}
	numeric.Exp(l.ratios)
	for k := range t.events {
		row, control, treated := l.offsets[k*n:][:n], t.control[k]+1e-200, t.treated[k]
		for i, ratio := range l.ratios {
			row[i] = control + ratio*treated
		}
	}
	numeric.Log(l.offsets)
	for k, events := range t.events {
		if t.control[k]+t.treated[k] > 0 {
			l.add(y, k, int(events), u)
		}
		if k+1 < len(t.events) && l.past.baseline.Walk {
			rho := l.correlation[k+1]
			for i := range l.filters {
				f := &l.filters[i]
				f.mean, f.variance = rho*f.mean, 1-rho*rho*(1-f.variance)
			}
		}
	}
	if l.past.baseline.Walk {
		for i, f := range l.filters {
			l.ratios[i] = f.determinant
		}
		numeric.Log(l.ratios)
		for i, logDeterminant := range l.ratios {
			y[i] -= logDeterminant / 2
		}
	}
}

// add takes in interval k.
func (l *lookup) add(y []float64, k, events int, u float64) {
	table, walks := l.table(k, events), l.past.baseline.Walk
	filters := l.filters[:len(y)]
	for i, x := range l.offsets[k*len(y):][:len(y)] {
		at := (x + u - table.first) * table.perUnit
		if at < 0 && events == 0 { // too little exposure to matter
			at = 0
		}
		cell := int(at)
		if at < 0 || cell >= len(table.rows) {
			y[i] = math.NaN()
			continue
		}
		row, t := &table.rows[cell], at-float64(cell)
		value := row[0] + t*(row[1]+t*(row[2]+t*row[3]))
		if walks {
			f, mean, variance := &filters[i], row[4]+t*row[5], row[6]+t*row[7]
			q := variance + f.variance*(1-variance)
			inverse := 1 / q
			value += (2*mean*f.mean - (1-variance)*f.mean*f.mean - mean*mean*(1-f.variance)) * inverse / 2
			*f = filter{(variance*f.mean + f.variance*mean) * inverse, variance * f.variance * inverse, f.determinant * q}
		}
		y[i] += value
	}
}
