package explorer

import (
	"image"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/panels"
)

// controlArea is a control's line on the screen, and the part of it that its track or choice takes.
type controlArea struct {
	key         string
	line, track image.Rectangle
}

func (f *frame) addControl(c control, line image.Rectangle) {
	track := line
	track.Min.X += 1 + labelWidth
	if c.Slider {
		track.Max.X -= valueWidth
	}
	f.controls = append(f.controls, controlArea{c.Key, line, track})
}

type panelArea struct {
	placed
	spots []panels.Spot
}

// drag is a slider in the mouse's hold. All of one drag is undone at once.
type drag struct {
	controlArea
	moved bool
}

func (m *model) mouse(msg tea.MouseMsg) {
	event := msg.Mouse()
	at := image.Pt(event.X, event.Y)
	wheel := map[tea.MouseButton]int{tea.MouseWheelUp: -1, tea.MouseWheelDown: 1}[event.Button]
	_, pressed := msg.(tea.MouseClickMsg)
	_, moved := msg.(tea.MouseMotionMsg)
	if !moved {
		m.dragging = nil
	}
	switch {
	case m.tooSmall():
	case m.dialog != nil && wheel != 0:
		m.dialog.key(m, tea.KeyPressMsg{Code: map[int]rune{-1: tea.KeyUp, 1: tea.KeyDown}[wheel]})
	case m.dialog != nil || m.study == nil:
	case wheel != 0:
		m.turnWheel(at, wheel)
	case moved && m.dragging != nil:
		m.slideTo(at.X)
	case pressed && event.Button == tea.MouseLeft:
		m.typing, m.refusal, m.note = nil, "", note{}
		m.click(at)
	}
}

// controlAt focuses the control under the pointer.
func (m *model) controlAt(at image.Point) (controlArea, bool) {
	for _, area := range m.frame.controls {
		if at.In(area.line) {
			m.focus, m.typing = area.key, nil
			m.listControls()
			return area, m.focus == area.key
		}
	}
	return controlArea{}, false
}

func (m *model) turnWheel(at image.Point, by int) {
	if _, found := m.controlAt(at); !found {
		m.scroll(by)
	} else if !m.focused().isSwitch {
		m.refusal = ""
		m.adjust(-by, false)
	}
}

func (m *model) click(at image.Point) {
	for view, tab := range m.frame.tabs {
		if at.In(tab) {
			m.pick(view)
			return
		}
	}
	if area, found := m.controlAt(at); found {
		m.clickControl(area, at)
		return
	}
	for _, panel := range m.frame.panels {
		if at.In(panel.area) {
			m.clickPanel(panel, at)
			return
		}
	}
}

func (m *model) clickControl(area controlArea, at image.Point) {
	switch c := m.focused(); {
	case c.isSwitch:
		c.enter()
	case at.X < area.track.Min.X:
	case c.Slider && at.In(area.track):
		m.dragging = &drag{controlArea: area}
		m.slideTo(at.X)
	case len(c.Choices) > 0 && at.X < area.track.Min.X+2:
		m.adjust(-1, false)
	case len(c.Choices) > 0:
		m.adjust(1, false)
	default:
		m.enter()
	}
}

func (m *model) slideTo(x int) {
	d, before := m.dragging, m.study
	m.refusal = ""
	m.try(m.study.Slide(d.key, max(0, min(1, float64(x-d.track.Min.X)/float64(d.track.Dx()-1)))))
	if m.study != before && d.moved {
		m.undo = m.undo[:len(m.undo)-1]
	}
	d.moved = d.moved || m.study != before
}

// clickPanel zooms on a click in the title, and otherwise points at the nearest drift or candidate.
func (m *model) clickPanel(panel panelArea, at image.Point) {
	if at.Y == panel.area.Min.Y && !m.presenting {
		if m.zoom >= 0 {
			m.zoom = -1
		} else {
			m.zoomTo(panel.panel)
		}
		return
	}
	at = at.Sub(panel.area.Min).Sub(image.Pt(1, 1))
	nearest, least := -1, 0
	for i, spot := range panel.spots {
		// A cell is twice as tall as it is wide.
		dx, dy := spot.Column-at.X, 2*(spot.Row-at.Y)
		if distance := dx*dx + dy*dy; nearest < 0 || distance < least {
			nearest, least = i, distance
		}
	}
	switch {
	case nearest < 0:
	case panel.panel == panels.Frontier:
		m.chooseCandidate(nearest)
	default:
		m.scene.Cursor = nearest
	}
}
