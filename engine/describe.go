package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
)

// Label names the prior in a few characters.
func (s *Study) Label() string {
	switch spec := s.problem.Prior; spec.Kind {
	case prior.None:
		return "no borrowing"
	case prior.Fixed:
		return "fixed τ " + brief(spec.Tau)
	case prior.Gamma:
		return fmt.Sprintf("gamma(%s, %s)", brief(spec.Shape), brief(spec.Rate))
	case prior.SpikeSlab:
		return fmt.Sprintf("spike %s, slab %s", brief(spec.Spike), brief(spec.SlabProb))
	case prior.Static:
		return "static " + brief(spec.EHSS)
	case prior.EmpiricalBayes:
		return "emp. Bayes " + brief(spec.MaxEHSS)
	case prior.Power:
		return "power " + brief(spec.A0)
	case prior.MAP:
		switch low := slices.Min(spec.EXWeight); {
		case low == 1:
			return "EX"
		case low == slices.Max(spec.EXWeight):
			return "EXNEX " + brief(low)
		default:
			return "EXNEX by interval"
		}
	default:
		return string(spec.Kind)
	}
}

// Describe writes the model, the prior, the decision rule and the design, a paragraph each, for an analysis plan.
func (s *Study) Describe() []string {
	paragraphs := []string{s.describeModel(), s.describePrior(), s.describeDecision()}
	if p, err := s.plan(); err == nil {
		paragraphs = append(paragraphs, p.describe())
	}
	return paragraphs
}

func listed(values []float64) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = fmt.Sprintf("%.6g", v)
	}
	return strings.Join(texts, ", ")
}

func (s *Study) describeModel() string {
	b, text := s.problem.Baseline, ""
	switch s.problem.Family {
	case model.Normal:
		return "Outcomes are normal, with the pooled variance σ² of the current arms taken as known. The treatment effect is the difference in means, treatment minus current control, and has a flat prior."
	case model.Binary:
		return "Responders in each arm are binomial. The treatment's rate has a Beta(1, 1) prior. The treatment effect is the risk difference, treatment minus current control."
	case model.Weibull:
		text = "Times to event follow a Weibull proportional-hazards model, with hazard r·t^(r−1)·exp(β) in each group. The shape r is common to all groups and has an Exponential(1) prior. Each level β that is not linked to another has a normal prior with mean 0 and variance 1000. The treatment effect is the log hazard ratio of treatment against current control."
	default:
		text = fmt.Sprintf("The hazard is constant within each of %d intervals", s.intervals())
		if edges := s.problem.Edges; len(edges) > 2 {
			text += strings.TrimRight(", cut at "+listed(edges[1:len(edges)-1])+" "+s.Text("time_unit"), " ")
		}
		text += ". The treatment effect is a log hazard ratio common to all intervals, with a normal prior of mean 0 and variance 100. "
		if b.Walk {
			text += fmt.Sprintf("The baseline log hazards follow a random walk: the first is normal with mean %.4g and variance %g² + s², and each step has variance %g² + u·s², where log s is normal with mean −1.386 and sd 0.707, and u is uniform on (0, 1).", b.Mean, b.SD, b.StepSD)
		} else {
			text += fmt.Sprintf("The baseline log hazards are independent and normal, with mean %.4g and sd %g.", b.Mean, b.SD)
		}
	}
	if len(s.set.Covariates) > 0 {
		text += " The log hazard is adjusted for " + strings.Join(s.set.Covariates, ", ") + ", centred at the current trial's means; each coefficient has a normal prior with mean 0 and variance 1000."
	}
	return text
}

func (s *Study) describePrior() string {
	spec, family := s.problem.Prior, s.problem.Family
	level := byEndpoint(s, "log hazard", "mean", "log odds")
	drift := "The historical controls share one " + level + ". The current control's differs from it by a drift that is normal with mean 0 and precision τ"
	text := ""
	switch spec.Kind {
	case prior.None:
		text = "No historical data are used."
	case prior.Separate:
		text = "The historical controls have a " + level + " of their own, which is not linked to the current control's."
	case prior.Pooled:
		text = "The historical and current controls are pooled: they share one " + level + "."
	case prior.Power:
		text = fmt.Sprintf("A power prior is used: the historical and current controls share one %s, and history's likelihood is raised to the power %g.", level, spec.A0)
	case prior.Fixed:
		text = fmt.Sprintf("%s = %g (a commensurate prior).", drift, spec.Tau)
	case prior.Gamma:
		text = fmt.Sprintf("%s, where τ has a gamma prior with shape %g and rate %g (a commensurate prior).", drift, spec.Shape, spec.Rate)
	case prior.SpikeSlab:
		subject := drift + ". τ"
		if family == model.Normal {
			subject = "The current control's mean has a normal prior, centred at history's mean, with variance σ²/E. The number of patients borrowed, E,"
		}
		text = fmt.Sprintf("%s is uniform between %g and %g with probability %g, and otherwise equals %g (a spike-and-slab prior).", subject, spec.SlabLow, spec.SlabHigh, spec.SlabProb, spec.Spike)
	case prior.Static:
		text = fmt.Sprintf("The current control's mean has a normal prior, centred at history's mean, that is worth %g patients.", spec.EHSS)
	case prior.EmpiricalBayes:
		text = fmt.Sprintf("The current control's mean has a normal prior, centred at history's mean. Its worth in patients maximises the marginal likelihood, up to %g (empirical Bayes).", spec.MaxEHSS)
	case prior.MAP:
		text = s.describeMAP(level)
	}
	switch b := s.problem.Baseline; {
	case family == model.Piecewise && (spec.Kind.Commensurate() || spec.Kind == prior.MAP):
		text += " This holds in each interval, and each has its own τ."
	case family == model.Binary && (spec.Kind.Commensurate() || spec.Kind == prior.MAP):
		text += fmt.Sprintf(" History's mean log odds has a normal prior with mean %g and sd %g.", b.Mean, b.SD)
	case family == model.Binary && spec.Kind != prior.Separate:
		text += " The control's rate starts from a Beta(1, 1) prior."
	case family == model.Normal && spec.Kind == prior.MAP && !math.IsInf(b.SD, 1):
		text += fmt.Sprintf(" μ has a normal prior with mean %g and sd %g.", b.Mean, b.SD)
	}
	return text
}

func (s *Study) describeMAP(level string) string {
	spec := s.problem.Prior
	text := fmt.Sprintf("A meta-analytic-predictive prior is used: each study's control %s is normal with mean μ and sd τ, and τ is half-normal with scale %g.", level, spec.TauScale)
	if slices.Min(spec.EXWeight) == 1 {
		return text + " The current trial is exchangeable with the historical ones."
	}
	other := fmt.Sprintf("its %s is normal about the MAP prior's mean with sd %g", level, spec.NEXSD)
	switch {
	case s.problem.Family == model.Binary:
		other = "its rate is Beta(1, 1)"
	case s.problem.Family == model.Normal:
		other += "·σ"
	case s.problem.Family == model.Weibull:
		other = fmt.Sprintf("its log hazard is normal about μ with sd %g", spec.NEXSD)
	case spec.NEXMean != nil:
		other = fmt.Sprintf("its log hazard is normal with mean %s and sd %g", listed(spec.NEXMean), spec.NEXSD)
	}
	return fmt.Sprintf("%s The current trial is exchangeable with prior probability %s; otherwise %s.", text, listed(spec.EXWeight), other)
}

func (s *Study) describeDecision() string {
	d, side := s.problem.Decision, "above"
	if d.LowerIsBetter {
		side = "below"
	}
	return fmt.Sprintf("The trial succeeds if the posterior probability that the %s is %s %.4g exceeds %g. Intervals are 95%% and equal-tailed.",
		s.effectName(), side, byEndpoint(s, math.Exp(d.Margin), d.Margin, d.Margin), d.Threshold)
}

func (p *plan) describe() string {
	d := p.design
	controls, treated := d.FirstStage()
	text := fmt.Sprintf("The design enrols %d patients, %d to treatment and %d to control.", d.Patients, treated, controls)
	if d.Interim > 0 {
		text = fmt.Sprintf("The design enrols %d patients. Of the first %d, %d go to treatment and %d to control; one interim fit then sets the chance of treatment for the rest, so as to balance the arms' information, borrowed controls included.",
			d.Patients, d.Interim, treated, controls)
	}
	switch p.set.Endpoint {
	case data.Normal:
		text += fmt.Sprintf(" At no drift the true control mean is history's; the true sd is %g.", d.SD)
	case data.Binary:
		text += fmt.Sprintf(" At no drift the true control rate is %g.", d.Rate)
	default:
		text += p.describeFollowUp()
	}
	if d.Redrawn {
		return text + " History is drawn anew, at no drift, for each simulated trial."
	}
	return text + " History stays as observed."
}

func (p *plan) describeFollowUp() string {
	truth, unit, text := p.design.Survival, p.Text("time_unit"), ""
	if unit == "" {
		unit = "units of time"
	}
	if truth.AccrualRate > 0 {
		text = fmt.Sprintf(" Patients enter evenly over %.3g %s.", float64(p.design.Patients)/truth.AccrualRate, unit)
	}
	switch {
	case truth.CensorMean != nil:
		text += fmt.Sprintf(" Censoring times are normal, with means %s (history, control, treatment) and sd %g.", listed(truth.CensorMean), truth.CensorSD)
	case truth.Events > 0:
		text += fmt.Sprintf(" The analysis takes place at event %d.", truth.Events)
	default:
		text += fmt.Sprintf(" The analysis takes place %g %s after accrual ends.", truth.FollowUp, unit)
	}
	if truth.DropoutRate > 0 {
		text += fmt.Sprintf(" The hazard of dropping out is %g.", truth.DropoutRate)
	}
	return text + fmt.Sprintf(" At no drift the controls' true survival is Weibull, with median %g %s and shape %g.", truth.Median, unit, truth.Shape)
}
