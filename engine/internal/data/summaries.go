package data

import (
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// required reads the numbers of a role that every row must have.
func (t *table) required(r role, must rule, bad *badCells) []float64 {
	bad.require(t.columns[r])
	return t.numbers(t.columns[r], must, bad)
}

// optional reads the numbers of a role that a row, or the table, may lack.
func (t *table) optional(r role, must rule, bad *badCells) []float64 {
	if !t.has(r) {
		return slices.Repeat([]float64{math.NaN()}, len(t.rows))
	}
	return t.numbers(t.columns[r], must, bad)
}

// readSummaries fills each arm from its one row.
func (t *table) readSummaries(arms []*arm, bad *badCells) {
	n := t.required(roleN, size, bad)
	var mean, sd, events []float64
	if t.shape == normalShape {
		mean, sd = t.required(roleMean, anyNumber, bad), t.required(roleSD, positive, bad)
	} else {
		events = t.required(roleEvents, count, bad)
	}
	for _, a := range arms {
		i := int(a.rows[0])
		for _, again := range a.rows[1:] {
			bad.addRow(int(again), "repeats "+a.String()+" from "+t.place(i)+"; give each cohort its own name in the study column")
		}
		a.group.Patients = int(n[i])
		if t.shape == normalShape {
			a.group.Mean, a.group.SD = mean[i], sd[i]
			continue
		}
		if a.group.Events = events[i]; events[i] > n[i] {
			bad.add(i, t.columns[roleEvents], "is more than the row's "+plural(int(n[i]), "patient"))
		}
	}
}

// readValues sums up one y a patient.
func (t *table) readValues(arms []*arm, endpoint Endpoint, bad *badCells) {
	var y []float64
	if endpoint == Normal {
		y = t.numbers(t.columns[roleY], anyNumber, bad)
	} else {
		t.codings[roleY] = "1 = response, 0 = none"
		for _, response := range t.responses(bad) {
			y = append(y, [...]float64{unset: math.NaN(), no: 0, yes: 1}[response])
		}
	}
	t.checkSubjects(arms, bad)
	t.leaveOutIncomplete(arms, "y or arm", func(i int32) bool { return !math.IsNaN(y[i]) }, bad)
	if bad.err() != nil {
		return
	}
	for _, a := range arms {
		if len(a.rows) == 0 {
			continue
		}
		a.values = pick(y, a.rows)
		if a.group = summarise(a.values, endpoint); endpoint == Normal && a.group.SD == 0 {
			bad.add(int(a.rows[0]), t.columns[roleY], "is the only value in "+a.String()+", whose sd needs two that differ; add patients or remove the arm")
		}
	}
}

// summarise gives an sd of 0 where the values do not vary.
func summarise(values []float64, endpoint Endpoint) Group {
	g := Group{Patients: len(values)}
	switch {
	case endpoint == Binary:
		g.Events = floats.Sum(values)
	case floats.Min(values) == floats.Max(values):
		g.Mean = values[0]
	default:
		g.Mean, g.SD = stat.MeanStdDev(values, nil)
	}
	return g
}

func pick[T any](values []T, indices []int32) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

// SummaryTable writes every arm of a normal or binary endpoint as text that Source.Table reads back the same. It is
// empty for survival.
func (p *Pool) SummaryTable() string {
	if p.endpoint == Survival {
		return ""
	}
	rows := [][]string{{"study", "arm", "n", "events"}}
	if p.endpoint == Normal {
		rows[0] = []string{"study", "arm", "n", "mean", "sd"}
	}
	// One table knows the control by one label, where several files may each have their own.
	controls := labelsOf(on(p.arms, controlSide))
	for _, a := range p.arms {
		row := []string{a.study, a.label, strconv.Itoa(a.group.Patients)}
		if a.side == controlSide && len(p.tables) > 1 && (len(controls) > 1 || usualSide(a.labelKey) != controlSide) {
			row[1] = p.controlLabel
		}
		if p.endpoint == Normal {
			row = append(row, exact(a.group.Mean), exact(a.group.SD))
		} else {
			row = append(row, exact(a.group.Events))
		}
		rows = append(rows, row)
	}
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(rows) // a strings.Builder does not fail
	return text.String()
}

func exact(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
