package engine

import (
	"fmt"
	"math"

	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
)

// effectName names the effect as people quote it.
func (s *Study) effectName() string {
	return byEndpoint(s, "hazard ratio", "difference in means", "risk difference")
}

// onEffectScale writes it so. A difference is rounded by its interval's width, as the tables round it.
func (s *Study) onEffectScale(effect, width float64) string {
	if s.set.Endpoint == data.Survival {
		if ratio := math.Exp(effect); ratio < 0.1 || ratio >= 100 {
			return fmt.Sprintf("%.2g", ratio)
		}
		return fmt.Sprintf("%.2f", math.Exp(effect))
	}
	if !(width > 1e-9 && width < 1e7) {
		return brief(effect)
	}
	decimals := max(0, 2-int(math.Floor(math.Log10(width))))
	if math.Abs(effect) < 0.5*math.Pow10(-decimals) {
		effect = 0 // never -0.000
	}
	return fmt.Sprintf("%.*f", decimals, effect)
}

func percent(p float64) string {
	switch {
	case p > 0.9995:
		return "over 99.9%"
	case p < 0.0005:
		return "under 0.1%"
	default:
		return fmt.Sprintf("%.1f%%", 100*p)
	}
}

func (s *Study) finding(a *Analysis) string {
	switch {
	case a.Effect == nil && s.set.Control.Empty():
		return "The current trial has no patients yet, so this is the prior alone."
	case a.Effect == nil:
		return "The current trial has controls only, so there is no treatment effect to estimate."
	}
	verdict := "does not exceed"
	if *a.Success {
		verdict = "exceeds"
	}
	width := a.Effect.Upper - a.Effect.Lower
	return fmt.Sprintf("The %s is %s (95%% interval %s to %s). The probability of benefit, %s, %s the threshold of %.5g%%.",
		s.effectName(), s.onEffectScale(a.Effect.Median, width), s.onEffectScale(a.Effect.Lower, width), s.onEffectScale(a.Effect.Upper, width),
		percent(*a.ProbBenefit), verdict, 100*s.problem.Decision.Threshold)
}

// conflict warns when the drift's 95% interval, from the data alone, misses 0.
func (s *Study) conflict(likelihood *numeric.Density) string {
	if likelihood == nil {
		return ""
	}
	drift := likelihood.Summary()
	if drift.Lower <= 0 && drift.Upper >= 0 {
		return ""
	}
	shown := func(x float64) string { return byEndpoint(s, brief(math.Exp(x)), brief(x), brief(math.Exp(x))) }
	direction, flatters := "worse", "hides a benefit"
	if (drift.Median < 0) == s.problem.Decision.LowerIsBetter {
		direction, flatters = "better", "flatters the treatment"
	}
	return fmt.Sprintf("History and the current controls conflict: the current controls do %s (%s %s, 95%% interval %s to %s), so borrowing %s.",
		direction, byEndpoint(s, "hazard ratio", "difference", "odds ratio"), shown(drift.Median), shown(drift.Lower), shown(drift.Upper), flatters)
}

// warn adds the notices that keep a figure from being misread.
func (s *Study) warn(a *Analysis) {
	note := func(when bool, text string) {
		if when {
			a.Notices = append(a.Notices, text)
		}
	}
	control, treatment, isSurvival := &s.set.Control, &s.set.Treatment, s.set.Endpoint == data.Survival
	note(a.Effect != nil && control.Empty(), "This is a single arm: its control level, and so its effect, rests on history alone.")
	note(isSurvival && !control.Empty() && control.Events == 0,
		"The control arm has no events, so the data bound its hazard only from above: the EHSS, and without borrowing the effect, rest on the vague prior.")
	note(isSurvival && !treatment.Empty() && treatment.Events == 0,
		"The treatment arm has no events, so the data bound the hazard ratio only from above: its mean, sd and lower end rest on the vague prior.")
	note(a.EHSS != nil && *a.EHSS <= -0.5 && s.problem.Prior.Kind != prior.Separate,
		"The EHSS is negative: doubt over whether history applies has made the posterior wider than it is without borrowing.")
	note(!isSurvival && !s.given.Decision.Better.Set && a.ProbBenefit != nil && *a.ProbBenefit < 0.25,
		`Higher values are taken as better, and the treatment falls short. If lower is better, set decision.better = "lower".`)
	note(a.EHSSUnit == "events", "History is an interval table, so the EHSS counts events, not patients.")
	if s.problem.HeavyTails(s.scale()) {
		a.Method += "; the drift's far tails are cut off"
		note(true, "With no control events this prior's tails are too heavy for a stable mean and sd: use the median and the interval, or a lighter-tailed prior.")
	}
}
