package explorer

import (
	"image"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

const (
	labelWidth = 10
	valueWidth = 7
)

// sidebarHeight is the number of rows that shows every control.
func (m *model) sidebarHeight(width int) int {
	rows := len(m.controls) + 1
	for i, c := range m.controls {
		if i == 0 || c.Section != m.controls[i-1].Section {
			rows++
		}
	}
	if complaint := m.complaint(); complaint != "" {
		rows += len(m.paint.Wrap(complaint, width-4))
	}
	return rows
}

// sidebar draws the controls by section, scrolled to the chosen one. Rows that are left over show the notices.
func (m *model) sidebar(area image.Rectangle) []string {
	p, width, room := m.paint, area.Dx(), area.Dy()-2
	side := p.Side
	text := func(line string) string { return side + " " + widget.Fit(line, width-3) + side }
	var lines []string
	rows := make([]int, len(m.controls))
	from, to := 0, 0
	for i, c := range m.controls {
		if i > 0 && c.Section != m.controls[i-1].Section {
			lines = append(lines, p.Divider(p.Paint(p.Strong, sectionTitles[c.Section]), width))
		}
		rows[i] = len(lines)
		lines = append(lines, side+m.controlLine(c, width-2)+side)
		if c.Key != m.focus {
			continue
		}
		if complaint := m.complaint(); complaint != "" {
			for _, line := range p.Lines(p.Warning, complaint, width-4) {
				lines = append(lines, text(line))
			}
		}
		from, to = rows[i], len(lines)
	}
	skip := max(0, min(to+1-room, len(lines)-room, from))
	first, more := 0, ""
	for i, row := range rows {
		if row < skip {
			first = i + 1
		} else if row < skip+room {
			m.frame.addControl(m.controls[i], image.Rect(area.Min.X+1, 0, area.Max.X-1, 1).Add(image.Pt(0, area.Min.Y+1+row-skip)))
		}
	}
	if len(lines) > skip+room {
		more = p.Paint(p.Muted, "↓ more")
	}
	if notices := m.scene.Notices(); room-len(lines) >= 2 && len(notices) > 0 && !m.results.oldFit {
		lines = append(lines, p.Divider(p.Paint(p.Warning, "Notices (n)"), width))
		wrapped := p.Wrap(strings.Join(notices, " "), width-4)
		if last := room - len(lines) - 1; len(wrapped) > last+1 {
			wrapped[last] = p.Cut(wrapped[last]+" "+wrapped[last+1], width-4)
		}
		for _, line := range wrapped {
			lines = append(lines, text(p.Paint(p.Warning, line)))
		}
	}
	lines = append(lines[skip:], slices.Repeat([]string{text("")}, room)...)[:room]
	above := ""
	if skip > 0 {
		above = p.Paint(p.Muted, "↑ more")
	}
	top := p.Top(p.Paint(p.Strong, sectionTitles[m.controls[min(first, len(rows)-1)].Section]), above, width)
	return slices.Concat([]string{top}, lines, []string{p.Bottom("", more, width)})
}

// controlLine draws one control: a switch, a choice, a slider or a plain value.
func (m *model) controlLine(c control, width int) string {
	p, focused := m.paint, c.Key == m.focus
	mark, label, value := " ", p.Plain, p.Plain
	if focused {
		mark, label, value = p.Paint(p.Accent, "▸"), p.Accent, p.Strong
	}
	if c.isSwitch {
		box := "[ ] "
		if c.on {
			box = "[x] "
		}
		return mark + p.Cell(label, box+c.Label, width-1)
	}
	room := width - 1 - labelWidth
	line := mark + p.Cell(label, c.Label, labelWidth-1) + " "
	switch {
	case focused && m.typing != nil:
		return line + p.Field(m.typing, room)
	case len(c.Choices) > 0:
		text := "‹ " + c.Value + " ›"
		if p.Width(text) > room {
			text = "‹" + p.Cut(c.Value, room-2) + "›"
		}
		return line + p.Cell(value, text, room)
	case c.Slider:
		track := min(room-valueWidth, room-p.Width(c.Value)-1)
		return line + widget.Fit(p.Track(c.Position, track, focused)+" "+p.Paint(value, c.Value), room)
	default:
		return line + p.Cell(value, c.Value, room)
	}
}
