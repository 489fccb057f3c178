package explorer

import (
	"slices"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/panels"
)

// goTo changes the view; the Data and Calibrate views begin on their own controls.
func (m *model) goTo(view int) {
	view = (view + len(views)) % len(views)
	if view == m.view {
		return
	}
	m.view, m.page, m.zoom, m.tour = view, 0, min(m.zoom, 0), -1
	m.scene.Scroll, m.scene.Cursor = 0, -1
	m.scene.Refit()
	m.listControls()
	if view == dataView || view == calibrateView {
		m.focus = m.controls[0].Key
	}
	m.keepState()
}

// pick goes to a view, or to its next page if it is already shown.
func (m *model) pick(view int) {
	if view == m.view && m.tour < 0 {
		m.turn(1)
	}
	m.tour = -1
	m.goTo(view)
}

// turn moves through the view's pages, or its panels when one is zoomed, or the tour's steps.
func (m *model) turn(by int) {
	m.scene.Scroll = 0
	switch _, zoomed := m.zoomed(); {
	case m.tour >= 0:
		m.goToStep(m.tour + by)
	case zoomed:
		count := len(m.zoomable())
		m.zoom = (max(m.zoom, 0) + by + count) % count
	default:
		count := len(m.pages())
		m.page = (min(m.page, count-1) + by + count) % count
	}
}

func (m *model) space() {
	if c := m.focused(); c.isSwitch && m.zoom < 0 && !m.presenting {
		c.enter()
	} else {
		m.turn(1)
	}
}

func (m *model) toggleZoom() {
	if m.zoom >= 0 || m.presenting {
		m.zoom = -1
		return
	}
	pages := m.pages()
	m.zoomTo(pages[min(m.page, len(pages)-1)].place(m.body())[0].panel)
}

func (m *model) zoomTo(panel panels.Panel) {
	if panel == panels.Errors {
		panel = panels.TypeI
	}
	if !slices.Contains(m.zoomable(), panel) {
		m.goTo(borrowingView) // the panels under the sidebar are that view's
	}
	m.zoom, m.scene.Scroll = max(0, slices.Index(m.zoomable(), panel)), 0
}

func (m *model) togglePresentation() {
	panel, zoomed := m.zoomed()
	m.presenting, m.tour, m.zoom = !m.presenting, -1, -1
	if zoomed && m.presenting {
		m.zoom = slices.Index(m.zoomable(), panel)
	}
	m.restyle()
}

// back leaves the innermost thing that the user is in.
func (m *model) back() {
	switch {
	case m.job != nil:
		m.stopJob()
	case m.presenting:
		m.togglePresentation()
	case m.zoom >= 0:
		m.zoom = -1
	case m.scene.Cursor >= 0 || m.page > 0:
		m.scene.Cursor, m.page = -1, 0
	default:
		m.goTo(overviewView)
	}
}

// moveCursor steps along the drifts, or along the frontier.
func (m *model) moveCursor(by int) {
	if m.view == calibrateView && m.search.result != nil {
		m.browse(by)
		return
	}
	curves := m.scene.Results.Own.Curves
	if curves == nil || m.needs()&engine.PartCurves == 0 {
		m.tell("The cursor reads the curves against drift, as in view 4.")
		return
	}
	if m.scene.Cursor < 0 {
		m.scene.Cursor = len(curves.Null) / 2
		return
	}
	m.scene.Cursor = max(0, min(len(curves.Null)-1, m.scene.Cursor+by))
}

// pageKey scrolls long tables; in a presentation it is what a clicker sends, and steps through the slides.
func (m *model) pageKey(by int) {
	switch {
	case m.tour >= 0 || m.presenting && len(m.study.Pins()) == 0:
		m.turn(by)
	case m.presenting:
		m.stepSlide(by)
	default:
		m.scroll(3 * by)
	}
}

func (m *model) scroll(rows int) { m.scene.Scroll = max(0, min(m.frame.hidden, m.scene.Scroll+rows)) }

func (m *model) toggleMedians() {
	if m.study.Text("endpoint") != "survival" {
		m.tell("Only a survival endpoint has medians.")
		return
	}
	m.scene.Medians = !m.scene.Medians
}
