package data

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// unit is a unit of time.
type unit uint8

const (
	unknownUnit unit = iota
	hours
	days
	weeks
	months
	years
)

var (
	unitNames = []string{hours: "hours", days: "days", weeks: "weeks", months: "months", years: "years"}
	unitDays  = []float64{hours: 1.0 / 24, days: 1, weeks: 7, months: 365.25 / 12, years: 365.25}
	unitWords = map[string]unit{
		"hour": hours, "hours": hours, "hrs": hours,
		"day": days, "days": days,
		"week": weeks, "weeks": weeks, "wk": weeks, "wks": weeks,
		"month": months, "months": months, "mo": months, "mos": months, "mth": months, "mths": months,
		"year": years, "years": years, "yr": years, "yrs": years,
	}
	unitLetters = map[string]unit{"h": hours, "d": days, "w": weeks, "y": years}
)

// unitIn finds the unit that a text such as "DAYS" or "(in months)" names.
func unitIn(text string) unit {
	parts := tokens(strings.ToLower(text))
	if len(parts) == 1 && unitLetters[parts[0]] != unknownUnit {
		return unitLetters[parts[0]]
	}
	for _, part := range parts {
		if u := unitWords[part]; u != unknownUnit {
			return u
		}
	}
	return unknownUnit
}

// to gives the factor that converts to another unit; it is 1 if either is unknown.
func (u unit) to(target unit) float64 {
	if u == unknownUnit || target == unknownUnit {
		return 1
	}
	return unitDays[u] / unitDays[target]
}

// stem finds the column of a CDISC variable.
func (t *table) stem(stem string) int {
	return slices.IndexFunc(t.names, func(n columnName) bool { return n.stem == stem })
}

// unitColumn is CDISC's AVALU, where the time is its AVAL.
func (t *table) unitColumn() int {
	if t.shape != patientShape || t.names[t.columns[roleTime]].stem != "aval" {
		return absent
	}
	return t.stem("avalu")
}

// statedUnit is the unit that the table itself gives: in AVALU, in a heading, or in brackets in PARAM.
func (t *table) statedUnit() unit {
	if c := t.unitColumn(); c != absent {
		for i := range t.rows {
			if !missing(t.cell(i, c)) {
				return unitIn(t.cell(i, c))
			}
		}
	}
	for _, r := range []role{roleTime, roleEnd, roleStart, roleExposure} {
		if t.has(r) && t.names[t.columns[r]].unit != unknownUnit {
			return t.names[t.columns[r]].unit
		}
	}
	if c := t.stem("param"); c != absent {
		return unitIn(parseName(t.cell(0, c)).remark)
	}
	return unknownUnit
}

// settleUnits gives each table its unit, and returns the one that all are converted to.
func settleUnits(tables []*table, wanted string) unit {
	target := unitIn(wanted)
	for _, t := range tables {
		stated := t.statedUnit()
		if t.unit != unknownUnit && stated != unknownUnit && stated != t.unit {
			t.note("its times are read as %s, as data.units says, though the file says %s", unitNames[t.unit], unitNames[stated])
		}
		t.unit = cmp.Or(t.unit, stated)
		target = cmp.Or(target, t.unit)
	}
	for _, t := range tables {
		r := roleTime
		if t.shape == intervalShape {
			r = roleEnd
		}
		t.codings[r] = unitNames[t.unit]
		if t.unit.to(target) != 1 {
			t.codings[r] += ", converted to " + unitNames[target]
			t.note("times were converted from %s to %s", unitNames[t.unit], unitNames[target])
		}
	}
	return target
}

// timeScale sums up how long an arm's patients live and are followed.
type timeScale struct{ exposure, longest float64 }

func scaleOf(g *Group) timeScale {
	var s timeScale
	for _, time := range g.Time {
		s = timeScale{s.exposure + time, max(s.longest, time)}
	}
	for _, in := range g.Intervals {
		s = timeScale{s.exposure + in.Exposure, max(s.longest, in.End)}
	}
	return s
}

// unitWarnings names the studies whose time to an event and whose follow-up both differ severalfold from the first
// arm's. The nearest two units, weeks and months, differ by 4.3.
func unitWarnings(arms []*arm) []string {
	const suspect = 3.3
	var warnings []string
	for _, a := range arms[min(1, len(arms)):] {
		first := arms[0]
		pace := a.scale.exposure / max(a.group.Events, 1) / (first.scale.exposure / max(first.group.Events, 1))
		length := a.scale.longest / first.scale.longest
		if len(warnings) < mostShown && a.study != first.study && (min(pace, length) > suspect || max(pace, length) < 1/suspect) {
			warnings = append(warnings, fmt.Sprintf(
				"studies %s and %s may use different time units: their longest times are %s and %s. If so, give each file's unit in data.units",
				quote(first.study), quote(a.study), short(first.scale.longest), short(a.scale.longest)))
		}
	}
	return warnings
}
