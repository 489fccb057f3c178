package explorer

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// list offers items to choose from. Typing narrows them.
type list struct {
	title, about string
	items        []item
	at           int
	filter       widget.Field
	// typed, if it is set, makes an item of text that matches none; cancel is what Esc does besides closing.
	typed  func(text string) item
	cancel func()
}

type item struct {
	label, detail string
	choose        func()
}

func (l *list) matches() []item {
	text := l.filter.String()
	has := func(in string) bool { return strings.Contains(strings.ToLower(in), strings.ToLower(text)) }
	var byLabel, byDetail []item
	for _, it := range l.items {
		switch {
		case strings.EqualFold(it.label, text):
			byLabel = slices.Insert(byLabel, 0, it)
		case has(it.label):
			byLabel = append(byLabel, it)
		case has(it.detail) && l.typed == nil:
			byDetail = append(byDetail, it)
		}
	}
	if byLabel == nil && l.typed != nil && text != "" {
		return []item{l.typed(text)}
	}
	return append(byLabel, byDetail...)
}

func (l *list) paste(text string) {
	l.filter.Insert(text)
	l.at = 0
}

func (l *list) key(m *model, key tea.KeyPressMsg) {
	items := l.matches()
	moves := map[string]int{"up": -1, "shift+tab": -1, "down": 1, "tab": 1, "pgup": -10, "pgdown": 10}
	if l.typed == nil && l.filter.String() == "" {
		moves["k"], moves["j"] = -1, 1
	}
	switch name := key.String(); {
	case name == "esc":
		m.dialog = nil
		if l.cancel != nil {
			l.cancel()
		}
	case name == "enter":
		if l.at < len(items) {
			m.dialog = nil
			items[l.at].choose()
		}
	case moves[name] != 0:
		l.at = max(0, min(len(items)-1, l.at+moves[name]))
	default:
		before := l.filter.String()
		if l.filter.Key(key); l.filter.String() != before {
			l.at = 0
		}
	}
}

func (l *list) content(m *model, width, height int) sheet {
	p, items := m.paint, l.matches()
	var lines []string
	for paragraph := range strings.Lines(l.about) {
		lines = append(lines, p.Wrap(paragraph, width)...)
	}
	if lines != nil {
		lines = append(lines[:min(len(lines), height/2)], "")
	}
	labels := 0
	for _, it := range items {
		labels = max(labels, min(p.Width(it.label), width*2/3))
	}
	rows := min(max(len(l.items), 1), height-len(lines)-2, 20)
	skip := max(0, min(l.at-rows/2, len(items)-rows))
	for i := skip; i < skip+rows; i++ {
		switch {
		case i >= len(items):
			lines = append(lines, "")
		case i == l.at:
			lines = append(lines, p.Cell(p.Selected, "▸ "+widget.Fit(p.Cut(items[i].label, labels), labels)+"  "+items[i].detail, width))
		default:
			lines = append(lines, "  "+p.Cell(p.Plain, items[i].label, labels)+"  "+p.Cell(p.Muted, items[i].detail, width-labels-4))
		}
	}
	footer := p.Paint(p.Muted, "Type to narrow the list.")
	if l.filter.String() != "" {
		footer = p.Paint(p.Accent, "› ") + p.Field(&l.filter, width-12)
	}
	if skip+rows < len(items) {
		footer = widget.Ends(footer, p.Paint(p.Muted, "↓ more"), width)
	}
	return sheet{l.title, append(lines, "", footer), []hint{{"↑↓", "move"}, {"Enter", "choose"}, {"Esc", "cancel"}}}
}
