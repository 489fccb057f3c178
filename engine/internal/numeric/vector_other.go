//go:build !amd64

package numeric

// Exp replaces each x by eˣ.
func Exp(x []float64) { expPlain(x) }

// Log replaces each x, which must be positive and finite, by its logarithm.
func Log(x []float64) { logPlain(x) }
