package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/design"
	"github.com/borrowlab/borrowlab/engine/internal/fault"
	"github.com/borrowlab/borrowlab/engine/internal/study"
	"github.com/borrowlab/borrowlab/engine/internal/weibull"
)

// plan is a study's design with every default found. Fitting needs none of it, so it is made on demand.
type plan struct {
	*Study
	full   study.Study
	design design.Design
	// alternative is the effect to detect.
	alternative float64
	assumed     []string
}

func (s *Study) plan() (*plan, error) {
	p := &plan{Study: s, full: s.full, design: s.sizes()}
	if err := byEndpoint(s, p.resolveSurvival, p.resolveNormal, p.resolveBinary)(); err != nil {
		return nil, err
	}
	p.resolveScenarios()
	return p, nil
}

// assume gives a key its default, to four digits so that it reads well, and notes that for the user.
func (p *plan) assume(key string, at *study.Opt[float64], value float64) float64 {
	if !at.Set {
		at.Default(study.Round(value, 4))
		p.assumed = append(p.assumed, key+" = "+study.FormatNumber(at.Value))
	}
	return at.Value
}

func (p *plan) notices() []string {
	notices := slices.Clone(p.Study.notices)
	// The size defaults to the current trial's, so a reader would take the ratio for its own too.
	if treated, controls := p.set.Treatment.Patients, p.set.Control.Patients; !p.given.Design.Ratio.Set && treated > 0 && controls > 0 &&
		2*max(treated, controls) > 3*min(treated, controls) {
		notices = append(notices, fmt.Sprintf("No design.ratio was given, so the simulated trials are 1:1, though the current one has %d treated to %d controls.", treated, controls))
	}
	if math.IsInf(p.design.Ratio, 1) && p.design.Interim == 0 {
		notices = append(notices, "A single arm knows its control level only as well as the prior does, however many patients it has, so a wide prior leaves little power.")
	}
	if len(p.assumed) > 0 {
		notices = append(notices, "Simulated with these defaults, taken from the data: "+strings.Join(p.assumed, ", ")+".")
	}
	return notices
}

func (p *plan) resolveNormal() error {
	p.design.SD = p.assume("simulation.sd", &p.full.Simulation.SD, p.scale())
	return nil
}

func (p *plan) resolveBinary() error {
	past := p.mergedHistory()
	if past.Patients == 0 {
		past = p.set.Control
	}
	if past.Patients == 0 && !p.full.Simulation.Rate.Set {
		return fault.New("simulation.rate", "there are no controls to take the true rate from: set simulation.rate")
	}
	p.design.Rate = p.assume("simulation.rate", &p.full.Simulation.Rate, past.Events/float64(past.Patients))
	return nil
}

func (p *plan) resolveSurvival() error {
	keys, simulation, truth := &p.full.Design, &p.full.Simulation, &p.design.Survival
	var fitted weibull.Truth
	if !simulation.Median.Set || !simulation.Shape.Set || len(p.set.Covariates) > 0 {
		var found bool
		if fitted, found = p.truth(); !found && (!simulation.Median.Set || !simulation.Shape.Set) {
			return fault.New("simulation.median", "the controls have no events to fit the true survival to: set simulation.median and simulation.shape")
		}
	}
	truth.Median = p.assume("simulation.median", &simulation.Median, fitted.Median)
	truth.Shape = p.assume("simulation.shape", &simulation.Shape, fitted.Shape)
	truth.DropoutRate, truth.Events = keys.DropoutRate.Value, int(keys.Events.Value)
	if means := simulation.CensorMean.Value; simulation.CensorMean.Set {
		truth.CensorMean, truth.CensorSD = slices.Repeat(means, 3/len(means)), simulation.CensorSD.Value
	} else if !keys.Events.Set {
		truth.FollowUp = p.assume("design.follow_up", &keys.FollowUp, p.horizon/2)
	}
	if truth.CensorMean == nil || p.design.Interim > 0 {
		truth.AccrualRate = p.assume("design.accrual_rate", &keys.AccrualRate, keys.Patients.Value/(p.horizon/2))
	}
	return p.resolveCoefficients(fitted.Coefficients)
}

// resolveCoefficients takes them in order or by name. A covariate that a table does not name gets its fitted one.
func (p *plan) resolveCoefficients(fitted []float64) error {
	names, key := p.set.Covariates, &p.full.Simulation.Coefficients
	if len(names) == 0 {
		return nil
	}
	given, all := key.Value, make([]study.Coefficient, len(names))
	inOrder := len(given) > 0 && given[0].Name == ""
	if inOrder && len(given) != len(names) {
		return fault.New("simulation.coefficients", "simulation.coefficients has %d numbers: give one for each of %s", len(given), strings.Join(names, ", "))
	}
	for _, c := range given {
		if !inOrder && !slices.Contains(names, c.Name) && !slices.Contains(p.reading.Candidates, c.Name) {
			return fault.New("simulation.coefficients", "simulation.coefficients names %s, which is no covariate: did you mean %s?", Clean(c.Name), study.Nearest(c.Name, names))
		}
	}
	for j, name := range names {
		all[j].Name = name
		switch at := slices.IndexFunc(given, func(c study.Coefficient) bool { return c.Name == name }); {
		case inOrder:
			all[j].Value = given[j].Value
		case at >= 0:
			all[j].Value = given[at].Value
		case fitted != nil:
			all[j].Value = study.Round(fitted[j], 4)
			p.assumed = append(p.assumed, fmt.Sprintf("the coefficient of %s = %g", name, all[j].Value))
		}
		p.design.Survival.Coefficients = append(p.design.Survival.Coefficients, all[j].Value)
	}
	*key = study.Opt[[]study.Coefficient]{Value: all, Set: true}
	return nil
}

func (p *plan) resolveScenarios() {
	simulation, calibrate, margin := &p.full.Simulation, &p.full.Calibrate, p.problem.Decision.Margin
	benefit := byEndpoint(p.Study, 0.4, study.Round(p.scale()/2, 1), 0.2)
	if p.problem.Decision.LowerIsBetter {
		benefit = -benefit
	}
	if p.alternative = study.Round(margin+benefit, 6); !p.possible(design.Scenario{Effect: p.alternative}) {
		p.alternative = study.Round((max(0, math.Copysign(1, benefit))-p.design.Rate)/2, 2)
	}
	effects := slices.Clone(simulation.Effect.Value)
	for _, pair := range simulation.Scenarios.Value {
		effects = append(effects, pair[1])
	}
	if at := slices.IndexFunc(effects, func(e float64) bool { return (e-margin)*benefit > 0 }); at >= 0 {
		p.alternative = effects[at]
	}
	simulation.Effect.Default([]float64{margin, p.alternative})
	drifts := byEndpoint(p.Study, multiples(0.2, -5, 5), multiples(roundStep(p.scale()/14), -10, 10), multiples(0.02, -10, 10))
	simulation.Drift.Default(slices.DeleteFunc(drifts, func(drift float64) bool {
		return drift != 0 && slices.ContainsFunc(simulation.Effect.Value, func(e float64) bool {
			return !p.possible(design.Scenario{Drift: drift, Effect: e})
		})
	}))

	calibrate.MaxTypeI.Default(min(0.9, study.Round(2*(1-p.problem.Decision.Threshold), 4)))
	calibrate.Drift.Default([]float64{byEndpoint(p.Study, 0.2, study.Round(p.scale()/5, 1), 0.05)})
	calibrate.Effect.Default(p.alternative)
}

// possible reports whether a scenario's true rates lie within [0, 1], where it has any.
func (p *plan) possible(s design.Scenario) bool {
	within := func(rate float64) bool { return rate > -1e-9 && rate < 1+1e-9 }
	return p.set.Endpoint != data.Binary || within(p.design.Rate+s.Drift) && within(p.design.Rate+s.Drift+s.Effect)
}

// scenarios lists those that the study names, or else its grid, drift by drift within each effect.
func (p *plan) scenarios() []design.Scenario {
	var list []design.Scenario
	for _, pair := range p.full.Simulation.Scenarios.Value {
		list = append(list, design.Scenario{Drift: pair[0], Effect: pair[1]})
	}
	if len(list) > 0 {
		return list
	}
	return grid(p.full.Simulation.Drift.Value, p.full.Simulation.Effect.Value...)
}

func grid(drifts []float64, effects ...float64) []design.Scenario {
	var list []design.Scenario
	for _, effect := range effects {
		for _, drift := range drifts {
			list = append(list, design.Scenario{Drift: drift, Effect: effect})
		}
	}
	return list
}

// maxScenarios bounds a grid.
const maxScenarios = 10000

// check refuses a simulation that has no answer.
func (p *plan) check(scenarios []design.Scenario) error {
	controls, _ := p.design.FirstStage()
	switch {
	case len(scenarios) == 0 || len(scenarios) > maxScenarios:
		return fault.New("simulation.drift", "simulation.drift × simulation.effect makes %d scenarios: give from 1 to %d", len(scenarios), maxScenarios)
	case controls == 0 && p.usesControlsOnly():
		return fault.New("design.ratio", "a single arm has no controls of its own, so it needs a prior that borrows: change prior.kind, or design.ratio")
	case controls == 0 && p.design.Interim > 0 && p.set.Endpoint == data.Survival:
		return fault.New("design.ratio", "a survival interim needs controls to measure the borrowing against: lower design.ratio, or set design.interim = 0")
	}
	for _, s := range scenarios {
		if !p.possible(s) {
			return fault.New("simulation.drift", "drift %g and effect %g take the true rate, %g, outside 0 to 1: narrow them, or change simulation.rate", s.Drift, s.Effect, p.design.Rate)
		}
		if limit := byEndpoint(p.Study, 20, 1e6*p.scale(), 1); max(math.Abs(s.Drift), math.Abs(s.Effect)) > limit {
			return fault.New("simulation.drift", "drift %g and effect %g are too far out: keep both within ±%g (for survival they are log hazard ratios)", s.Drift, s.Effect, limit)
		}
	}
	return nil
}
