package panels

import (
	"slices"

	"github.com/borrowlab/borrowlab/panels/internal/plot"
)

// Notices lists the warnings of the fit and of the simulation, each once.
func (s *Scene) Notices() []string {
	var notices []string
	add := func(texts ...string) {
		for _, text := range texts {
			if text != "" && !slices.Contains(notices, text) {
				notices = append(notices, text)
			}
		}
	}
	if fit := s.Results.Own.Fit; fit != nil {
		add(fit.Conflict)
		add(fit.Notices...)
	}
	if curves := s.Results.Own.Curves; curves != nil {
		add(curves.Notices...)
	}
	return notices
}

func (s *sheet) finding() {
	s.title("Finding")
	fit := s.Results.Own.Fit
	if fit == nil {
		s.absent("")
		return
	}
	paragraphs := []paragraph{{fit.Finding, plot.Plain}}
	for _, notice := range s.Notices() {
		paragraphs = append(paragraphs, paragraph{"! " + notice, plot.Warning})
	}
	s.prose(s.text(), paragraphs...)
}
