package data

import (
	"regexp"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

// shape is the kind of table.
type shape int

const (
	patientShape shape = iota
	intervalShape
	curveShape
	normalShape
	binaryShape
	// valueShape has one normal or binary y a patient.
	valueShape
)

var shapes = [...]struct {
	name     string
	endpoint Endpoint
	// needs and allows leave out the study, the arm, and the columns of which one or another will do.
	needs, allows []role
}{
	patientShape:  {"patients", Survival, []role{roleTime}, nil},
	intervalShape: {"intervals", Survival, []role{roleStart, roleEnd, roleEvents}, []role{roleExposure, roleAtRisk, roleCensored, roleN}},
	curveShape:    {"digitised curve", Survival, []role{roleTime, roleSurvival}, []role{roleAtRisk, roleN}},
	normalShape:   {"summaries", Normal, []role{roleN, roleMean, roleSD}, nil},
	binaryShape:   {"summaries", Binary, []role{roleN, roleEvents}, nil},
	valueShape:    {"patients", "", []role{roleY}, nil},
}

// layout finds a table's shape and the column of each role.
type layout struct {
	*table
	// given holds the columns that data.columns names, where this table has them.
	given [roleCount][]int
}

func (t *table) findLayout(columns Columns, endpoint Endpoint) error {
	l := layout{table: t}
	for r, name := range columns.byRole() {
		t.columns[r], l.given[r] = absent, t.named(name)
	}
	t.shape = l.recognise(endpoint)
	for _, r := range slices.Concat(shapes[t.shape].needs, shapes[t.shape].allows, []role{roleStudy, roleArm}) {
		if err := l.assign(r, l.matches(r)); err != nil {
			return err
		}
		if !t.has(r) && slices.Contains(shapes[t.shape].needs, r) {
			return l.lacks(r, "")
		}
	}
	switch {
	case t.shape == patientShape:
		return l.assignEvent()
	case t.shape == intervalShape && !t.has(roleExposure) && !t.has(roleAtRisk):
		return l.lacks(roleExposure, " (or at_risk and censored; with a row for each patient it needs a time instead)")
	case t.shape == intervalShape && !t.has(roleExposure) && !t.has(roleCensored):
		return l.lacks(roleCensored, " (or exposure)")
	case t.shape == curveShape && !t.has(roleAtRisk) && !t.has(roleN):
		return l.lacks(roleAtRisk, " (a curve needs at least its starting size)")
	}
	return nil
}

// named finds the columns with the given heading.
func (t *table) named(heading string) []int {
	if heading = fold(heading); heading == "" {
		return nil
	}
	return t.where(func(n columnName) bool { return n.folded == heading })
}

func (t *table) where(test func(columnName) bool) []int {
	var found []int
	for c, name := range t.names {
		if test(name) {
			found = append(found, c)
		}
	}
	return found
}

// matches lists the columns that have the best claim to a role.
func (l layout) matches(r role) []int {
	if len(l.given[r]) > 0 {
		return l.given[r]
	}
	for rank := range roles[r].ranks {
		if found := l.free(l.where(func(n columnName) bool { return n.rank(r) == rank })); len(found) > 0 {
			return found
		}
	}
	if r == roleY && l.shape == valueShape {
		return l.free(l.where(func(n columnName) bool { return n.stem == "aval" }))
	}
	return nil
}

// free drops the columns that have another role.
func (l layout) free(columns []int) []int {
	return slices.DeleteFunc(columns, func(c int) bool {
		return slices.Contains(l.columns[:], c) || slices.ContainsFunc(l.given[:], func(given []int) bool { return slices.Contains(given, c) })
	})
}

func (l layout) recognise(endpoint Endpoint) shape {
	has := func(r role) bool { return len(l.matches(r)) > 0 }
	flagged := has(roleEvent) || has(roleCensored) || len(l.where(columnName.leavesDirectionOpen)) > 0
	survival := endpoint == Survival || endpoint == "" && len(l.given[roleY]) == 0
	switch {
	case survival && has(roleStart) && has(roleEnd) && (!has(roleTime) || has(roleExposure) || has(roleAtRisk)):
		return intervalShape
	case survival && has(roleTime) && has(roleSurvival) && (has(roleAtRisk) || !flagged):
		return curveShape
	case endpoint == Survival, survival && has(roleTime) && flagged:
		return patientShape
	case len(l.given[roleY]) > 0:
		return valueShape
	case endpoint != Binary && (has(roleMean) || has(roleSD)):
		return normalShape
	case endpoint != Normal && has(roleN) && (has(roleEvents) || endpoint == Binary && !has(roleY)):
		return binaryShape
	case endpoint != "", has(roleY) && !has(roleTime) && !flagged:
		return valueShape
	}
	return patientShape
}

func (l layout) assign(r role, found []int) error {
	switch {
	case len(found) == 0:
		return nil
	case len(found) > 1 && l.names[found[0]].folded == l.names[found[1]].folded:
		return fault.New(l.key, "%s has two columns called %s; rename or remove one", l.name, quote(l.header[found[0]]))
	case len(found) > 1:
		return ask(r.studyKey(), l.headings(found...), "%s: the %s could be any of the columns %s; name one with %s",
			l.name, roles[r].key, list(l.headings(found...)[:len(found)]), r.studyKey())
	}
	if other := slices.Index(l.columns[:], found[0]); other >= 0 {
		return ask(r.studyKey(), l.headings(), "%s: column %s cannot be both the %s and the %s; change %s or %s",
			l.name, quote(l.header[found[0]]), roles[other].key, roles[r].key, role(other).studyKey(), r.studyKey())
	}
	l.columns[r] = found[0]
	return nil
}

func (l layout) lacks(r role, alternative string) error {
	return ask(r.studyKey(), l.headings(), "%s has no %s column%s; name it with %s. Its columns are %s",
		l.name, roles[r].key, alternative, r.studyKey(), list(l.headings()))
}

// reversedRemark finds a heading such as "status (0 = dead)", which contradicts the usual coding of an event.
var reversedRemark = regexp.MustCompile(`\b0 ?[=:-]? ?(event|dead|death|died|yes|fail|progress|relapse)|` +
	`\b2 ?[=:-]? ?(cens|alive|no\b)|\b(event|dead|death|died|yes) ?[=:] ?0|\b(cens\w*|alive) ?[=:] ?2`)

// censorsOne finds "1 = censored", which is usual only beside a 2 for the event.
var censorsOne = regexp.MustCompile(`^[^2]*(\b1 ?[=:-]? ?(cens|alive|no\b)|\b(cens\w*|alive) ?[=:] ?1)[^2]*$`)

// censorsZero finds the remark that would reverse a censoring flag.
var censorsZero = regexp.MustCompile(`\b0 ?[=:-]? ?(cens|alive|yes)|\b1 ?[=:-]? ?(event|dead|death|died|no\b)|\b(cens\w*|alive|yes) ?[=:] ?0`)

// assignEvent finds the flag of patient rows. Its direction comes from the user or from a name that leaves no doubt.
func (l layout) assignEvent() error {
	event, censored := l.given[roleEvent], l.given[roleCensored]
	if len(event) > 0 && l.names[event[0]].stem == "cnsr" {
		return ask(roleCensored.studyKey(), l.headings(event[0]),
			"%s: in CDISC's %s, 0 is an event, so as data.columns.event it would reverse the trial; give it as data.columns.censored, or leave both out",
			l.name, quote(l.header[event[0]]))
	}
	if len(event)+len(censored) == 0 {
		event, censored = l.sameOutcome(l.matches(roleEvent)), l.matches(roleCensored)
		if len(censored) == 1 && l.names[censored[0]].stem == "cnsr" {
			event = nil
		}
		open := l.free(l.where(columnName.leavesDirectionOpen))
		if len(event) == 1 && (reversedRemark.MatchString(l.names[event[0]].remark) || censorsOne.MatchString(l.names[event[0]].remark)) {
			return l.askDirection(event)
		}
		if len(censored) == 1 && censorsZero.MatchString(l.names[censored[0]].remark) {
			return l.askDirection(censored)
		}
		// Beside a censoring flag, "status" or "death" may well mean something else.
		if len(open) > 0 && len(censored) == 0 && (len(event) == 0 || l.names[event[0]].stem != "event") {
			return l.askDirection(append(open, event...))
		}
	}
	if len(event)+len(censored) == 0 {
		return l.lacks(roleEvent, "")
	}
	if err := l.assign(roleEvent, event); err != nil {
		return err
	}
	return l.assign(roleCensored, censored)
}

// sameOutcome keeps pfs_event from being paired with os_months.
func (l layout) sameOutcome(flags []int) []int {
	outcome := l.names[l.columns[roleTime]].outcome()
	if outcome == "" {
		return flags
	}
	if same := l.free(l.where(func(n columnName) bool { return n.outcome() == outcome && n.rank(roleEvent) != absent })); len(same) > 0 {
		return same
	}
	return slices.DeleteFunc(flags, func(c int) bool { return l.names[c].outcome() != "" })
}

func (l layout) askDirection(columns []int) error {
	name := quote(l.header[columns[0]])
	return ask(roleEvent.studyKey(), l.headings(columns...),
		"%s: the name of column %s does not settle whether 1 is an event or a censored time. Set data.columns.event = %s if 1 = event, "+
			"or data.columns.censored = %s if 1 = censored", l.name, name, name, name)
}
