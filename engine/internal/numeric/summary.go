// Package numeric holds the quadrature, interpolation and log-space helpers that the model families share.
package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Summary describes a distribution, with a 95% equal-tailed interval.
type Summary struct {
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"`
	Median float64 `json:"median"`
	Lower  float64 `json:"lower"`
	Upper  float64 `json:"upper"`
}

// Summarise describes equally weighted draws. Where they are nearly normal it takes the quantiles from their first
// four moments, which evenly spread draws give far more precisely than they give a tail.
func Summarise(draws []float64) Summary { return SummariseWeighted(draws, nil) }

// SummariseWeighted is Summarise with normalised weights; nil means equal ones.
func SummariseWeighted(draws, weights []float64) Summary {
	mean, variance, skew, kurtosis := moments(draws, weights)
	s := Summary{Mean: mean, SD: math.Sqrt(variance), Median: mean, Lower: mean, Upper: mean}
	switch {
	case !(variance > 0):
	case math.Abs(skew) < 0.4 && math.Abs(kurtosis) < 0.4:
		quantile := func(z float64) float64 {
			return mean + s.SD*(z+skew*(z*z-1)/6+kurtosis*z*(z*z-3)/24-skew*skew*z*(2*z*z-5)/36)
		}
		s.Median, s.Lower, s.Upper = quantile(0), quantile(-Z975), quantile(Z975)
	default:
		if weights != nil {
			draws = resample(draws, weights)
		}
		s.Lower, s.Median, s.Upper = orderStatistics(draws, mean, s.SD)
	}
	return s
}

func moments(draws, weights []float64) (mean, variance, skew, kurtosis float64) {
	var m1, m2, m3, m4 float64
	origin, w := draws[len(draws)/2], 1/float64(len(draws))
	if weights != nil {
		origin = floats.Dot(draws, weights)
	}
	for i, x := range draws {
		if weights != nil {
			w = weights[i]
		}
		t := x - origin
		wt2 := w * t * t
		m1, m2, m3, m4 = m1+w*t, m2+wt2, m3+wt2*t, m4+wt2*t*t
	}
	variance = max(0, m2-m1*m1)
	third := m3 - 3*m1*m2 + 2*m1*m1*m1
	fourth := m4 - 4*m1*m3 + 6*m1*m1*m2 - 3*m1*m1*m1*m1
	return origin + m1, variance, third / (variance * math.Sqrt(variance)), fourth/(variance*variance) - 3
}

func resample(draws, weights []float64) []float64 {
	var equal []float64
	for i, n := range Allot(weights, 8*len(draws)) {
		equal = append(equal, slices.Repeat(draws[i:i+1], n)...)
	}
	return equal
}

// orderStatistics finds the 2.5%, 50% and 97.5% points without sorting everything: it counts the draws into buckets,
// and sorts only the three buckets that matter.
func orderStatistics(draws []float64, mean, sd float64) (lower, median, upper float64) {
	const buckets = 512
	low, scale := mean-6.5*sd, buckets/(13*sd) // by Chebyshev's inequality the points lie within
	bucket := func(x float64) int { return max(0, min(buckets-1, int((x-low)*scale))) }
	var upTo [buckets]int
	for _, x := range draws {
		upTo[bucket(x)]++
	}
	for b := 1; b < buckets; b++ {
		upTo[b] += upTo[b-1]
	}
	var ranks, homes [3]int
	var members [3][]float64
	for i, p := range [3]float64{0.025, 0.5, 0.975} {
		ranks[i] = int(p * float64(len(draws)))
		homes[i], _ = slices.BinarySearch(upTo[:], ranks[i]+1)
	}
	for _, x := range draws {
		if b := bucket(x); b == homes[0] || b == homes[1] || b == homes[2] {
			for i, home := range homes {
				if b == home {
					members[i] = append(members[i], x)
				}
			}
		}
	}
	pick := func(i int) float64 {
		slices.Sort(members[i])
		return members[i][ranks[i]-(upTo[homes[i]]-len(members[i]))]
	}
	return pick(0), pick(1), pick(2)
}
