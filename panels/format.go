package panels

import (
	"math"
	"strconv"
	"strings"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/panels/internal/plot"
)

const missing = "–"

func fixed(x float64, decimals int) string {
	switch {
	case !plot.Finite(x):
		return missing
	case math.Abs(x) >= 1e7:
		return strconv.FormatFloat(x, 'e', 1, 64)
	}
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// whole writes a count, its thousands set apart.
func whole(x float64) string {
	text := fixed(x, 0)
	for at := len(text) - 3; at > 0 && text[at-1] != '-' && math.Abs(x) < 1e7; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// decimalsFor gives numbers of about this size the wanted significant digits.
func decimalsFor(size float64, digits int) int {
	if size == 0 || !plot.Finite(size) {
		return digits - 1
	}
	return max(0, min(8, digits-1-int(math.Floor(math.Log10(math.Abs(size))))))
}

func significant(x float64) string { return fixed(x, decimalsFor(x, 3)) }

// brief writes a setting without trailing zeros.
func brief(x float64) string {
	text := significant(x)
	if strings.Contains(text, ".") && !strings.Contains(text, "e") {
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

func percent(x float64) string {
	if !plot.Finite(x) {
		return missing
	}
	return fixed(100*x, 1) + "%"
}

// probability never rounds to certainty.
func probability(p float64) string {
	switch {
	case p > 0.9995:
		return ">0.999"
	case p < 0.0005:
		return "<0.001"
	default:
		return fixed(p, 3)
	}
}

func optional(x *float64, format func(float64) string) string {
	if x == nil {
		return missing
	}
	return format(*x)
}

func ratioText(ratio float64) string {
	switch {
	case math.IsInf(ratio, 1):
		return "single arm"
	case ratio < 1:
		return "1:" + brief(1/ratio)
	default:
		return brief(ratio) + ":1"
	}
}

// interval writes a median and its 95% interval.
func interval(v engine.Summary, format func(float64) string) string {
	return format(v.Median) + " (" + format(v.Lower) + " to " + format(v.Upper) + ")"
}

// compact shortens a written interval with a dash, or with a comma where a dash could be read as a minus sign.
func compact(interval string, signed bool) string {
	if signed {
		return strings.Replace(interval, " to ", ", ", 1)
	}
	return strings.Replace(interval, " to ", "–", 1)
}

func percentInterval(median, lower, upper float64) string {
	return fixed(100*median, 0) + "% (" + fixed(100*lower, 0) + "–" + fixed(100*upper, 0) + ")"
}

// plainInterval writes a summary to the precision that its width warrants.
func plainInterval(v engine.Summary) string {
	decimals := decimalsFor(v.Upper-v.Lower, 2)
	return interval(v, func(x float64) string { return fixed(x, decimals) })
}

func hazardRatio(logRatio float64) string {
	switch ratio := math.Exp(logRatio); {
	case ratio >= 1000:
		return ">999"
	case ratio < 0.005:
		return "<0.01"
	default:
		return fixed(ratio, min(2, decimalsFor(ratio, 3)))
	}
}

// effectFormat writes effects as people read them: survival's as hazard ratios.
func (s *Scene) effectFormat(v engine.Summary) func(float64) string {
	if s.survival() {
		return hazardRatio
	}
	return func(x float64) string { return fixed(x, max(decimalsFor(v.Upper-v.Lower, 2), 1)) }
}

func (s *Scene) effectText(v engine.Summary) string { return interval(v, s.effectFormat(v)) }

func (s *Scene) effectName() string {
	switch s.Study.Text("endpoint") {
	case "survival":
		return "Hazard ratio"
	case "binary":
		return "Risk difference"
	default:
		return "Mean difference"
	}
}

func (s *Scene) effectAxis(r span) plot.Axis {
	axis := r.axis(plot.Linear)
	if s.survival() {
		axis.Scale = plot.Exp
	}
	axis.Label = "← treatment better · control better →"
	if s.Study.Text("decision.better") == "higher" {
		axis.Label = "← control better · treatment better →"
	}
	return axis
}

func (s *Scene) number(key string) float64 {
	x, _ := s.Study.Number(key)
	return x
}

func (s *Scene) timeUnit() string {
	if unit := s.Study.Text("time_unit"); unit != "" {
		return unit
	}
	return "time"
}

// Headline gives the fit's main figures in short phrases, the most important first.
func (s *Scene) Headline() []string {
	fit := s.Results.Own.Fit
	if fit == nil {
		return nil
	}
	var phrases []string
	if fit.Effect != nil {
		name := "difference"
		if s.survival() {
			name = "HR"
		}
		phrases = append(phrases, name+" "+s.effectText(fit.Effect.Summary), "P(benefit) "+optional(fit.ProbBenefit, probability))
	}
	if fit.EHSS != nil {
		phrases = append(phrases, "EHSS "+whole(*fit.EHSS)+ofHistory(fit))
	}
	if fit.EquivalentControls != nil && s.survival() {
		phrases = append(phrases, "worth "+whole(*fit.EquivalentControls)+" controls")
	}
	if fit.PriorEvents != nil {
		phrases = append(phrases, "prior worth "+whole(*fit.PriorEvents)+" events")
	}
	if fit.PriorESS != nil {
		phrases = append(phrases, "prior ESS "+whole(*fit.PriorESS))
	}
	if fit.BorrowProb != nil && *fit.BorrowProb < 1 {
		phrases = append(phrases, s.weightName()+" "+fixed(*fit.BorrowProb, 2))
	}
	return phrases
}

func (s *Scene) weightName() string {
	if s.Study.Text("prior.kind") == "spike-slab" {
		return "P(spike)"
	}
	return "P(exchangeable)"
}

func ofHistory(fit *engine.Analysis) string {
	switch history := fit.Data.History; {
	case fit.EHSSUnit == "events" && history.Events != nil && *history.Events > 0:
		return " of " + whole(*history.Events) + " events"
	case history.Patients != nil && *history.Patients > 0:
		return " of " + whole(float64(*history.Patients))
	default:
		return ""
	}
}
