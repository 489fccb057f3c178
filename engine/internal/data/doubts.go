package data

import (
	"cmp"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

// checkNamesExist refuses a column or a parameter that no table has. One table may lack it, since files differ, and
// so may typed summaries that have taken the place of a file.
func checkNamesExist(tables []*table, src Source) error {
	first := tables[0]
	if first.key == tableKey {
		return nil
	}
	for r, name := range src.Columns.byRole() {
		if name != "" && !slices.ContainsFunc(tables, func(t *table) bool { return len(t.named(name)) > 0 }) {
			key := role(r).studyKey()
			return ask(key, first.headings(), "%s is %s, but %s has no such column. Its columns are %s", key, quote(name), first.name, list(first.headings()))
		}
	}
	if src.Param != "" && !slices.ContainsFunc(tables, func(t *table) bool { return t.paramColumn() != absent }) {
		return fault.New("data.param", "data.param is %s, but %s has no PARAMCD or PARAM column; remove the key, or rename the column", quote(src.Param), first.name)
	}
	return nil
}

// weightWords name a column that makes one row stand for several patients, or delays a patient's entry.
var weightWords = words("freq frequency count n atrisk nrisk start tstart")

// noteDoubts tells of the signs that a table, though readable, is not what its user takes it for.
func (t *table) noteDoubts(columns Columns, first *table) {
	for r, name := range columns.byRole() {
		if c := t.columns[r]; name != "" && c != absent && t.names[c].folded != fold(name) && t.key != tableKey {
			t.note("it has no column %s, so %s is taken as its %s", quote(name), quote(t.header[c]), roles[r].key)
		}
	}
	if own, other := t.outcome(), first.outcome(); own != "" && other != "" && own != other {
		t.note("it seems to hold %s where %s holds %s; check that they are the same endpoint", quote(own), first.name, quote(other))
	}
	if t.shape != patientShape {
		return
	}
	for _, c := range t.where(func(n columnName) bool { return weightWords[n.stem] }) {
		if !slices.Contains(t.columns[:], c) {
			t.note("each row is taken as one patient followed from time 0, whatever column %s says", quote(t.header[c]))
		}
	}
}

// outcome is the endpoint that the table names, in its parameter or in the heading of its times.
func (t *table) outcome() string {
	if c := t.stem("paramcd"); c != absent {
		return fold(t.cell(0, c))
	}
	if t.has(roleTime) {
		return t.names[t.columns[roleTime]].outcome()
	}
	return ""
}

var subjectWords = words("id patient patientid patid subject subjectid subjid")

// checkSubjects looks for a patient who has two rows, and so would count twice. CDISC's USUBJID must not repeat;
// another identifier may, for instance between sites, so it gets only a notice.
func (t *table) checkSubjects(arms []*arm, bad *badCells) {
	column, unique := t.stem("usubjid"), true
	if column == absent {
		column, unique = slices.IndexFunc(t.names, func(n columnName) bool { return subjectWords[n.stem] && n.unit == unknownUnit }), false
	}
	if column == absent {
		return
	}
	example, repeats := "", 0
	for _, a := range arms {
		first := make(map[string]int32, len(a.rows))
		for _, i := range a.rows {
			subject := t.cell(int(i), column)
			switch earlier, seen := first[subject]; {
			case !seen:
				first[subject] = i
			case missing(subject):
			case unique:
				bad.add(int(i), column, "is also in "+t.place(int(earlier))+"; keep one row a patient")
			default:
				example, repeats = cmp.Or(example, subject), repeats+1
			}
		}
	}
	if repeats > 0 {
		t.note("column %s repeats in %s, first with %s; each row counts as a patient, so keep one row for each",
			quote(t.header[column]), plural(repeats, "row"), quote(example))
	}
}
