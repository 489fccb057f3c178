package model

import "github.com/borrowlab/borrowlab/engine/internal/numeric"

// Summary describes a distribution, with a 95% equal-tailed interval.
type Summary = numeric.Summary

// Effect is the effect's summary, with its 95% highest-density interval too.
type Effect struct {
	Summary
	HPDLower float64 `json:"hpd_lower"`
	HPDUpper float64 `json:"hpd_upper"`
}

// SurvivalPoint is the posterior of survival at one time.
type SurvivalPoint struct {
	Time   float64 `json:"time"`
	Median float64 `json:"median"`
	Lower  float64 `json:"lower"`
	Upper  float64 `json:"upper"`
}

// Line is a function tabulated at increasing X.
type Line struct{ X, Y []float64 }

// Interval describes one interval of a piecewise hazard.
type Interval struct {
	Start           float64  `json:"start"`
	End             float64  `json:"end"`
	LogHazard       Summary  `json:"log_hazard"`
	PriorWeight     *float64 `json:"prior_weight,omitempty"`
	PosteriorWeight *float64 `json:"posterior_weight,omitempty"`
}
