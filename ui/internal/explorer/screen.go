package explorer

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/panels"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// frame is a drawn screen, with the places in it that answer to the mouse.
type frame struct {
	text          string
	width, height int
	// hidden is how far the longest table can scroll.
	hidden   int
	tabs     []image.Rectangle
	controls []controlArea
	panels   []panelArea
}

func (m *model) draw() {
	if m.width == 0 || m.hold.active && m.frame.text == "" {
		return
	}
	m.frame = frame{width: m.width, height: m.height}
	var lines []string
	switch {
	case m.tooSmall():
		lines = m.paint.Wrap(fmt.Sprintf("The window is too small: it is %d×%d, and borrowlab needs %d×%d. q quits.",
			m.width, m.height, leastWidth, leastHeight), m.width)
		lines = lines[:min(len(lines), m.height)]
		for i, line := range lines {
			lines[i] = widget.Fit(line, m.width)
		}
	case m.study == nil:
		lines = slices.Repeat([]string{widget.Fit("", m.width)}, m.height)
		lines[0] = widget.Ends(m.paint.Paint(m.paint.Accent, " borrowlab"), m.activity()+" ", m.width)
	case m.presenting:
		lines = slices.Concat([]string{m.presentationTitle()}, m.bodyLines(), m.presentationFooter())
	default:
		lines = slices.Concat([]string{m.titleLine(), m.tabLine()}, m.bodyLines(), []string{m.statusLine(), m.messageLine(), m.hintLine()})
	}
	if m.dialog != nil && !m.tooSmall() {
		widget.Overlay(lines, m.dialogBox(), m.width)
	}
	if m.presenting {
		onWhite(lines, m.paint.Theme)
	}
	m.frame.text = strings.Join(lines, "\n")
}

// bodyLines joins the sidebar and the panels, which tile the body exactly.
func (m *model) bodyLines() []string {
	body := m.body()
	sidebar, all := m.arrange()
	lines := make([]string, body.Dy())
	add := func(area image.Rectangle, block []string) {
		for i, line := range block {
			lines[area.Min.Y-body.Min.Y+i] += line
		}
	}
	if !sidebar.Empty() {
		add(sidebar, m.sidebar(sidebar))
	}
	m.scene.Pins, m.scene.Comparing = m.showsPins(), m.view == compareView
	m.scene.OldPins = m.results.stale(engine.PartPins)
	m.scene.Calibration, m.scene.Candidate = m.search.result, m.search.candidate()
	slices.SortStableFunc(all, func(a, b placed) int { return a.area.Min.X - b.area.Min.X })
	for _, at := range all {
		add(at.area, m.panelBox(at))
	}
	return lines
}

// outdated says whether a panel is dimmed, and gives the mark that says why.
func (m *model) outdated(panel panels.Panel) (dim bool, mark string) {
	needs := panel.Needs()
	switch {
	case panel == panels.Arms:
		return false, ""
	case panel == panels.Frontier || panel == panels.Calibrated:
		return m.searchMark()
	case m.scene.Results.Err != nil:
		return true, "older settings"
	case m.results.stale(needs):
		return true, "updating"
	case needs&engine.PartCurves != 0 && m.scene.Pins && m.scene.OldPins:
		return false, "pins updating"
	}
	return false, ""
}

func (m *model) panelBox(at placed) []string {
	p, theme, width := m.paint, m.paint.Theme, at.area.Dx()
	var mark string
	theme.Dim, mark = m.outdated(at.panel)
	drawing := at.panel.Draw(&m.scene, theme, width-2, at.area.Dy()-2)
	m.frame.hidden = max(m.frame.hidden, drawing.Hidden)
	m.frame.panels = append(m.frame.panels, panelArea{at, drawing.Spots})
	title, more := p.Strong, ""
	if theme.Dim {
		title = p.Muted
	}
	if drawing.Hidden > m.scene.Scroll {
		more = p.Paint(p.Muted, "↓ PgDn")
	} else if drawing.Hidden > 0 {
		more = p.Paint(p.Muted, "↑ PgUp")
	}
	top := p.Top(p.Paint(title, drawing.Title), p.Paint(p.Muted, p.Cut(mark, width-10)), width)
	return p.Box(top, drawing.Lines, p.Bottom(drawing.Legend, more, width))
}
