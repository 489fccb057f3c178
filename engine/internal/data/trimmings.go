package data

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// dropTrimmings leaves out the rows that a reader would not take for data, and says so: comments, a row of units
// under the header, footnotes, and a last row of totals.
func (t *table) dropTrimmings() {
	var shown []string
	total := 0
	drop := func(row int32) {
		if total++; total <= 3 {
			shown = append(shown, fmt.Sprintf("%s %d (%s)", t.grid.RowWord, t.grid.Line(int(row)), quote(cmp.Or(t.grid.Row(int(row))...))))
		}
	}
	t.rows = slices.DeleteFunc(t.rows, func(row int32) bool {
		comment := strings.HasPrefix(t.grid.Cell(int(row), 0), "#") && t.isNote(row)
		if comment {
			drop(row)
		}
		return comment
	})
	if len(t.rows) > 1 && t.takeUnits(t.grid.Row(int(t.rows[0]))) {
		drop(t.rows[0])
		t.rows = t.rows[1:]
	}
	const mostFootnotes = 10
	for n := 0; n < mostFootnotes && len(t.rows) > 1; n++ {
		last := t.rows[len(t.rows)-1]
		if !t.isNote(last) && !t.isTotal(last) {
			break
		}
		drop(last)
		t.rows = t.rows[:len(t.rows)-1]
	}
	if total > 0 {
		t.note("left out as not data: %s", andMore(shown, total, ", "))
	}
}

// isNote recognises a row that is one piece of text.
func (t *table) isNote(row int32) bool {
	cells := t.grid.Row(int(row))
	return filled(cells) == 1 && parseNumber(cmp.Or(cells...)).fits == 0
}

var totalWords = words("total total: totals sum overall")

// isTotal recognises the only row that starts with such a word; in several, the word is a study's name.
func (t *table) isTotal(row int32) bool {
	cells := t.grid.Row(int(row))
	c := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	return totalWords[fold(cells[c])] &&
		!slices.ContainsFunc(t.rows, func(other int32) bool { return other != row && t.grid.Cell(int(other), c) == cells[c] })
}

// takeUnits recognises a row with no number in it and a unit, a bracket or a dash, and adds it to the headings.
func (t *table) takeUnits(cells []string) bool {
	if len(cells) > len(t.names) || slices.ContainsFunc(cells, func(cell string) bool { return parseNumber(cell).fits != 0 }) {
		return false
	}
	marked := false
	for c, cell := range cells {
		labels := t.names[c].rank(roleArm) != absent || t.names[c].rank(roleStudy) != absent
		bracketed := strings.HasPrefix(cell, "(") || strings.HasPrefix(cell, "[")
		if labels && !bracketed && !missing(cell) {
			return false // a patient whose values are missing
		}
		marked = marked || bracketed || cell == "-" || cell == "%" || unitWords[strings.ToLower(cell)] != unknownUnit
	}
	for c, cell := range cells {
		if name := &t.names[c]; marked {
			name.remark += " " + fold(cell)
			name.unit = cmp.Or(name.unit, unitIn(cell))
		}
	}
	return marked
}
