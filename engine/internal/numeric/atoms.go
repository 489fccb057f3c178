package numeric

import (
	"math"
	"sync/atomic"
)

// Cumulants are the first three of a distribution.
type Cumulants struct{ Mean, Variance, Third float64 }

// A skewTable is the distribution function of a log-gamma variable scaled to mean 0 and sd 1.
type skewTable [2*skewReach*skewPerSD + 2]float64

const (
	skewReach, skewPerSD = 12, 32
	// skewClasses steps of 0.01 reach the skewness of the log of an exponential.
	skewClasses = 114
)

var skewTables [2*skewClasses + 1]atomic.Pointer[skewTable]

func tableFor(skew float64) *skewTable {
	class := int(math.Round(Clamp(100*skew, -skewClasses, skewClasses)))
	slot := &skewTables[class+skewClasses]
	if table := slot.Load(); table != nil {
		return table
	}
	logShape := Root(func(t float64) float64 {
		_, variance, third := LogGammaCumulants(math.Exp(t))
		return -third/math.Pow(variance, 1.5) - math.Abs(float64(class))/100
	}, -1, 16, 1e-9)
	shape := math.Exp(logShape)
	mean, variance, _ := LogGammaCumulants(shape)
	density := func(at float64) float64 {
		t := mean - logShape + math.Copysign(math.Sqrt(variance), -float64(class))*(at/skewPerSD-skewReach)
		return math.Exp(shape * (t - math.Expm1(t)))
	}
	table := new(skewTable)
	for i := 1; i < len(table); i++ {
		table[i] = table[i-1] + density(float64(i)-1) + 4*density(float64(i)-0.5) + density(float64(i))
	}
	for i := range table {
		table[i] /= table[len(table)-1]
	}
	slot.Store(table)
	return table
}

// LessAtoms summarises T − Y, where T is log-gamma with the given cumulants and Y takes the values x with the given
// weights. It overwrites both slices.
func LessAtoms(t Cumulants, x, weights []float64, margin float64) (Estimate, bool) {
	var total, m1, m2, m3 float64
	origin := x[len(x)/2]
	for i, w := range weights {
		d := x[i] - origin
		total, m1, m2, m3 = total+w, m1+w*d, m2+w*d*d, m3+w*d*d*d
	}
	m1, m2, m3 = m1/total, m2/total, m3/total
	e := Estimate{Mean: t.Mean - origin - m1, Variance: t.Variance + m2 - m1*m1}
	sd, ownSD := math.Sqrt(e.Variance), math.Sqrt(t.Variance)
	if math.IsNaN(e.Mean + sd + t.Third) {
		return e, false
	}
	table, perUnit, kept := tableFor(t.Third/(t.Variance*ownSD)), skewPerSD/ownSD, 0
	for i, w := range weights {
		if w > 1e-6*total {
			x[kept], weights[kept] = (x[i]-t.Mean)*perUnit+skewReach*skewPerSD, w/total
			kept++
		}
	}
	x, weights = x[:kept], weights[:kept]
	below := func(effect float64) (probability, density float64) {
		effect *= perUnit
		for i, w := range weights {
			at := x[i] + effect
			cell := int(at)
			if uint(cell) < uint(len(table)-1) {
				rise := table[cell+1] - table[cell]
				probability, density = probability+w*(table[cell]+rise*(at-float64(cell))), density+w*rise
			} else if at > 0 {
				probability += w
			}
		}
		return probability, density * perUnit
	}
	skew := Clamp((t.Third-(m3-3*m1*m2+2*m1*m1*m1))/(e.Variance*sd), -1, 1)
	quantile := func(p, z float64) float64 {
		return InvertCDF(below, p, e.Mean+sd*(z+skew*(z*z-1)/6), e.Mean-7*sd, e.Mean+7*sd, 0.03*ownSD)
	}
	e.Lower, e.Upper = quantile(0.025, -Z975), quantile(0.975, Z975)
	e.BelowMargin, _ = below(margin)
	return e, true
}
