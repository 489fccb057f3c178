// Package curve reconstructs patient rows from a digitised Kaplan–Meier curve and its numbers at risk
// (Guyot, Ades, Ouwens and Welton 2012).
package curve

import (
	"cmp"
	"math"
	"slices"
)

// Point is a digitised point; Survival is a proportion.
type Point struct{ Time, Survival float64 }

// Count is a printed number at risk.
type Count struct {
	Time   float64
	AtRisk int
}

// Repairs counts what Repair changed.
type Repairs struct {
	Negative, Repeated, Rising int
	// LargestRise is the furthest that a point lay above an earlier one.
	LargestRise float64
}

// Repair makes the curve non-increasing from 1 at time 0, with one point at each positive time.
func Repair(points []Point) ([]Point, Repairs) {
	sorted := slices.SortedFunc(slices.Values(points), func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(b.Survival, a.Survival))
	})
	var repaired []Point
	var did Repairs
	level := 1.0
	for _, p := range sorted {
		if p.Time < 0 {
			did.Negative++
		}
		if p.Time <= 0 {
			continue
		}
		if p.Survival > level {
			did.Rising++
			did.LargestRise = max(did.LargestRise, p.Survival-level)
		}
		level = max(0, min(level, p.Survival))
		if last := len(repaired) - 1; last >= 0 && repaired[last].Time == p.Time {
			did.Repeated++
			repaired = repaired[:last]
		}
		repaired = append(repaired, Point{p.Time, level})
	}
	return repaired, did
}

// Patients are reconstructed rows, in order of time.
type Patients struct {
	Time  []float64
	Event []bool
	// Misfit is the largest gap between the digitised curve and that of the rows, while ten or more are at risk.
	Misfit float64
}

// Reconstruct finds rows whose Kaplan–Meier curve follows the repaired points and whose numbers at risk are the
// counts. These start at time 0, with times that rise and numbers that do not.
func Reconstruct(points []Point, counts []Count) Patients {
	var rows Patients
	end := max(points[len(points)-1].Time, counts[len(counts)-1].Time)
	now := state{atRisk: counts[0].AtRisk, survival: 1}
	for k := 1; k < len(counts); k++ {
		// Someone who has an event at a printed time is still at risk at it.
		within, _ := slices.BinarySearchFunc(points, counts[k].Time, func(p Point, t float64) int { return cmp.Compare(p.Time, t) })
		s := span{from: counts[k-1].Time, to: counts[k].Time, points: points[:within], remain: counts[k].AtRisk}
		if s.remain == 0 && within == len(points) && within > 0 {
			s.to = points[within-1].Time // nobody is followed beyond the end of the curve
		}
		now = s.walk(now, s.censorings(now), &rows)
		rows.add(s.to-(s.to-s.from)*1e-9, false, now.atRisk-s.remain)
		now.atRisk = s.remain
		points = points[within:]
	}
	now = span{points: points}.walk(now, 0, &rows)
	rows.add(end, false, now.atRisk)
	return rows
}

func (p *Patients) add(time float64, event bool, count int) {
	if p == nil {
		return
	}
	for range count {
		p.Time, p.Event = append(p.Time, time), append(p.Event, event)
	}
}

// state is the reconstruction's own Kaplan–Meier estimate. Aiming each drop from it keeps rounding from adding up.
type state struct {
	atRisk   int
	survival float64
}

// span is the stretch between two printed numbers at risk; remain is the later number.
type span struct {
	from, to float64
	points   []Point
	remain   int
}

// censorings finds the fewest evenly spread censorings that bring the number at risk down to the printed one.
func (s span) censorings(start state) int {
	low, high := 0, start.atRisk-s.remain
	for low < high {
		if mid := (low + high) / 2; s.walk(start, mid, nil).atRisk > s.remain {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}

// walk passes through the span with the given number of censorings, never going below the number that remain.
func (s span) walk(now state, censorings int, rows *Patients) state {
	done := 0
	censorBefore := func(time float64) {
		for ; done < censorings && now.atRisk > s.remain; done++ {
			at := s.from + (s.to-s.from)*float64(done+1)/float64(censorings+1)
			if at >= time {
				return
			}
			rows.add(at, false, 1)
			now.atRisk--
		}
	}
	for _, p := range s.points {
		censorBefore(p.Time)
		if now.atRisk == 0 {
			break
		}
		before := float64(now.atRisk)
		events := max(0, min(int(math.Round(before*(1-p.Survival/now.survival))), now.atRisk-s.remain))
		now = state{now.atRisk - events, now.survival * (1 - float64(events)/before)}
		rows.add(p.Time, true, events)
		if rows != nil && before >= 10 {
			rows.Misfit = max(rows.Misfit, math.Abs(now.survival-p.Survival))
		}
	}
	censorBefore(math.Inf(1))
	return now
}
