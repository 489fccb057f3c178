package explorer

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// dialog is a box over the screen that takes the keys until it closes.
type dialog interface {
	key(m *model, key tea.KeyPressMsg)
	// content is given the room that there is.
	content(m *model, width, height int) sheet
}

type sheet struct {
	title string
	lines []string
	hints []hint
}

func (m *model) dialogBox() []string {
	p, width := m.paint, min(m.width, 76)
	if d, ok := m.dialog.(*reader); ok && d.wide || m.width < 90 {
		width = min(m.width, 122)
	}
	s := m.dialog.content(m, width-4, m.height-2)
	lines := s.lines[:min(len(s.lines), m.height-2)]
	if len(lines)+4 <= m.height {
		lines = slices.Concat([]string{""}, lines, []string{""})
	}
	for i, line := range lines {
		lines[i] = " " + widget.Fit(line, width-3)
	}
	return p.Box(p.Top(p.Paint(p.Accent, s.title), "", width), lines, p.Bottom("", m.keyHints(s.hints, width-4), width))
}

// reader shows text that may need scrolling. An answer's key closes it and acts.
type reader struct {
	title   string
	lines   func(width int) []string
	wide    bool
	answers []answer
	// otherwise, if it is set, takes any other key once the reader has closed.
	otherwise func(tea.KeyPressMsg)
	skip      int
}

type answer struct {
	hint
	act func()
}

// inform shows a message that is too important, or too long, for the message line.
func (m *model) inform(title string, paragraphs ...string) *reader {
	r := &reader{title: title, lines: func(width int) []string {
		var lines []string
		for _, paragraph := range paragraphs {
			for line := range strings.Lines(paragraph) {
				lines = append(lines, m.paint.Wrap(line, width)...)
			}
			lines = append(lines, "")
		}
		return lines[:len(lines)-1]
	}}
	m.dialog = r
	return r
}

func (r *reader) key(m *model, key tea.KeyPressMsg) {
	name := key.String()
	if i := slices.IndexFunc(r.answers, func(a answer) bool { return strings.ToLower(a.key) == name }); i >= 0 {
		m.dialog = nil
		r.answers[i].act()
		return
	}
	if r.otherwise != nil {
		m.dialog = nil
		r.otherwise(key)
		return
	}
	switch name {
	case "up", "k":
		r.skip--
	case "down", "j":
		r.skip++
	case "pgup", "b":
		r.skip -= 10
	case "pgdown", "space":
		r.skip += 10
	case "esc", "enter", "q", "?", "n":
		m.dialog = nil
	}
}

func (r *reader) content(_ *model, width, height int) sheet {
	s := sheet{title: r.title, lines: r.lines(width)}
	r.skip = max(0, min(r.skip, len(s.lines)-height))
	if len(s.lines) > height {
		s.hints = []hint{{"↑↓", "scroll"}}
	}
	s.lines = s.lines[r.skip:]
	for _, a := range r.answers {
		s.hints = append(s.hints, a.hint)
	}
	s.hints = append(s.hints, hint{"Esc", "close"})
	return s
}

// prompt asks for one line, and stays open with the reason if that is refused.
type prompt struct {
	title, about, refusal string
	field                 *widget.Field
	accept                func(text string) error
}

func newPrompt(title, about, offer string, accept func(string) error) *prompt {
	return &prompt{title: title, about: about, field: widget.Offer(offer), accept: accept}
}

func (d *prompt) paste(text string) { d.field.Insert(text) }

func (d *prompt) key(m *model, key tea.KeyPressMsg) {
	switch key.String() {
	case "esc":
		m.dialog = nil
	case "enter":
		m.dialog = nil
		if err := d.accept(strings.TrimSpace(d.field.String())); err != nil {
			m.dialog, d.refusal = d, err.Error()
		}
	default:
		d.field.Key(key)
	}
}

func (d *prompt) content(m *model, width, _ int) sheet {
	p := m.paint
	lines := append(p.Lines(p.Muted, d.about, width), "", p.Paint(p.Accent, "› ")+p.Field(d.field, width-2))
	if d.refusal != "" {
		lines = append(append(lines, ""), p.Lines(p.Warning, d.refusal, width)...)
	}
	return sheet{d.title, lines, []hint{{"Enter", "accept"}, {"Esc", "cancel"}}}
}
