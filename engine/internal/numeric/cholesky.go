package numeric

import "math"

// Square matrices here are small, row-major and factored in inner loops, where gonum's checks and allocations would
// cost more than the arithmetic.

// Cholesky overwrites the lower triangle of the n×n matrix a with L, a = L·Lᵀ, and zeroes the rest.
// It reports whether a is positive definite.
func Cholesky(a []float64, n int) bool {
	for i := range n {
		for j := range i + 1 {
			sum := a[i*n+j]
			for k := range j {
				sum -= a[i*n+k] * a[j*n+k]
			}
			switch {
			case j < i:
				a[i*n+j], a[j*n+i] = sum/a[j*n+j], 0
			case sum > 0:
				a[i*n+i] = math.Sqrt(sum)
			default:
				return false
			}
		}
	}
	return true
}

// SolveLower overwrites x with L⁻¹·x.
func SolveLower(l, x []float64) {
	n := len(x)
	for i := range x {
		for k := range i {
			x[i] -= l[i*n+k] * x[k]
		}
		x[i] /= l[i*n+i]
	}
}

// SolveUpper overwrites x with L⁻ᵀ·x.
func SolveUpper(l, x []float64) {
	n := len(x)
	for i := n - 1; i >= 0; i-- {
		for k := i + 1; k < n; k++ {
			x[i] -= l[k*n+i] * x[k]
		}
		x[i] /= l[i*n+i]
	}
}

// Invert fills inverse with (L·Lᵀ)⁻¹.
func Invert(inverse, l []float64, n int) {
	clear(inverse)
	for i := range n {
		row := inverse[i*n : (i+1)*n]
		row[i] = 1
		SolveLower(l, row)
		SolveUpper(l, row)
	}
}

// Form is xᵀ·a·y.
func Form(x, a, y []float64) float64 {
	sum := 0.0
	for i := range x {
		for j := range y {
			sum += x[i] * a[i*len(y)+j] * y[j]
		}
	}
	return sum
}
