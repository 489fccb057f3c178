package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/prior"
)

// densityPoints is the number of places at which a density is drawn.
const densityPoints = 161

func (t *task) explainBorrowing() error {
	s, b := t.Study, &Borrowing{}
	post, err := t.posterior(t.ctx, s, model.Everything)
	if err != nil {
		return err
	}
	s.describeDrift(b, post, t.driftLikelihood(s))
	b.Hyper = s.hyperparameter(post)
	if s.problem.Family == model.Piecewise {
		if err := t.compareHazards(b); err != nil {
			return err
		}
	}
	if s.set.Endpoint == data.Survival && !s.usesControlsOnly() {
		// The band is on the same axis as the fit's, and at the same covariates.
		past := *s.set
		past.Control, past.Treatment = data.Group{}, data.Group{}
		alone := *s
		alone.problem.Data, alone.dataset = &past, &dataset{set: &past, dataKey: s.dataKey + " history"}
		if post, err = t.posterior(t.ctx, &alone, model.Everything); err != nil {
			return err
		}
		b.PriorBand = post.Bands[model.Control]
	}
	t.Borrowing = b
	return nil
}

func (t *task) compareHazards(b *Borrowing) error {
	if spec := t.Study.problem.Prior; spec.Kind == prior.MAP && slices.Min(spec.EXWeight) < 1 {
		exchangeable, err := t.Study.With("prior.ex_weight=1")
		if err != nil {
			return err
		}
		post, err := t.posterior(t.ctx, exchangeable, model.Everything)
		if err != nil {
			return err
		}
		b.Hazards = append(b.Hazards, NamedIntervals{exchangeable.Label(), post.Intervals})
	}
	for i, v := range []Variant{t.Own, t.NoBorrowing} {
		if v.Fit != nil && v.Fit.Intervals != nil && (i == 0 || v.Name != t.Own.Name) {
			b.Hazards = append(b.Hazards, NamedIntervals{v.Name, v.Fit.Intervals})
		}
	}
	return nil
}

// describeDrift draws each density as its mean over a narrow bin, so that a spike is never missed.
// The range depends on the data alone, and so holds still while the prior moves.
func (s *Study) describeDrift(b *Borrowing, post *model.Posterior, likelihood *numeric.Density) {
	low, high := -1.5*s.scale(), 1.5*s.scale()
	if likelihood != nil {
		low, high = likelihood.Quantile(0.001), likelihood.Quantile(0.999)
		low, high = min(low, (low-high)/3), max(high, (high-low)/3)
	}
	step := (high - low) / (densityPoints - 1)
	low = step * math.Round(low/step) // a bin is centred on 0
	binned := func(below func(float64) float64) Line {
		line := Line{X: numeric.Even(low, low+step*(densityPoints-1), densityPoints), Y: make([]float64, densityPoints)}
		for i, x := range line.X {
			line.Y[i] = max(0, below(x+step/2)-below(x-step/2)) / step
		}
		return line
	}
	if likelihood != nil {
		b.DriftLikelihood = binned(likelihood.Below)
	}
	switch spec := s.problem.Prior; {
	case spec.Kind == prior.Pooled || spec.Kind == prior.Power:
		b.DriftPrior = binned(prior.Link{{}}.Below)
		b.DriftPosterior = b.DriftPrior
		return
	case post.DriftPrior.X != nil:
		b.DriftPrior = binned(post.DriftPrior.At)
	case spec.Kind == prior.MAP:
		weight := stat.Mean(spec.EXWeight, nil)
		b.DriftPrior = binned(func(x float64) float64 { return weight*post.Link.Below(x) + (1-weight)*numeric.NormalCDF(x/spec.NEXSD) })
	case post.Link != nil:
		b.DriftPrior = binned(post.Link.Below)
	}
	if post.DriftBelow.X != nil {
		b.DriftPosterior = binned(post.DriftBelow.At)
	}
}

// hyperAxis says how a hyperparameter is drawn.
type hyperAxis struct {
	Hyperparameter
	high, low float64
	// place maps a node's variance to the axis, and density is the continuous prior there.
	place   func(variance float64) float64
	density func(x float64) float64
}

func (s *Study) hyperAxis(post *model.Posterior) hyperAxis {
	spec := s.problem.Prior
	slab := func(x float64) float64 {
		if x < spec.SlabLow || x > spec.SlabHigh {
			return 0
		}
		return spec.SlabProb / (spec.SlabHigh - spec.SlabLow)
	}
	switch {
	case spec.Kind == prior.MAP:
		return hyperAxis{Hyperparameter: Hyperparameter{Label: "heterogeneity τ (sd)"}, high: roundStep(max(2.5*spec.TauScale, s.scale())), place: math.Sqrt,
			density: func(x float64) float64 { return 2 * math.Exp(numeric.LogNormal(x, spec.TauScale*spec.TauScale)) }}
	case s.set.Endpoint == data.Normal && spec.Kind != prior.Fixed && spec.Kind != prior.Gamma:
		most := 1 / post.Link[len(post.Link)-1].Variance
		if spec.SlabProb < 1 { // the slab may have been capped with the spike
			spec.SlabLow, spec.SlabHigh = min(spec.SlabLow, most), min(spec.SlabHigh, most)
		}
		return hyperAxis{Hyperparameter: Hyperparameter{Label: "EHSS"}, high: roundStep(1.1 * max(most, spec.MaxEHSS)), density: slab,
			place: func(variance float64) float64 { return 1 / variance }}
	}
	centre := math.Round(-2 * math.Log10(s.scale()))
	axis := hyperAxis{Hyperparameter: Hyperparameter{Label: "τ (precision)", Log: true}, low: centre - 1, high: centre + 5,
		place:   func(variance float64) float64 { return -math.Log10(variance) },
		density: func(x float64) float64 { return slab(math.Pow(10, x)) * math.Pow(10, x) * math.Ln10 }}
	bulk := max(spec.Tau, spec.Spike)
	if spec.Kind == prior.Gamma {
		logGamma, _ := math.Lgamma(spec.Shape)
		bulk, axis.density = spec.Shape/spec.Rate, func(x float64) float64 {
			scaled := spec.Rate * math.Pow(10, x)
			return math.Ln10 * math.Exp(spec.Shape*math.Log(scaled)-scaled-logGamma)
		}
	}
	axis.low, axis.high = min(axis.low, math.Floor(math.Log10(bulk))-1), max(axis.high, math.Ceil(math.Log10(bulk)+0.5))
	return axis
}

// hyperparameter draws the posterior as the prior times the likelihood, which is smooth between the nodes.
func (s *Study) hyperparameter(post *model.Posterior) *Hyperparameter {
	if len(post.Link) == 0 {
		return nil
	}
	axis := s.hyperAxis(post)
	var x, logRatio []float64
	for c, node := range post.Link {
		if node.Width == 0 {
			axis.Atoms = append(axis.Atoms, Atom{axis.place(node.Variance), math.Exp(node.LogWeight), post.LinkPosterior[c]})
		} else {
			x, logRatio = append(x, axis.place(node.Variance)), append(logRatio, math.Log(post.LinkPosterior[c]+1e-300)-node.LogWeight)
		}
	}
	if len(x) >= 4 {
		ratio := numeric.NewCurve(x, logRatio)
		axis.Prior.X = numeric.Even(axis.low, axis.high, densityPoints)
		axis.Posterior.X = axis.Prior.X
		for _, at := range axis.Prior.X {
			density, logFactor := axis.density(at), min(ratio.At(numeric.Clamp(at, x[0], x[len(x)-1])), slices.Max(logRatio)+1)
			axis.Prior.Y, axis.Posterior.Y = append(axis.Prior.Y, density), append(axis.Posterior.Y, math.Exp(math.Log(density)+logFactor))
		}
	}
	return &axis.Hyperparameter
}
