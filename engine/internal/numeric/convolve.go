package numeric

import "math"

// Difference is the distribution of A − B for independent A and B.
func Difference(a, b *Density) *Density {
	logDensity := func(shift float64) float64 { return math.Log(overlap(a, b, shift) + 1e-40) }
	var features []Feature
	for _, fa := range a.Features() {
		for _, fb := range b.Features() {
			features = append(features, Feature{fa.Centre - fb.Centre, math.Hypot(fa.Scale, fb.Scale)})
		}
	}
	const tail = 1e-8
	d := Resolve(Each(logDensity), features, a.Quantile(tail)-b.Quantile(1-tail), a.Quantile(1-tail)-b.Quantile(tail))
	d.Mean, d.Variance = a.Mean-b.Mean, a.Variance+b.Variance
	return d
}

// overlap is ∫ a(x)·b(x − shift) dx, exact for densities that are straight between their nodes.
func overlap(a, b *Density, shift float64) float64 {
	x := max(a.X[0], b.X[0]+shift)
	i, j, sum := 1, 1, 0.0
	for i < len(a.X) && a.X[i] <= x {
		i++
	}
	for j < len(b.X) && b.X[j]+shift <= x {
		j++
	}
	if i == len(a.X) || j == len(b.X) {
		return 0
	}
	slope := func(d *Density, i int) float64 { return (d.PDF[i] - d.PDF[i-1]) / (d.X[i] - d.X[i-1]) }
	slopeA, slopeB := slope(a, i), slope(b, j)
	fa, fb := a.PDF[i-1]+slopeA*(x-a.X[i-1]), b.PDF[j-1]+slopeB*(x-shift-b.X[j-1])
	for {
		nextA, nextB := a.X[i], b.X[j]+shift
		h := min(nextA, nextB) - x
		ga, gb := fa+slopeA*h, fb+slopeB*h
		sum += h * (fa*(2*fb+gb) + ga*(fb+2*gb))
		if nextA <= nextB {
			x, fa, fb = nextA, a.PDF[i], gb
			if i++; i == len(a.X) {
				break
			}
			slopeA = slope(a, i)
		} else {
			x, fa, fb = nextB, ga, b.PDF[j]
			if j++; j == len(b.X) {
				break
			}
			slopeB = slope(b, j)
		}
	}
	return max(0, sum/6)
}

// Concave is a concave log likelihood with its first two derivatives.
type Concave func(z float64) (value, slope, curvature float64)

// Peak maximises f(z) − (z − x)²/(2·variance), and gives the standard deviation that the curvature there implies.
func Peak(f Concave, x, variance float64) (mode, sd float64) {
	_, pull, _ := f(x)
	low, high := x+min(0, pull*variance), x+max(0, pull*variance)
	mode = x
	stride := 2.0
	for range 100 {
		_, slope, curvature := f(mode)
		slope -= (mode - x) / variance
		information := 1/variance + max(0, -curvature)
		sd = 1 / math.Sqrt(information)
		step := slope / information
		if math.Abs(step) < 0.01*min(sd, 1) {
			return mode + step, sd
		}
		if slope > 0 {
			low = mode
		} else {
			high = mode
		}
		if math.Abs(step) > stride { // on a straight stretch Newton's step is far too long
			step, stride = math.Copysign(stride, step), 2*stride
		}
		if mode += step; mode < low || mode > high {
			mode = (low + high) / 2
		}
	}
	return mode, sd
}

// Blur is log ∫ exp(f(z))·N(z; x, variance) dz, by the trapezoid rule about the integrand's mode.
func Blur(f Concave, x, variance float64) float64 {
	if variance < 1e-14 {
		value, _, _ := f(x)
		return value
	}
	mode, sd := Peak(f, x, variance)
	logIntegrand := func(z float64) float64 {
		value, _, _ := f(z)
		return value - Square(z-x)/(2*variance)
	}
	top := logIntegrand(mode)
	if sd < 0.12 { // nearly normal: three Gauss–Hermite nodes are within sd²/12
		reach := math.Sqrt(3) * sd
		sides := math.Exp(min(logIntegrand(mode-reach)-top, 0)+1.5) + math.Exp(min(logIntegrand(mode+reach)-top, 0)+1.5)
		return top + math.Log((4+sides)/6*sd/math.Sqrt(variance))
	}
	// A Poisson or binomial likelihood has a shoulder about 1 wide, however flat it is at the mode.
	h, sum := min(1.1*sd, 0.7), 1.0
	for _, step := range [2]float64{-h, h} {
		for z, n := mode+step, 0; n < 2000; z, n = z+step, n+1 {
			drop := min(logIntegrand(z)-top, 1)
			sum += math.Exp(drop)
			if !(drop > -9) {
				break
			}
		}
	}
	return top + math.Log(sum*h/math.Sqrt(2*math.Pi*variance))
}
