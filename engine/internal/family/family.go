// Package family is the one place that lists the model families.
package family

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

// Family is all that the engine asks of a model.
type Family struct {
	Fit      model.Fitter
	Simulate design.Simulator
	// DriftLikelihood is what the data alone say of the drift, or nil.
	DriftLikelihood func(model.Problem) *numeric.Density
	// Shortcut prepares the quick analysis of simulated survival trials, which is nil where there is none. It may
	// settle defaults in the job that are the same for every trial.
	Shortcut shortcutMaker
}

type shortcutMaker func(context.Context, *design.Job) (model.Shortcut, error)

// Of returns a family.
func Of(name model.Family) Family {
	switch name {
	case model.Weibull:
		return survival(weibull.Fit, weibull.DriftLikelihood, weibullShortcut)
	case model.Piecewise:
		return survival(piecewise.Fit, piecewise.DriftLikelihood, piecewiseShortcut)
	case model.Normal:
		return Family{Fit: normal.Fit, Simulate: normal.Simulate, DriftLikelihood: normal.DriftLikelihood}
	default:
		return Family{Fit: binary.Fit, Simulate: binary.Simulate, DriftLikelihood: binary.DriftLikelihood}
	}
}

func survival(fit model.Fitter, drift func(model.Problem) *numeric.Density, shortcut shortcutMaker) Family {
	return Family{Fit: fit, DriftLikelihood: drift, Shortcut: shortcut, Simulate: func(ctx context.Context, job design.Job) (design.Results, error) {
		quick, err := shortcut(ctx, &job)
		if err != nil {
			return design.Results{}, err
		}
		return design.SimulateSurvival(ctx, job, fit, quick)
	}}
}

func weibullShortcut(_ context.Context, job *design.Job) (model.Shortcut, error) {
	return weibull.NewShortcut(job.Problem, job.Design.Survival.Shape, job.Design.Survival.Coefficients), nil
}

func piecewiseShortcut(ctx context.Context, job *design.Job) (shortcut model.Shortcut, err error) {
	d := job.Design
	if !d.Redrawn {
		if job.Problem, err = piecewise.WithNEXMean(ctx, job.Problem); err != nil {
			return nil, err
		}
	}
	return piecewise.NewShortcut(job.Problem, job.DataKey, d.Patients, d.Survival.Coefficients, d.Redrawn)
}
