package explorer

import (
	"slices"

	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// glossary explains the words on the screen.
var glossary = [][2]string{
	{"drift", "How far the current controls lie from history. At 0 history is right."},
	{"EHSS", "Effective historical sample size: the precision gained by borrowing, counted in historical patients."},
	{"no borrowing", "The current trial alone."},
	{"pooled", "History taken as if it had been randomized in the current trial."},
	{"type I error", "The chance that a treatment without benefit is declared to work."},
	{"power", "The chance that a real benefit is found."},
	{"mouse", "Click a view, drag a slider, click a curve to read it or a title to zoom. Hold Shift to select text."},
}

// helpLines sets the keys in as many columns as fit, above the glossary.
func (m *model) helpLines(width int) []string {
	const columnWidth, keyWidth = 37, 10
	p := m.paint
	var groups [][]string
	total := 0
	for _, group := range keyMap() {
		lines := []string{p.Paint(p.Strong, group.title)}
		for _, b := range group.bindings {
			lines = append(lines, p.Cell(p.Accent, b.label, keyWidth)+p.Paint(p.Plain, b.help))
		}
		groups, total = append(groups, lines), total+len(lines)
	}
	columns := make([][]string, max(1, min(width/columnWidth, 3)))
	at, rows := 0, 0
	for _, group := range groups {
		if len(columns[at]) > 0 && len(columns[at])+len(group)/2 > total/len(columns) && at+1 < len(columns) {
			at++
		}
		columns[at] = slices.Concat(columns[at], group)
		rows = max(rows, len(columns[at]))
	}
	lines := make([]string, rows)
	for _, column := range columns {
		for i, line := range append(column, make([]string, rows)...)[:rows] {
			lines[i] += widget.Fit(line, width/len(columns))
		}
	}
	lines = append(lines, "")
	for _, entry := range glossary {
		for _, line := range p.Wrap(entry[1], width-14) {
			lines, entry[0] = append(lines, p.Cell(p.Strong, entry[0], 14)+line), ""
		}
	}
	return lines
}

func (m *model) showNotices() {
	m.dialog = &reader{title: "Notices", lines: func(width int) []string {
		p := m.paint
		if m.results.oldFit {
			return p.Lines(p.Muted, "There is no fit for these settings yet.", width)
		}
		var lines []string
		for _, notice := range m.scene.Notices() {
			lines = append(append(lines, p.Lines(p.Warning, notice, width)...), "")
		}
		if lines == nil {
			lines = []string{"There are no notices.", ""}
		}
		if fit := m.scene.Results.Own.Fit; fit != nil {
			lines = append(lines, p.Lines(p.Muted, "Fit: "+fit.Method, width)...)
		}
		if curves := m.scene.Results.Own.Curves; curves != nil && m.curvesCurrent() {
			lines = append(lines, p.Lines(p.Muted, "Curves: "+curves.Method, width)...)
		}
		return lines
	}}
}
