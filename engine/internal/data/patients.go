package data

import (
	"fmt"
	"math"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

func (t *table) paramColumn() int {
	if column := t.stem("paramcd"); column != absent {
		return column
	}
	return t.stem("param")
}

// keepParam keeps the rows of one CDISC parameter.
func (t *table) keepParam(param string) error {
	column := t.paramColumn()
	if column == absent {
		return nil
	}
	var params labels
	wanted := fold(param)
	kept := make([]int32, 0, len(t.rows))
	for i, row := range t.rows {
		if p := params.index(t.cell(i, column)); wanted == "" || params.keys[p] == wanted {
			kept = append(kept, row)
		}
		if len(params.names) > maxStudies {
			return fault.New(t.key, "%s: column %s has more than %d parameters, which is the limit; keep the rows of one", t.name, quote(t.header[column]), maxStudies)
		}
	}
	switch {
	case len(kept) == 0:
		return ask("data.param", params.names, "%s has no parameter %s; set data.param to one of %s", t.name, quote(param), list(params.names))
	case wanted == "" && len(params.names) > 1:
		return ask("data.param", params.names, "%s holds several parameters in %s; set data.param to one of %s", t.name, quote(t.header[column]), list(params.names))
	}
	t.rows = kept
	return nil
}

// readPatients fills the arms from rows of time and event.
func (t *table) readPatients(arms []*arm, target unit, bad *badCells) {
	times := t.numbers(t.columns[roleTime], notNegative, bad)
	t.convertTimes(times, target, bad)
	events := t.events(bad)
	t.checkSubjects(arms, bad)
	t.leaveOutIncomplete(arms, "time, event or arm", func(i int32) bool { return !math.IsNaN(times[i]) && events[i] != unset }, bad)
	for _, a := range arms {
		g := Group{Patients: len(a.rows), Time: make([]float64, len(a.rows)), Event: make([]bool, len(a.rows))}
		for k, i := range a.rows {
			g.Time[k], g.Event[k] = times[i], events[i] == yes
		}
		g.Events = countEvents(g.Event)
		a.group = g
	}
}

func countEvents(events []bool) float64 {
	n := 0.0
	for _, event := range events {
		if event {
			n++
		}
	}
	return n
}

// convertTimes follows AVALU row by row, since stacked studies may differ in it.
func (t *table) convertTimes(times []float64, target unit, bad *badCells) {
	column := t.unitColumn()
	stated := t.statedUnit()
	first, last, factor := "", "", t.unit.to(target)
	for i := range times {
		if column != absent && t.cell(i, column) != last {
			last, factor = t.cell(i, column), t.unit.to(target)
			if first == "" && !missing(last) {
				first = last
			}
			switch u := unitIn(last); {
			case missing(last) || fold(last) == fold(first):
			case u == unknownUnit || stated == unknownUnit:
				bad.add(i, column, "cannot be converted to "+quote(first)+"; use one unit throughout")
			case u != stated:
				factor = u.to(target)
				t.codings[roleTime] = "in each row's " + t.header[column] + ", converted to " + unitNames[target]
			}
		}
		times[i] *= factor
	}
}

// leaveOutIncomplete drops the patients who lack a value, with a notice. If most do, the table is not what it seems.
func (t *table) leaveOutIncomplete(arms []*arm, lacking string, complete func(i int32) bool, bad *badCells) {
	kept := make([]bool, len(t.rows))
	for _, a := range arms {
		a.rows = slices.DeleteFunc(a.rows, func(i int32) bool { return !complete(i) })
		for _, i := range a.rows {
			kept[i] = true
		}
	}
	var places []string
	total := 0
	for i := range kept {
		if !kept[i] {
			if total++; total <= 5 {
				places = append(places, t.place(i))
			}
		}
	}
	switch {
	case total == 0 || bad.err() != nil:
	case 2*total > len(t.rows):
		bad.question = fault.New(t.key, "%s: the %s is missing in %d of %s (%s); fill them in, or name other columns in data.columns",
			t.name, lacking, total, plural(len(t.rows), "row"), andMore(places, total, ", "))
	default:
		t.note("left out %s whose %s is missing: %s", plural(total, "row"), lacking, andMore(places, total, ", "))
	}
}

// liftZeroTimes gives a time of 0, at which a Weibull density is 0 or infinite, half the smallest positive time.
func (p *Pool) liftZeroTimes() {
	smallest := math.Inf(1)
	for _, a := range p.arms {
		for _, time := range a.group.Time {
			if time > 0 {
				smallest = min(smallest, time)
			}
		}
	}
	if math.IsInf(smallest, 1) {
		smallest = 1
	}
	lifted, zeros := max(smallest/2, math.SmallestNonzeroFloat64), 0
	for _, a := range p.arms {
		for i, time := range a.group.Time {
			if time == 0 {
				a.group.Time[i] = lifted
				zeros++
			}
		}
	}
	if zeros > 0 {
		p.notices = append(p.notices, fmt.Sprintf("%s of 0 became %s, half the smallest positive time", plural(zeros, "time"), short(lifted)))
	}
}
