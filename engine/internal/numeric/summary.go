// Package numeric holds the quadrature, interpolation and log-space helpers that the model families share.
package numeric

// Summary describes a distribution, with a 95% equal-tailed interval.
type Summary struct {
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"`
	Median float64 `json:"median"`
	Lower  float64 `json:"lower"`
	Upper  float64 `json:"upper"`
}
