package engine

import "github.com/borrowlab/borrowlab/engine/internal/study"

// Study is a validated study with its data loaded. It never changes: With and its kin return a new one.
type Study struct {
	given study.Study
}

// Steps is a Kaplan–Meier curve.
type Steps struct{ Time, Survival, AtRisk, Censored []float64 }
