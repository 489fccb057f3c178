package data

import (
	"fmt"
	"slices"
	"strings"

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
	t.dropNotes()
	if len(t.rows) == 0 {
		return nil, fault.New(from.key, "%s has no rows of data under its header, %s", t.name, list(t.headings()))
	}
	if t.hasRowNames() {
		t.shift = 1
	}
	return t, nil
}

// dropNotes leaves out comment lines, and the footnotes under the table.
func (t *table) dropNotes() {
	if t.grid.Headed || filled(t.header) < 2 {
		return
	}
	var notes []string
	total := 0
	isNote := func(row int32) bool {
		cells := t.grid.Row(int(row))
		text := strings.Join(cells, "")
		if filled(cells) > 1 || parseNumber(text).fits != 0 {
			return false
		}
		if total++; total <= 3 {
			notes = append(notes, fmt.Sprintf("%s %d (%s)", t.grid.RowWord, t.grid.Line(int(row)), quote(text)))
		}
		return true
	}
	t.rows = slices.DeleteFunc(t.rows, func(row int32) bool {
		return strings.HasPrefix(t.grid.Cell(int(row), 0), "#") && isNote(row)
	})
	const mostFootnotes = 10
	for n := 0; n < mostFootnotes && len(t.rows) > 1 && isNote(t.rows[len(t.rows)-1]); n++ {
		t.rows = t.rows[:len(t.rows)-1]
	}
	if total > 0 {
		t.note("left out as notes, not data: %s", andMore(notes, total, ", "))
	}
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

// badCells gathers what is wrong in a table, so that one message reports it all.
type badCells struct {
	table *table
	// key is the study key to blame, if not the file's.
	key      string
	shown    []badCell
	total    int
	question error
}

type badCell struct {
	row  int
	text string
}

const mostShown = 10

func (b *badCells) add(i, column int, problem string) {
	if t := b.table; b.shows(i) {
		b.show(i, fmt.Sprintf("%s, column %s: %s %s", t.place(i), quote(t.header[column]), quote(t.cell(i, column)), problem))
	}
}

func (b *badCells) addRow(i int, problem string) {
	if b.shows(i) {
		b.show(i, b.table.place(i)+" "+problem)
	}
}

// shows counts a problem, and reports whether it is among the first in the file.
func (b *badCells) shows(i int) bool {
	b.total++
	return len(b.shown) < mostShown || i < b.shown[mostShown-1].row
}

func (b *badCells) show(i int, text string) {
	b.shown = append(b.shown, badCell{i, text})
	slices.SortStableFunc(b.shown, func(x, y badCell) int { return x.row - y.row })
	b.shown = b.shown[:min(len(b.shown), mostShown)]
}

func (b *badCells) undecided(i, column int, n number) {
	if t := b.table; b.question == nil {
		b.question = ask("data.decimal", []string{"point", "comma"},
			`%s, %s, column %s: %s is %s with a decimal point and %s with a decimal comma; set data.decimal to "point" or "comma"`,
			t.name, t.place(i), quote(t.header[column]), quote(t.cell(i, column)), short(n.byPoint), short(n.byComma))
	}
}

// require reports the missing cells of a column that cannot do without them.
func (b *badCells) require(column int) {
	for i := range b.table.rows {
		if missing(b.table.cell(i, column)) {
			b.add(i, column, "is missing; fill it in or remove the row")
		}
	}
}

func (b *badCells) err() error {
	key := b.key
	if key == "" {
		key = b.table.key
	}
	switch {
	case b.question != nil || b.total == 0:
		return b.question
	case b.total == 1:
		return fault.New(key, "%s, %s", b.table.name, b.shown[0].text)
	}
	lines := make([]string, len(b.shown))
	for i, cell := range b.shown {
		lines[i] = cell.text
	}
	return fault.New(key, "%s has %d mistakes to correct:\n  %s", b.table.name, b.total, andMore(lines, b.total, "\n  "))
}
