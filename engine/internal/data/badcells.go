package data

import (
	"fmt"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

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
