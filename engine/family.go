package engine

import (
	"context"

	"github.com/borrowlab/borrowlab/engine/internal/binary"
	"github.com/borrowlab/borrowlab/engine/internal/design"
	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/normal"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/piecewise"
	"github.com/borrowlab/borrowlab/engine/internal/weibull"
)

// family is all that the engine asks of a model.
type family struct {
	fit      model.Fitter
	simulate design.Simulator
	// driftLikelihood is what the data alone say of the drift, or nil.
	driftLikelihood func(model.Problem) *numeric.Density
}

func (s *Study) family() family {
	switch s.problem.Family {
	case model.Weibull:
		return family{weibull.Fit, simulateWeibull, weibull.DriftLikelihood}
	case model.Piecewise:
		return family{piecewise.Fit, simulatePiecewise, piecewise.DriftLikelihood}
	case model.Normal:
		return family{normal.Fit, normal.Simulate, normal.DriftLikelihood}
	default:
		return family{binary.Fit, binary.Simulate, binary.DriftLikelihood}
	}
}

func simulateWeibull(ctx context.Context, job design.Job) (design.Results, error) {
	truth := job.Design.Survival
	return design.SimulateSurvival(ctx, job, weibull.Fit, weibull.NewShortcut(job.Problem, truth.Shape, truth.Coefficients))
}

func simulatePiecewise(ctx context.Context, job design.Job) (design.Results, error) {
	d := job.Design
	shortcut, err := piecewise.NewShortcut(job.Problem, job.DataKey, d.Patients, d.Survival.Coefficients, d.Redrawn)
	if err != nil {
		return design.Results{}, err
	}
	return design.SimulateSurvival(ctx, job, piecewise.Fit, shortcut)
}
