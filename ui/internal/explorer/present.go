package explorer

import (
	"fmt"
	"image"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

const (
	sentenceRows = 3
	// presentationRows lie under the plot: the sentence, the slider and the hints.
	presentationRows = sentenceRows + 2
)

func (m *model) presentationTitle() string {
	p, slide := m.paint, m.study.Label()
	switch {
	case m.tour >= 0:
		slide = fmt.Sprintf("%d of %d: %s", m.tour+1, len(tourSteps), tourSteps[m.tour].title)
	case m.slide >= 0:
		slide = fmt.Sprintf("%d of %d: %s", m.slide+1, len(m.study.Pins()), m.study.Pins()[m.slide])
	}
	right := p.Paint(p.Accent, p.Cut(slide, m.width/2)) + " "
	return widget.Ends(" "+m.studyName(m.width-ansi.StringWidth(right)-2), right, m.width)
}

// presentationFooter is one plain sentence over one slider.
func (m *model) presentationFooter() []string {
	p := m.paint
	panel, _ := m.zoomed()
	style, sentence := p.Strong, panel.Sentence(&m.scene)
	if m.tour >= 0 && m.scene.Results.Own.Fit != nil {
		sentence = tourSteps[m.tour].say(&m.scene)
	}
	if dim, _ := m.outdated(panel); dim {
		style = p.Faint
	}
	width := min(m.width-2, 110)
	wrapped := p.Wrap(sentence, width)
	if len(wrapped) > sentenceRows {
		wrapped[sentenceRows-1] = p.Cut(strings.Join(wrapped[sentenceRows-1:], " "), width)
	}
	centred := func(line string) string {
		return widget.Fit(strings.Repeat(" ", max(0, m.width-ansi.StringWidth(line))/2)+line, m.width)
	}
	var lines []string
	for _, line := range append(wrapped, make([]string, sentenceRows)...)[:sentenceRows] {
		lines = append(lines, centred(p.Paint(style, line)))
	}
	width = min(m.width, 64)
	left := (m.width - width) / 2
	m.frame.addControl(m.focused(), image.Rect(left, m.height-2, left+width, m.height-1))
	lines = append(lines, centred(m.controlLine(m.focused(), width)))
	switch message := m.message(true); {
	case message.warning:
		return append(lines, p.Cell(p.Warning, " "+message.text, m.width))
	case m.job != nil || !m.scene.Results.Settled:
		right := p.Paint(p.Warning, m.trials()) + m.activity() + " "
		return append(lines, widget.Ends(" "+m.keyHints(m.hints(), m.width-ansi.StringWidth(right)-3), right, m.width))
	default:
		return append(lines, m.hintLine())
	}
}
