package explorer

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// mostLines bounds the table that can be typed or pasted.
const mostLines = 500

// editor edits the summaries of a normal or binary endpoint, as lines of CSV.
type editor struct {
	lines   []*widget.Field
	at      int
	refusal string
}

func (m *model) editSummaries() {
	if m.study.Text("endpoint") == "survival" {
		m.tell("Summaries are for normal and binary endpoints: o opens normal-1 or spondylitis.")
		return
	}
	e := &editor{}
	for line := range strings.Lines(m.study.SummaryTable()) {
		e.lines = append(e.lines, widget.NewField(line))
	}
	e.lines = append(e.lines, widget.NewField(""))
	e.at = min(1, len(e.lines)-1)
	m.dialog = e
}

func (e *editor) newLine() {
	if len(e.lines) < mostLines {
		e.at++
		e.lines = slices.Insert(e.lines, e.at, widget.NewField(""))
	}
}

// paste takes rows copied from a spreadsheet or a paper.
func (e *editor) paste(text string) {
	rows := strings.FieldsFunc(strings.ReplaceAll(text, "\t", ","), func(r rune) bool { return r == '\n' || r == '\r' })
	for i, row := range rows {
		if i > 0 {
			e.newLine()
		}
		e.lines[e.at].Insert(row)
	}
}

func (e *editor) key(m *model, key tea.KeyPressMsg) {
	switch name := key.String(); {
	case name == "esc":
		m.dialog = nil
	case name == "enter" || name == "ctrl+s":
		e.apply(m)
	case name == "up":
		e.at = max(e.at-1, 0)
	case name == "down" || name == "tab":
		if e.at+1 < len(e.lines) {
			e.at++
		} else if e.lines[e.at].String() != "" {
			e.newLine()
		}
	case len(e.lines) > 1 && (name == "ctrl+x" || name == "backspace" && e.lines[e.at].String() == ""):
		e.lines = slices.Delete(e.lines, e.at, e.at+1)
		e.at = min(e.at, len(e.lines)-1)
	default:
		e.lines[e.at].Key(key)
	}
}

func (e *editor) apply(m *model) {
	var table strings.Builder
	for _, line := range e.lines {
		table.WriteString(line.String() + "\n")
	}
	text := strings.TrimRight(table.String(), "\n") + "\n"
	if text == m.study.SummaryTable() {
		m.dialog = nil
		return
	}
	study, err := m.study.WithTable(text)
	if err != nil {
		e.refusal = err.Error()
		return
	}
	m.dialog = nil
	m.try(study, nil)
	m.tell("The summaries are part of the study now: s saves them.")
}

func (e *editor) content(m *model, width, height int) sheet {
	p := m.paint
	lines := append(p.Lines(p.Muted, "One line for each arm of each study. The current trial is "+m.study.Reading().Current+
		", and the others are history. The last line is free for a new arm.", width), "")
	var refusal []string
	if e.refusal != "" {
		refusal = append([]string{""}, p.Lines(p.Warning, e.refusal, width)...)
		refusal = refusal[:min(len(refusal), 6)]
	}
	rows := min(len(e.lines), height-len(lines)-len(refusal))
	skip := max(0, min(e.at-rows/2, len(e.lines)-rows))
	for i := skip; i < skip+rows; i++ {
		if i == e.at {
			lines = append(lines, p.Paint(p.Accent, "▸ ")+p.Field(e.lines[i], width-2))
		} else {
			lines = append(lines, "  "+p.Cell(p.Plain, e.lines[i].String(), width-2))
		}
	}
	return sheet{"Summaries", append(lines, refusal...), []hint{{"Enter", "apply"}, {"Esc", "cancel"}, {"↑↓", "line"}, {"Ctrl-X", "delete line"}}}
}
