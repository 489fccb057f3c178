package prior

import (
	"math"

	"github.com/borrowlab/borrowlab/engine/internal/numeric"
)

// Smooth tabulates log Σ weight·f(x, variance) over the link, where f is the log likelihood of a count after a normal
// drift of that variance.
func (l Link) Smooth(events float64, f func(x, variance float64) float64) *numeric.Curve {
	terms := make([]float64, len(l))
	mixture := func(x float64) float64 {
		if len(l) == 1 {
			return l[0].LogWeight + f(x, l[0].Variance)
		}
		for i, c := range l {
			terms[i] = c.LogWeight + f(x, c.Variance)
		}
		return numeric.Normalise(terms)
	}
	cliff := numeric.Cliff(events)
	narrowest := math.Inf(1)
	for _, c := range l {
		narrowest = min(narrowest, c.Variance)
	}
	cliff.Scale = math.Sqrt(cliff.Scale*cliff.Scale + narrowest)
	return numeric.Tabulate(numeric.Each(mixture), []numeric.Feature{cliff}, -MaxDrift, MaxDrift, 500+3*events)
}

// SmoothPoisson is Smooth for the likelihood exp(events·x − eˣ).
func (l Link) SmoothPoisson(events float64) *numeric.Curve {
	return l.Smooth(events, func(x, variance float64) float64 {
		return numeric.PoissonNormal{Events: events, Centre: x, Variance: variance}.LogIntegral()
	})
}
