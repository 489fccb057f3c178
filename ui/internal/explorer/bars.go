package explorer

import (
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// studyName is the title within a width; the word synthetic is never cut from it.
func (m *model) studyName(width int) string {
	p, label := m.paint, ""
	if m.study.Synthetic() {
		label = " (synthetic data)"
	}
	return p.Paint(p.Strong, p.Cut(m.study.Text("title"), width-len(label))) + p.Paint(p.Warning, label)
}

func (m *model) titleLine() string {
	p, right := m.paint, m.activity()+" "
	if notices := len(m.scene.Notices()); notices > 0 && !m.results.oldFit {
		badge := "! 1 notice (n)"
		if notices > 1 {
			badge = fmt.Sprintf("! %d notices (n)", notices)
		}
		right = p.Paint(p.Warning, badge) + "  " + right
	}
	left, room := p.Paint(p.Accent, " borrowlab")+p.Paint(p.Muted, " · "), m.width-ansi.StringWidth(right)-14
	if room < 24 {
		left, room = " ", room+12
	}
	return widget.Ends(left+m.studyName(room), right, m.width)
}

func (m *model) curvesCurrent() bool { return !m.results.stale(engine.PartCurves) }

// activity says what is being computed, or that all is done.
func (m *model) activity() string {
	p, results := m.paint, m.scene.Results
	switch {
	case m.job != nil && m.job.done > 0:
		return p.Paint(p.Accent, m.job.name) + " " + p.Bar(m.job.done, 8) + fmt.Sprintf(" %2.0f%%", 100*m.job.done)
	case m.job != nil:
		return p.Paint(p.Accent, m.job.name+"…")
	case m.study == nil:
		return ""
	case results.Err != nil:
		return p.Paint(p.Warning, "no fit")
	case !results.Settled:
		return p.Paint(p.Muted, "working…")
	default:
		return p.Paint(p.Good, " ready ✓")
	}
}

func (m *model) viewName(view int, short bool) string {
	switch {
	case view == outcomeView && m.study.Text("endpoint") != "survival":
		return "Forest"
	case short:
		return views[view].short
	default:
		return views[view].name
	}
}

func (m *model) tabLine() string {
	p, line, x := m.paint, "", 0
	for view := range views {
		name, pad := m.viewName(view, m.width < 100), ""
		if m.width < 80 && view != m.view {
			name = name[:3]
		}
		if m.width >= 100 {
			pad = " "
		}
		if view == 0 || pad == "" {
			line, x = line+" ", x+1
		}
		digit := strconv.Itoa(view + 1)
		if view == m.view {
			line += p.Paint(p.Selected, pad+digit+" "+name+pad)
		} else {
			line += pad + p.Paint(p.Muted, digit) + " " + name + pad
		}
		size := 2*len(pad) + 2 + len(name)
		m.frame.tabs = append(m.frame.tabs, image.Rect(x, 1, x+size, 2))
		x += size
	}
	return widget.Fit(line, m.width)
}

// statusLine gives the fit's main figures, and how many simulated trials are behind the curves.
func (m *model) statusLine() string {
	p, style, line := m.paint, m.paint.Strong, " "
	if m.results.oldFit {
		style, line = p.Faint, " older settings: "
	}
	right := p.Fold(m.trials())
	for i, phrase := range m.scene.Headline() {
		room := m.width - p.Width(right) - 2
		if i > 0 {
			phrase = " · " + phrase
		}
		if i < 3 && p.Width(line+phrase) > room {
			right, room = "", m.width
		}
		if p.Width(line+phrase) > room {
			break
		}
		line += phrase
	}
	if m.scene.Results.Own.Fit == nil {
		line = ""
	}
	return widget.Ends(p.Paint(style, line), p.Paint(p.Muted, right), m.width)
}

// trials is the number behind the curve that has the fewest.
func (m *model) trials() string {
	results := m.scene.Results
	curves := results.Own.Curves
	for _, other := range append([]engine.Variant{results.NoBorrowing, results.Pooled}, results.Pins...) {
		if curves != nil && other.Curves != nil && other.Curves.Done < other.Curves.Total && other.Curves.Done < curves.Done && !results.Settled {
			curves = other.Curves
		}
	}
	switch {
	case curves == nil || m.needs()&engine.PartCurves == 0 || !m.curvesCurrent():
		return ""
	case curves.Total == 0:
		return "exact curves "
	case m.width < 100:
		return fmt.Sprintf("%*d trials ", len(strconv.Itoa(curves.Total)), curves.Done)
	default:
		return fmt.Sprintf("%*d trials a point ", len(strconv.Itoa(curves.Total)), curves.Done)
	}
}

// messageLine has the last message, or else says what the chosen control does. With a panel zoomed it has that
// control too.
func (m *model) messageLine() string {
	p, c, left := m.paint, m.focused(), ""
	style, text := p.Muted, c.Label+": "+c.Help
	if m.zoom >= 0 {
		width := sidebarWidth(m.width)
		left, text = m.controlLine(c, width), c.Help
		m.frame.addControl(c, image.Rect(0, m.height-2, width, m.height-1))
	}
	if message := m.message(m.zoom >= 0); message.warning {
		style, text = p.Warning, message.text
	} else if message.text != "" {
		style, text = p.Good, message.text
	} else if p.Width(text) >= m.width {
		text = c.Help
	}
	return left + " " + p.Cell(style, text, m.width-1-ansi.StringWidth(left))
}

// message is what the user should be told just now; complaints are among it when the sidebar is hidden.
func (m *model) message(sidebarHidden bool) note {
	switch {
	case sidebarHidden && m.complaint() != "":
		return note{m.complaint(), true}
	case m.note.text == "" && m.keeper != nil && m.keeper.Err() != nil && !m.toldOfKeeper:
		m.toldOfKeeper = true
		m.warn("Settings cannot be kept for a resume, so save them: " + m.keeper.Err().Error())
	}
	return m.note
}

func (m *model) hintLine() string {
	right := ""
	if m.typing == nil {
		right = m.keyHints([]hint{{"?", "help"}, {"q", "quit"}}, m.width) + " "
	}
	return widget.Ends(" "+m.keyHints(m.hints(), m.width-ansi.StringWidth(right)-3), right, m.width)
}

// keyHints joins as many hints as fit.
func (m *model) keyHints(hints []hint, width int) string {
	p := m.paint
	var shown []string
	for _, h := range hints {
		if width -= p.Width(h.key+h.does) + 3; width < -2 {
			break
		}
		shown = append(shown, p.Paint(p.Accent, h.key)+" "+p.Paint(p.Muted, h.does))
	}
	return strings.Join(shown, "  ")
}
