package explorer

import (
	"image"

	"github.com/borrowlab/borrowlab/panels"
)

// tile is a panel, or a row or column of tiles. It takes a fixed number of cells, or else a share of those left over.
type tile struct {
	panel        panels.Panel
	parts        []tile
	sideBySide   bool
	cells, share int
}

func one(panel panels.Panel) tile { return tile{panel: panel, share: 1} }

func beside(parts ...tile) tile { return tile{parts: parts, sideBySide: true, share: 1} }

func stacked(parts ...tile) tile { return tile{parts: parts, share: 1} }

func across(list ...panels.Panel) tile {
	row := beside()
	for _, panel := range list {
		row.parts = append(row.parts, one(panel))
	}
	return row
}

func (t tile) times(share int) tile {
	t.share = share
	return t
}

func (t tile) sized(cells int) tile {
	t.cells, t.share = cells, 0
	return t
}

// placed is a panel and its part of the screen.
type placed struct {
	panel panels.Panel
	area  image.Rectangle
}

// place tiles an area exactly, each row from left to right.
func (t tile) place(area image.Rectangle) []placed {
	if t.parts == nil {
		return []placed{{t.panel, area}}
	}
	left, shares := area.Dy(), 0
	if t.sideBySide {
		left = area.Dx()
	}
	most := left / 2
	for _, part := range t.parts {
		left, shares = left-min(part.cells, most), shares+part.share
	}
	var all []placed
	for _, part := range t.parts {
		size := min(part.cells, most)
		if part.share > 0 {
			size = left * part.share / shares
			left, shares = left-size, shares-part.share
		}
		piece := area
		if t.sideBySide {
			piece.Max.X, area.Min.X = area.Min.X+size, area.Min.X+size
		} else {
			piece.Max.Y, area.Min.Y = area.Min.Y+size, area.Min.Y+size
		}
		all = append(all, part.place(piece)...)
	}
	return all
}

const (
	leastWidth, leastHeight = 60, 20
	headerRows, footerRows  = 2, 3
)

func (m *model) tooSmall() bool { return m.width < leastWidth || m.height < leastHeight }

func (m *model) body() image.Rectangle {
	if m.presenting {
		return image.Rect(0, 1, m.width, m.height-presentationRows)
	}
	return image.Rect(0, headerRows, m.width, m.height-footerRows)
}

// arrange places the sidebar, which is empty when a panel is zoomed, and the panels.
func (m *model) arrange() (sidebar image.Rectangle, all []placed) {
	body := m.body()
	if m.tooSmall() {
		return image.Rectangle{}, nil
	}
	if panel, zoomed := m.zoomed(); zoomed {
		return image.Rectangle{}, []placed{{panel, body}}
	}
	sidebar = body
	sidebar.Max.X = sidebarWidth(m.width)
	body.Min.X = sidebar.Max.X
	if spare := body.Dy() - m.sidebarHeight(sidebar.Dx()); spare >= 7 {
		below := sidebar
		sidebar.Max.Y, below.Min.Y = body.Max.Y-spare, body.Max.Y-spare
		all = m.underSidebar(spare).place(below)
	}
	pages := m.pages()
	return sidebar, append(all, pages[min(m.page, len(pages)-1)].place(body)...)
}

func sidebarWidth(window int) int { return max(28, min(window/4, 36)) }

func (m *model) underSidebar(rows int) tile {
	switch {
	case m.view == borrowingView:
		return one(panels.Borrowed)
	case rows < 22:
		return one(panels.Hyperprior)
	default:
		return stacked(one(panels.Hyperprior), one(panels.Borrowed))
	}
}
