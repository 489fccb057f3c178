package explorer

import (
	"bytes"
	"context"
	"strings"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/panels"
)

// sample checks the fit by MCMC. A dialog holds the settings still meanwhile, so that the two answers belong together.
func (m *model) sample() {
	study := m.study
	started := m.start("sampling", func(ctx context.Context, o engine.Options) func() {
		check, err := engine.Sample(ctx, study, o)
		return func() {
			if err != nil {
				m.inform("Cannot sample", err.Error())
			} else {
				m.showCheck(check)
			}
		}
	})
	if !started {
		return
	}
	m.dialog = &progress{"MCMC check", "A sampler that shares no approximation with the fast answer is fitting " + study.Label() + "."}
}

func (m *model) showCheck(check *engine.Check) {
	scene := panels.Scene{Study: m.study, Check: check}
	m.dialog = &reader{
		title: "MCMC check of " + m.study.Label(), wide: true,
		lines: func(width int) []string {
			lines := panels.Sampler.Draw(&scene, m.paint.Theme, width, len(check.MCMC.Quantities)+16).Lines
			for strings.TrimSpace(lines[len(lines)-1]) == "" {
				lines = lines[:len(lines)-1]
			}
			return lines
		},
		answers: []answer{{hint{"w", "write the draws"}, func() { m.writeDraws(check) }}},
	}
}

func (m *model) writeDraws(check *engine.Check) {
	m.askPath("Write the draws", "One CSV row for each draw.", m.stem()+"-draws.csv", ".csv", func(path string) error {
		var content bytes.Buffer
		if err := check.WriteDraws(&content); err != nil {
			return err
		}
		if err := engine.WriteFile(path, content.Bytes(), 0o644); err != nil {
			return err
		}
		m.tell("Wrote the draws to " + path)
		return nil
	})
}
