package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine/internal/data/curve"
	"github.com/borrowlab/borrowlab/engine/internal/data/grid"
)

// A digitiser's hand slips by this much of an axis; more is a mistake in the table.
const slip = 0.05

var curveHeight = rule{holds: func(x float64) bool { return x >= -100*slip && x <= 100*(1+slip) }, needs: "a proportion or a percentage", percent: true}

// digitised holds the columns of a table of curves.
type digitised struct {
	*table
	time, survival, atRisk, n []float64
	bad                       *badCells
}

// readCurves turns each arm's digitised curve into patient rows.
func (t *table) readCurves(arms []*arm, target unit, bad *badCells) {
	d := digitised{t, t.required(roleTime, anyNumber, bad), t.numbers(t.columns[roleSurvival], curveHeight, bad),
		t.optional(roleAtRisk, count, bad), t.optional(roleN, size, bad), bad}
	if bad.err() != nil {
		return
	}
	patients := 0
	for _, a := range arms {
		slices.SortStableFunc(a.rows, func(i, j int32) int { return cmp.Compare(d.time[i], d.time[j]) })
		points, repairs := d.points(a)
		counts := d.counts(a)
		if bad.total > 0 {
			continue
		}
		if patients += counts[0].AtRisk; patients > grid.MaxRows {
			bad.addRow(int(a.rows[0]), fmt.Sprintf("takes the curves past %d patients, which is the limit", grid.MaxRows))
			continue
		}
		rows := curve.Reconstruct(points, counts)
		for i := range rows.Time {
			rows.Time[i] *= t.unit.to(target)
		}
		a.group = Group{Patients: len(rows.Time), Events: countEvents(rows.Event), Time: rows.Time, Event: rows.Event}
		t.note("%s and %s were reconstructed from the digitised curve of %s (Guyot et al. 2012)%s",
			plural(a.group.Patients, "patient"), plural(int(a.group.Events), "event"), a, repairs)
		if len(counts) == 1 {
			t.note("%s has only its starting size, so nobody is censored before the curve ends, which overstates the information; add the numbers at risk if they are printed", a)
		}
		if rows.Misfit > slip {
			t.note("the curve of %s and its numbers at risk disagree: the reconstruction is off by up to %.0f percentage points; check both", a, 100*rows.Misfit)
		}
	}
}

// points returns the arm's repaired curve and a description of the repairs.
func (d digitised) points(a *arm) ([]curve.Point, string) {
	rows := slices.DeleteFunc(slices.Clone(a.rows), func(i int32) bool { return math.IsNaN(d.survival[i]) })
	if len(rows) == 0 || d.time[rows[len(rows)-1]] <= 0 {
		d.bad.addRow(int(a.rows[0]), "starts "+a.String()+", which has no survival at a positive time; add the curve's points")
		return nil, ""
	}
	var did []string
	scale := 1.0
	if slices.Max(pick(d.survival, rows)) > 2 {
		scale, did = 100, append(did, "percentages became proportions")
	}
	points := make([]curve.Point, len(rows))
	// lowest is the lowest point at an earlier time, since the two ends of a drop come in either order.
	lowest, lowestNow := 1.0, 1.0
	for k, i := range rows {
		p := curve.Point{Time: d.time[i], Survival: d.survival[i] / scale}
		if k > 0 && p.Time-points[k-1].Time > 0 {
			lowest = lowestNow
		}
		switch {
		case p.Time < -slip*d.time[rows[len(rows)-1]]:
			d.bad.add(int(i), d.columns[roleTime], "is too far below 0 for a slip of the digitiser; check the time axis")
		case p.Survival < -slip:
			d.bad.add(int(i), d.columns[roleSurvival], "is not "+curveHeight.needs)
		case p.Survival > lowest+2*slip:
			d.bad.add(int(i), d.columns[roleSurvival], "is far above the earlier "+short(lowest*scale)+"; a survival curve falls from 1 (or 100), so check both points")
			lowestNow = p.Survival
		}
		points[k], lowestNow = p, min(lowestNow, p.Survival)
	}
	points, repairs := curve.Repair(points)
	if repairs.Negative > 0 {
		did = append(did, "the curve now starts from 1 at time 0, without "+plural(repairs.Negative, "negative time"))
	}
	if repairs.Rising > 0 {
		did = append(did, fmt.Sprintf("%s that rose (by at most %.2g) lowered", plural(repairs.Rising, "point"), repairs.LargestRise))
	}
	if repairs.Repeated > 0 {
		did = append(did, plural(repairs.Repeated, "repeated time")+" merged")
	}
	if len(did) == 0 {
		return points, ""
	}
	return points, ". Repairs: " + strings.Join(did, "; ")
}

// counts returns the arm's numbers at risk, the first at time 0.
func (d digitised) counts(a *arm) []curve.Count {
	var counts []curve.Count
	atRisk := d.atRisk
	if sizes := slices.DeleteFunc(pick(d.n, a.rows), math.IsNaN); len(sizes) > 0 {
		if slices.Min(sizes) == slices.Max(sizes) {
			counts = append(counts, curve.Count{AtRisk: int(sizes[0])})
		} else if !d.has(roleAtRisk) {
			atRisk = d.n // an n that changes is the number at risk
		}
	}
	for _, i := range a.rows {
		if math.IsNaN(atRisk[i]) {
			continue
		}
		column := d.columns[roleAtRisk]
		if column == absent {
			column = d.columns[roleN]
		}
		next := curve.Count{Time: max(0, d.time[i]), AtRisk: int(atRisk[i])}
		if len(counts) == 0 {
			// The starting size may stand beside the curve's first point, which is seldom at exactly 0.
			if i != a.rows[0] && next.Time > slip/5*d.time[a.rows[len(a.rows)-1]] || math.IsNaN(d.survival[i]) && next.Time > 0 {
				break
			}
			counts = append(counts, curve.Count{AtRisk: next.AtRisk})
			continue
		}
		switch last := counts[len(counts)-1]; {
		case next == last:
		case next.Time == last.Time:
			d.bad.add(int(i), column, fmt.Sprintf("differs from the %d at risk at the same time; keep one", last.AtRisk))
		case next.AtRisk > last.AtRisk:
			d.bad.add(int(i), column, fmt.Sprintf("is more than the %d at risk earlier; numbers at risk cannot rise", last.AtRisk))
		default:
			counts = append(counts, next)
		}
	}
	if len(counts) == 0 || counts[0].AtRisk == 0 {
		d.bad.addRow(int(a.rows[0]), "starts "+a.String()+", which has nobody at risk at time 0; add a row with its starting size")
	}
	return counts
}
