package data

import (
	"math"
	"strings"
)

// flag is a yes or a no that may be missing.
type flag int8

const (
	unset flag = iota
	no
	yes
)

func flagOf(b bool) flag {
	if b {
		return yes
	}
	return no
}

var (
	yesWords = words("true t yes y wahr vrai verdadero ja oui si sí")
	noWords  = words("false f no n falsch faux falso nein non")
	// These say what happened, whichever way the column is named.
	eventWords    = words("event dead death died deceased 1:deceased failed failure progressed progression 1:progression relapse relapsed")
	censoredWords = words("censored censor alive living 0:living 0:censored noevent")
	responseWords = words("responder response success")
	failureWords  = words("nonresponder non-responder noresponse failure")
)

// flagCodes reads a column of flags as numbers: a word gives 0 or 1, and a missing or bad cell NaN. ones and zeros
// are the words that it may hold beside yes and no.
func (t *table) flagCodes(column int, ones, zeros set) (codes []float64, worded bool) {
	codes = make([]float64, len(t.rows))
	for i := range codes {
		cell := t.cell(i, column)
		if n := parseNumber(cell); n.fits != 0 {
			codes[i] = min(n.under(point), n.under(comma)) // 1.000 is a 1
			continue
		}
		switch word := strings.ToLower(strings.ReplaceAll(cell, " ", "")); {
		case yesWords[word], ones[word]:
			codes[i], worded = 1, true
		case noWords[word], zeros[word]:
			codes[i], worded = 0, true
		default:
			codes[i] = math.NaN()
		}
	}
	return codes, worded
}

// flags turns codes into flags, and reports the cells that meaning does not know.
func (t *table) flags(column int, codes []float64, meaning func(code float64) flag, expected string, bad *badCells) []flag {
	flags := make([]flag, len(codes))
	for i, code := range codes {
		if flags[i] = meaning(code); flags[i] == unset && !missing(t.cell(i, column)) {
			bad.add(i, column, "is not "+expected)
		}
	}
	return flags
}

// coded gives the meaning of a column that holds two codes.
func coded(forNo, forYes float64) func(float64) flag {
	return func(code float64) flag {
		if code != forNo && code != forYes {
			return unset
		}
		return flagOf(code == forYes)
	}
}

// events reads whether each row had the event, from the event column, the censoring column, or both.
func (t *table) events(bad *badCells) []flag {
	if !t.has(roleEvent) {
		return t.eventsByCensoring(bad)
	}
	events := t.eventsByFlag(bad)
	if t.has(roleCensored) {
		for i, other := range t.eventsByCensoring(bad) {
			if other != unset && events[i] != unset && other != events[i] {
				bad.add(i, t.columns[roleCensored], "contradicts column "+quote(t.header[t.columns[roleEvent]])+
					"; choose one with data.columns.event or data.columns.censored")
			}
		}
	}
	return events
}

func (t *table) eventsByFlag(bad *badCells) []flag {
	column := t.columns[roleEvent]
	codes, worded := t.flagCodes(column, eventWords, censoredWords)
	zeros, ones, twos := 0, 0, 0
	for _, code := range codes {
		switch code {
		case 0:
			zeros++
		case 1:
			ones++
		case 2:
			twos++
		}
	}
	if twos > 0 && zeros == 0 && !worded {
		t.codings[roleEvent] = "2 = event, 1 = censored"
		t.note("column %s holds %s and %s, read as R's survival package does: 1 = censored, 2 = event",
			quote(t.header[column]), plural(ones, "one"), plural(twos, "two"))
		return t.flags(column, codes, coded(1, 2), "1 (censored) or 2 (event)", bad)
	}
	t.codings[roleEvent] = "1 = event, 0 = censored"
	if worded {
		t.codings[roleEvent] = t.wordFor(column, codes, 1) + " = event, " + t.wordFor(column, codes, 0) + " = censored"
	}
	return t.flags(column, codes, coded(0, 1), "an event flag: use 1/0, TRUE/FALSE or yes/no, or 2/1 throughout", bad)
}

func (t *table) eventsByCensoring(bad *badCells) []flag {
	column := t.columns[roleCensored]
	codes, worded := t.flagCodes(column, censoredWords, eventWords)
	t.codings[roleCensored] = "0 = event, 1 or more = censored"
	if worded {
		t.codings[roleCensored] = t.wordFor(column, codes, 0) + " = event, " + t.wordFor(column, codes, 1) + " = censored"
	}
	return t.flags(column, codes, func(code float64) flag {
		if !count.holds(code) {
			return unset
		}
		return flagOf(code == 0)
	}, "a censoring flag: use 0 for an event and a positive whole number for a censored time", bad)
}

// wordFor gives the file's own spelling of a code.
func (t *table) wordFor(column int, codes []float64, code float64) string {
	for i := range codes {
		if codes[i] == code {
			return Clean(t.cell(i, column))
		}
	}
	return short(code)
}

// responses reads a binary y.
func (t *table) responses(bad *badCells) []flag {
	column := t.columns[roleY]
	codes, _ := t.flagCodes(column, responseWords, failureWords)
	return t.flags(column, codes, coded(0, 1), `a response: use 1/0, TRUE/FALSE or yes/no, or set endpoint = "normal"`, bad)
}

// looksBinary reports whether y holds flags rather than measurements.
func (t *table) looksBinary() bool {
	codes, _ := t.flagCodes(t.columns[roleY], responseWords, failureWords)
	for _, code := range codes {
		if code != 0 && code != 1 && !math.IsNaN(code) {
			return false
		}
	}
	return true
}
