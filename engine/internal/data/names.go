package data

import (
	"slices"
	"strings"
	"unicode"
)

// role is what a column is for.
type role int

const (
	roleStudy role = iota
	roleArm
	roleTime
	roleEvent
	roleCensored
	roleStart
	roleEnd
	roleEvents
	roleExposure
	roleAtRisk
	roleSurvival
	roleN
	roleMean
	roleSD
	roleY
	roleCount
)

// absent is the column of a role that the table does not have.
const absent = -1

// roles gives each role's key under data.columns and its usual names. An earlier rank wins over a later one; two
// columns of one rank are a question for the user.
var roles = [roleCount]struct {
	key   string
	ranks []set
}{
	roleStudy: {"study", ranks("study studyid", "studyname trial trialid trialname")},
	roleArm: {"arm", ranks("trtp", "arm", "trt01p",
		"trt treatment treat rx treatmentarm treatmentgroup trtgroup trtgrp trtarm studyarm armcd treated",
		"trta trt01a", "trtpn trt01pn", "trtan trt01an", "group grp")},
	roleTime: {"time", ranks("time aval", "times futime survtime survivaltime stime failtime eventtime timetoevent tte followup followuptime fu "+
		"os ostime timeos pfs pfstime timepfs dfs dfstime rfs rfstime efs efstime ttp overallsurvival", "t duration")},
	roleEvent: {"event", ranks("event", "events status fustat dead death died failure evt eventflag eventstatus eventindicator eventobserved vitalstatus "+
		"osevent osstatus pfsevent pfsstatus dfsevent dfsstatus rfsevent rfsstatus efsevent efsstatus")},
	roleCensored: {"censored", ranks("cnsr", "censored iscensored ncensored ncensor")},
	roleStart:    {"start", ranks("start", "from tstart starttime intervalstart")},
	roleEnd:      {"end", ranks("end", "to stop tstop tend endtime intervalend")},
	roleEvents:   {"events", ranks("events", "event nevent nevents deaths responders responses successes", "r")},
	roleExposure: {"exposure", ranks("exposure", "exposuretime persontime person patient pyears pyrs timeatrisk")},
	roleAtRisk:   {"at_risk", ranks("atrisk", "nrisk natrisk numberatrisk noatrisk")},
	roleSurvival: {"survival", ranks("survival", "surv survivalprobability survprob survivalpercent survivalpct percentsurvival")},
	roleN:        {"n", ranks("n", "patients npatients subjects size samplesize total")},
	roleMean:     {"mean", ranks("mean", "average avg")},
	roleSD:       {"sd", ranks("sd", "std stdev stddev standarddeviation")},
	roleY:        {"y", ranks("y", "response responder outcome")},
}

func ranks(texts ...string) []set {
	sets := make([]set, len(texts))
	for i, text := range texts {
		sets[i] = words(text)
	}
	return sets
}

func (r role) studyKey() string { return "data.columns." + roles[r].key }

func (c Columns) byRole() [roleCount]string {
	return [roleCount]string{
		roleStudy: c.Study, roleArm: c.Arm, roleTime: c.Time, roleEvent: c.Event, roleCensored: c.Censored,
		roleStart: c.Start, roleEnd: c.End, roleEvents: c.Events, roleExposure: c.Exposure, roleAtRisk: c.AtRisk,
		roleSurvival: c.Survival, roleN: c.N, roleMean: c.Mean, roleSD: c.SD, roleY: c.Y,
	}
}

// columnName is a heading taken apart: "OS time (months)" has the stem "ostime" and the unit months.
type columnName struct {
	folded, stem string
	unit         unit
	// remark is what follows the first bracket.
	remark string
}

func parseName(heading string) columnName {
	const longest = 200
	name := columnName{folded: fold(heading)}
	text := name.folded[:min(len(name.folded), longest)]
	if i := strings.IndexAny(text, "(["); i > 0 {
		text, name.remark = text[:i], text[i:]
	}
	for _, token := range tokens(text) {
		if u := unitWords[token]; u != unknownUnit {
			name.unit = u
		} else if token != "in" {
			name.stem += token
		}
	}
	if name.unit == unknownUnit {
		name.unit = unitIn(name.remark)
	}
	return name
}

func tokens(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// rank is the place of the name among the role's usual ones, or absent.
func (n columnName) rank(r role) int {
	timed := n.unit != unknownUnit
	switch {
	case r == roleTime && timed && (n.stem == "survival" || n.stem == "surv"):
		return 1
	case r == roleTime && timed && n.stem == "" && strings.Contains(n.folded, unitNames[n.unit]):
		return len(roles[r].ranks) - 1 // "months" is a duration, where "year" is a date
	case r == roleExposure && !timed && (n.stem == "person" || n.stem == "patient"):
		return absent // only person-years and the like
	case timed && r != roleTime && r != roleStart && r != roleEnd && r != roleExposure && r != roleMean && r != roleSD && r != roleY:
		return absent // death_days is not an event flag, nor study_day a study
	}
	return slices.IndexFunc(roles[r].ranks, func(names set) bool { return names[n.stem] })
}

// leavesDirectionOpen recognises cens, censor, failcens and the like, in which 1 is as often an event as not.
func (n columnName) leavesDirectionOpen() bool {
	return n.unit == unknownUnit && n.rank(roleCensored) == absent &&
		slices.ContainsFunc([]string{"cens", "censor", "censored", "censoring", "censorflag", "censorstatus", "cnsr"},
			func(end string) bool { return strings.HasSuffix(n.stem, end) })
}

// outcome gives the endpoint that a name such as pfs_event belongs to, if it names one.
func (n columnName) outcome() string {
	for _, outcome := range []string{"os", "pfs", "dfs", "rfs", "efs", "ttp"} {
		if strings.HasPrefix(n.stem, outcome) || n.stem == "time"+outcome {
			return outcome
		}
	}
	return ""
}

// headerScore counts the roles that a row's cells could name.
func (c Columns) headerScore(cells []string) int {
	given := c.byRole()
	for r := range given {
		given[r] = fold(given[r])
	}
	var found [roleCount]bool
	score := 0
	for _, cell := range cells {
		if cell == "" || strings.Trim(cell, "0123456789.-") == "" && !slices.Contains(given[:], fold(cell)) {
			continue
		}
		name := parseName(cell)
		for r := range roleCount {
			if name.folded == given[r] || name.rank(r) != absent || r == roleCensored && name.leavesDirectionOpen() {
				if !found[r] {
					score++
				}
				found[r] = true
				break
			}
		}
	}
	return score
}
