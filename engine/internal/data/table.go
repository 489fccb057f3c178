package data

import (
	"fmt"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/data/grid"
	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

// table is a grid whose header has been found.
type table struct {
	origin
	grid   *grid.Grid
	header []string
	names  []columnName
	// rows lists the grid's rows that hold data; "row i" below means rows[i].
	rows []int32
	// shift is 1 where each row starts with a row name that has no header, as R's write.table leaves it.
	shift   int
	decimal mark

	shape   shape
	columns [roleCount]int
	codings [roleCount]string
	notices []string
	// covariates holds a reader for each column that plays no role, by its folded name.
	covariates map[string]func() (*covariate, error)
}

// origin says where a table came from.
type origin struct {
	// path is the file as the study names it, and name adds the sheet where there is one.
	path, sheet, name string
	// key is the study key that names the file.
	key string
	// study names the rows of a table that has no study column.
	study  string
	sha256 string
	unit   unit
}

func (t *table) cell(i, column int) string { return t.grid.Cell(int(t.rows[i]), column+t.shift) }

func (t *table) has(r role) bool { return t.columns[r] != absent }

// place names row i as the user's editor would.
func (t *table) place(i int) string {
	return fmt.Sprintf("%s %d", t.grid.RowWord, t.grid.Line(int(t.rows[i])))
}

func (t *table) note(format string, args ...any) {
	t.notices = append(t.notices, t.name+": "+fmt.Sprintf(format, args...))
}

// headings lists the named columns, the given ones first.
func (t *table) headings(first ...int) []string {
	var names []string
	for _, c := range first {
		names = append(names, t.header[c])
	}
	for c, name := range t.header {
		if name != "" && !slices.Contains(first, c) {
			names = append(names, name)
		}
	}
	return names
}

// findHeader takes the row with the most known names, or failing that the first of the widest. A row that holds
// numbers comes second, since data may hold words such as "treatment" and "event".
func findHeader(g *grid.Grid, score grid.HeaderScore) (row, known int) {
	if g.Headed && g.Rows() > 0 {
		return 0, score(g.Row(0))
	}
	best, widest, widestRow := 0, 0, 0
	for r := range min(g.Rows(), grid.HeaderRows) {
		cells := g.Row(r)
		n := score(cells)
		merit := n
		if !slices.ContainsFunc(cells, func(cell string) bool { return parseNumber(cell).fits != 0 }) {
			merit += len(roles)
		}
		// With numbers in it, only the widest row so far can be a header.
		if n >= 2 && merit > best && (merit > n || filled(cells) > widest) {
			row, known, best = r, n, merit
		}
		if n := filled(cells); n > widest {
			widestRow, widest = r, n
		}
	}
	if known == 0 {
		return widestRow, 0
	}
	return row, known
}

func filled(cells []string) int {
	n := 0
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func newTable(from origin, g *grid.Grid, score grid.HeaderScore) (*table, error) {
	if g.Rows() == 0 {
		return nil, fault.New(from.key, "%s is empty; it needs a header and rows of data", from.name)
	}
	t := &table{origin: from, grid: g}
	top, _ := findHeader(g, score)
	header := g.Row(top)
	for _, cell := range header {
		t.header, t.names = append(t.header, Clean(cell)), append(t.names, parseName(cell))
	}
	t.rows = make([]int32, 0, g.Rows()-top-1)
	for r := top + 1; r < g.Rows(); r++ {
		// Files that were joined end to end repeat their header.
		if last := len(header) - 1; g.Cell(r, last) != header[last] || g.Cell(r, 0) != header[0] || !slices.Equal(g.Row(r), header) {
			t.rows = append(t.rows, int32(r))
		}
	}
	if !g.Headed && filled(t.header) > 1 {
		t.dropTrimmings()
	}
	if len(t.rows) == 0 {
		return nil, fault.New(from.key, "%s has no rows of data under its header, %s", t.name, list(t.headings()))
	}
	if t.hasRowNames() {
		t.shift = 1
	}
	return t, nil
}

// hasRowNames reports whether every row is one cell longer than the header and starts with a name of its own.
func (t *table) hasRowNames() bool {
	if t.grid.Delimiter == 0 {
		return false
	}
	seen, lastUsed := set{}, false
	for i, row := range t.rows {
		if t.grid.Width(int(row)) != len(t.header)+1 {
			return false
		}
		lastUsed = lastUsed || t.cell(i, len(t.header)) != ""
		if i < sampleRows {
			if !digits(t.cell(i, 0)) && t.grid.Delimiter == ',' || seen[t.cell(i, 0)] {
				return false
			}
			seen[t.cell(i, 0)] = true
		}
	}
	return lastUsed
}

// checkWidths refuses delimited rows whose cells cannot be matched with the header, since they may have slid.
func (t *table) checkWidths(bad *badCells) {
	if t.grid.Delimiter == 0 {
		return
	}
	named := len(t.header)
	for named > 0 && t.header[named-1] == "" {
		named--
	}
	// Editors drop the empty cells that end a row, which in a curve are usual.
	needed := slices.Max(t.columns[:]) + 1
	if t.shape == curveShape {
		needed = t.columns[roleTime] + 1
	}
	for i, row := range t.rows {
		width := t.grid.Width(int(row)) - t.shift
		for width > len(t.header) && t.cell(i, width-1) == "" {
			width--
		}
		if width > len(t.header) {
			bad.addRow(i, fmt.Sprintf("has %d cells under a header of %d; put quotes around any value that holds the delimiter", width, named))
		} else if width < needed {
			bad.addRow(i, fmt.Sprintf("has %s under a header of %d; complete or remove it", plural(width, "cell"), named))
		}
	}
}
