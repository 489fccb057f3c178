package numeric

import "math"

// expPlain and logPlain are the portable twins of the vector routines.
func expPlain(x []float64, less float64) {
	for i, v := range x {
		x[i] = math.Exp(v - less)
	}
}

func logPlain(x []float64) {
	for i, v := range x {
		x[i] = math.Log(v)
	}
}

// Exp replaces each x by eˣ, to a relative error of 10⁻¹⁴. Below −708 it may give 0, and above 709 it may give e⁷⁰⁹.
func Exp(x []float64) { expLess(x, 0) }

// Resize returns a slice of length n, reusing the buffer where it can. The contents are unspecified.
func Resize[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n, n+n/4)
	}
	return buffer[:n]
}

// ExpShifted replaces x by exp(x − top), and returns top, x's maximum.
func ExpShifted(x []float64) (top float64) {
	top = max(Largest(x), -math.MaxFloat64)
	expLess(x, top)
	return top
}

// Normalise turns log weights into probabilities, and returns the log of their former sum.
func Normalise(x []float64) (logSum float64) {
	top := ExpShifted(x)
	sum := 0.0
	for _, v := range x {
		sum += v
	}
	if sum > 0 {
		scale := 1 / sum
		for i := range x {
			x[i] *= scale
		}
	}
	return top + math.Log(sum)
}

// LogAdd is log(eᵃ + eᵇ).
func LogAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) || b-a < -37 {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}
