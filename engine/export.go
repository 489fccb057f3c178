package engine

import (
	"context"
	"math"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
	"github.com/borrowlab/borrowlab/engine/internal/jags"
	"github.com/borrowlab/borrowlab/engine/internal/model"
	"github.com/borrowlab/borrowlab/engine/internal/parallel"
)

// Export writes the study's model, data, initial values and run scripts for JAGS into dir, with the figures to expect,
// and returns their paths. It never overwrites a different file.
func Export(ctx context.Context, s *Study, dir string) (written []string, err error) {
	defer parallel.Rescue(&err)
	w := newWorkspace(0)
	fit, err := w.fit(ctx, s)
	if err != nil {
		return nil, err
	}
	if s.set.Control.Empty() && s.usesControlsOnly() {
		return nil, fault.New("prior.kind", "there is nothing to export: add current patients, or choose a prior that borrows")
	}
	post, err := w.posterior(ctx, s, model.Everything)
	if err != nil {
		return nil, err
	}
	problem, title := s.problem, s.Text("title")
	if problem.Prior.NEXMean = post.NEXMean; s.Synthetic() {
		title += " (synthetic data)"
	}
	exported, err := jags.Export(problem, title, expectations(s, fit), 0)
	if err != nil {
		return nil, err
	}
	var files []namedFile
	for _, file := range exported {
		files = append(files, namedFile{file.Name, file.Content})
	}
	return writeNew(dir, files)
}

func expectations(s *Study, fit *Analysis) (expected []jags.Expected) {
	blank := math.NaN()
	for _, q := range fit.summaries(s.set.Covariates) {
		expected = append(expected, jags.Expected{Name: q.name, Mean: q.Mean, SD: q.SD, Lower: q.Lower, Upper: q.Upper})
	}
	probability := func(name string, value *float64) {
		if value != nil {
			expected = append(expected, jags.Expected{Name: name, Mean: *value, SD: blank, Lower: blank, Upper: blank})
		}
	}
	probability("prob_benefit", fit.ProbBenefit)
	probability("borrow_prob", fit.BorrowProb)
	return expected
}
