package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

// readIntervals fills the arms from rows of events and exposure, or of events, numbers at risk and censorings.
func (t *table) readIntervals(arms []*arm, target unit, bad *badCells) {
	start, end := t.required(roleStart, notNegative, bad), t.required(roleEnd, positive, bad)
	events := t.required(roleEvents, count, bad)
	atRisk, n := t.optional(roleAtRisk, count, bad), t.optional(roleN, count, bad)
	exposure := t.exposures(start, end, events, atRisk, bad)
	factor := t.unit.to(target)
	for _, a := range arms {
		if len(a.rows) > maxIntervals {
			bad.addRow(int(a.rows[maxIntervals]), fmt.Sprintf("takes %s past %d intervals, which is the limit; merge some", a, maxIntervals))
			continue
		}
		slices.SortStableFunc(a.rows, func(i, j int32) int { return cmp.Compare(start[i], start[j]) })
		for k, row := range a.rows {
			i := int(row)
			switch {
			case end[i] <= start[i] || sameTime(start[i], end[i]):
				bad.add(i, t.columns[roleEnd], "is not after the start, "+short(start[i]))
			case k > 0 && start[i] < end[a.rows[k-1]] && !sameTime(start[i], end[a.rows[k-1]]):
				bad.addRow(i, "overlaps "+t.place(int(a.rows[k-1]))+" in "+a.String()+"; an arm's intervals must follow one another")
			case events[i] > 0 && exposure[i] == 0:
				bad.add(i, t.columns[roleEvents], "counts events in an interval with no exposure")
			}
			a.group.Intervals = append(a.group.Intervals, Interval{start[i] * factor, end[i] * factor, events[i], exposure[i] * factor})
			a.group.Events += events[i]
		}
		if first := a.rows[0]; n[first] > 0 {
			a.group.Patients = int(n[first])
		} else if atRisk[first] > 0 {
			a.group.Patients = int(atRisk[first])
		}
	}
}

// exposures are in the unit of the table's own times. From counts they are length × (at risk − (events + censored)/2).
func (t *table) exposures(start, end, events, atRisk []float64, bad *badCells) []float64 {
	if t.has(roleExposure) {
		exposure := t.required(roleExposure, notNegative, bad)
		// Intervals in months may come with person-years.
		if own := t.names[t.columns[roleExposure]].unit; own.to(t.unit) != 1 {
			t.note("exposure was converted from %s to %s", unitNames[own], unitNames[t.unit])
			for i := range exposure {
				exposure[i] *= own.to(t.unit)
			}
		}
		return exposure
	}
	bad.require(t.columns[roleAtRisk])
	censored := t.required(roleCensored, count, bad)
	exposure := make([]float64, len(t.rows))
	for i := range exposure {
		leaving := events[i] + censored[i]
		if leaving > atRisk[i] {
			bad.add(i, t.columns[roleAtRisk], "is fewer than the row's "+short(leaving)+" events and censorings")
		}
		exposure[i] = (end[i] - start[i]) * (atRisk[i] - leaving/2)
	}
	return exposure
}

// sameTime allows for the rounding of a change of unit.
func sameTime(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(a, b) }

// alignIntervals puts the groups' intervals on one partition that starts at 0, so that each has a prefix of it. An
// interval that a group skips gets no exposure. arms[i] is the source of groups[i].
func alignIntervals(groups []*Group, arms []*arm) error {
	partition, err := sharedPartition(arms)
	if err != nil {
		return err
	}
	for _, g := range groups {
		own := g.Intervals
		g.Intervals = nil
		for k := 0; len(own) > 0; k++ {
			in := partition[k]
			if sameTime(own[0].End, in.End) {
				in.Events, in.Exposure, own = own[0].Events, own[0].Exposure, own[1:]
			}
			g.Intervals = append(g.Intervals, in)
		}
	}
	return nil
}

func sharedPartition(arms []*arm) ([]Interval, error) {
	type owned struct {
		start, end float64
		arm        *arm
	}
	var all []owned
	for _, a := range arms {
		for _, in := range a.group.Intervals {
			all = append(all, owned{in.Start, in.End, a})
		}
	}
	slices.SortStableFunc(all, func(a, b owned) int { return cmp.Compare(a.start, b.start) })
	var partition []Interval
	var last owned
	for _, next := range all {
		switch {
		case sameTime(next.start, last.start) && sameTime(next.end, last.end):
			continue
		case sameTime(next.start, last.end):
		case next.start < last.end:
			return nil, fault.New(next.arm.table.key, "the interval tables disagree; give all the same intervals, or leave a study out with data.exclude:\n  %s\n  %s",
				last.arm.showIntervals(last.start), next.arm.showIntervals(last.start))
		default:
			return nil, fault.New(next.arm.table.key, "no row covers the time from %s to %s; start each interval where the last one ends, and the first at 0:\n  %s",
				short(last.end), short(next.start), next.arm.showIntervals(last.start))
		}
		if len(partition) == maxIntervals {
			return nil, fault.New(next.arm.table.key, "the tables have more than %d intervals, which is the limit; merge some", maxIntervals)
		}
		partition, last = append(partition, Interval{Start: last.end, End: next.end}), next
	}
	return partition, nil
}

// showIntervals lists the arm's intervals around a time.
func (a *arm) showIntervals(around float64) string {
	all := a.group.Intervals
	at, _ := slices.BinarySearchFunc(all, around, func(in Interval, t float64) int { return cmp.Compare(in.Start, t) })
	from := max(0, at-6)
	var shown []string
	for _, in := range all[from:min(len(all), from+12)] {
		shown = append(shown, short(in.Start)+"–"+short(in.End))
	}
	if from > 0 {
		shown[0] = "… " + shown[0]
	}
	return fmt.Sprintf("%s in %s has %s", a, a.table.name, andMore(shown, len(all)-from, ", "))
}
