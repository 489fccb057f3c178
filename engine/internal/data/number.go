package data

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// mark is a decimal mark, or a set of them.
type mark uint8

const (
	point mark = 1 << iota
	comma
	// either is the mark of 1,234 and 1.234, which are a thousand times larger under the other convention.
	either = point | comma
)

// number is what a cell says under each convention that can read it.
type number struct {
	byPoint, byComma float64
	// fits is 0 for a cell that is not a number.
	fits mark
}

func (n number) ambiguous() bool { return n.fits == either && n.byPoint != n.byComma }

func (n number) under(m mark) float64 {
	if m == comma && n.fits&comma != 0 || n.fits == comma {
		return n.byComma
	}
	return n.byPoint
}

var numberSpelling = strings.NewReplacer("\u2212", "-", "’", " ", "'", " ")

func parseNumber(cell string) number {
	if n, ok := parsePlain(cell); ok {
		return n
	}
	if cell == "" || cell[0] >= 'A' && cell[0] <= 'z' {
		return number{}
	}
	cell = numberSpelling.Replace(norm.NFKC.String(strings.TrimPrefix(cell, "'")))
	var n number
	if x, ok := parseGrouped(cell, ".", ","); ok {
		n.byPoint, n.fits = x, point
	}
	if x, ok := parseGrouped(cell, ",", "."); ok {
		n.byComma, n.fits = x, n.fits|comma
	}
	return n
}

// parsePlain is the fast path for a sign, digits and one mark.
func parsePlain(cell string) (number, bool) {
	cell, negative := strings.CutPrefix(cell, "-")
	mantissa, at := int64(0), -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case c >= '0' && c <= '9':
			mantissa = mantissa*10 + int64(c-'0')
		case (c == '.' || c == ',') && at < 0 && len(cell) > 1:
			at = i
		default:
			return number{}, false
		}
	}
	if cell == "" || len(cell) > 40 {
		return number{}, false
	}
	decimals := 0
	if at >= 0 {
		decimals = len(cell) - 1 - at
	}
	// Up to 15 digits both numbers are exact, so their quotient is rounded correctly.
	whole := float64(mantissa)
	x := whole / math.Pow10(decimals)
	if len(cell) > 15 {
		x, _ = strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	}
	if negative {
		x, whole = -x, -whole
	}
	if at < 0 {
		return number{x, x, either}, true
	}
	n := number{x, whole, point}
	if cell[at] == ',' {
		n = number{whole, x, comma}
	}
	if decimals == 3 && at >= 1 && at <= 3 && cell[0] != '0' {
		n.fits = either
	}
	return n, true
}

// parseGrouped reads a finite decimal number whose thousands may be set off by the group mark or by spaces.
func parseGrouped(cell, decimal, group string) (float64, bool) {
	sign, exponent := "", ""
	if strings.HasPrefix(cell, "-") || strings.HasPrefix(cell, "+") {
		sign, cell = cell[:1], cell[1:]
	}
	if cell == "" || strings.IndexByte("0123456789.,", cell[0]) < 0 {
		return 0, false
	}
	if i := strings.IndexAny(cell, "eE"); i >= 0 {
		cell, exponent = cell[:i], cell[i:]
	}
	whole, fraction, _ := strings.Cut(cell, decimal)
	if strings.Contains(whole, " ") {
		group = " "
	}
	if strings.Contains(whole, group) {
		groups := strings.Split(whole, group)
		for i, g := range groups {
			if exponent != "" || i > 0 && len(g) != 3 || i == 0 && (g == "" || len(g) > 3 || g[0] == '0') {
				return 0, false
			}
		}
		whole = strings.Join(groups, "")
	}
	if !digits(whole) || !digits(fraction) || strings.Contains(exponent, "_") {
		return 0, false
	}
	x, err := strconv.ParseFloat(sign+whole+"."+fraction+exponent, 64)
	return x, err == nil
}

func digits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return true
}

// rule is what a column's numbers must satisfy.
type rule struct {
	holds func(x float64) bool
	needs string
	// percent allows a trailing % sign.
	percent bool
}

// largest keeps sums of squares far from overflow.
const largest = 1e15

var (
	anyNumber   = rule{holds: func(float64) bool { return true }, needs: "a number"}
	notNegative = rule{holds: func(x float64) bool { return x >= 0 }, needs: "a number, 0 or more"}
	positive    = rule{holds: func(x float64) bool { return x > 0 }, needs: "a number above 0"}
	count       = rule{holds: func(x float64) bool { return x >= 0 && x <= 1e9 && x == math.Floor(x) }, needs: "a whole number, 0 or more"}
	size        = rule{holds: func(x float64) bool { return x > 0 && count.holds(x) }, needs: "a positive whole number"}
)

// numbers reads a column, with NaN for a missing cell and for a bad one, which it reports to bad.
func (t *table) numbers(column int, r rule, bad *badCells) []float64 {
	values := make([]float64, len(t.rows))
	var convention mark
	for i := range values {
		values[i] = math.NaN()
		cell := t.cell(i, column)
		if missing(cell) {
			continue
		}
		if r.percent {
			cell = strings.TrimRight(cell, "% \u00a0")
		}
		n := parseNumber(cell)
		if n.ambiguous() && convention == 0 {
			if convention = t.convention(column, cell); convention == either {
				bad.undecided(i, column, n)
			}
		}
		switch x := n.under(convention); {
		case n.ambiguous() && convention == either:
		case n.fits == 0 || !r.holds(x):
			bad.add(i, column, "is not "+r.needs)
		case math.Abs(x) > largest:
			bad.add(i, column, "is too large: the limit is "+short(largest))
		default:
			values[i] = x
		}
	}
	return values
}

// convention settles an ambiguous cell by its own column, by data.decimal, or by the rest of the table.
func (t *table) convention(column int, cell string) mark {
	pointed := strings.Contains(cell, ".")
	seen := t.marksIn(column, len(t.rows))
	if t.grid.Delimiter == 0 {
		if pointed {
			return point // stored as a number
		}
		// Stored numbers say nothing of how the text cells among them were typed.
		seen &= comma
	}
	switch commas := t.grid.Delimiter == ','; {
	case seen == point, seen == comma:
		return seen
	case seen == 0 && pointed && commas && (t.decimal == 0 || t.key == tableKey):
		return point
	case t.decimal != 0:
		return t.decimal
	case seen == 0 && t.grid.Delimiter != 0:
		for c := range t.header {
			if c != t.columns[roleStudy] && c != t.columns[roleArm] {
				seen |= t.marksIn(c, sampleRows)
			}
		}
	}
	return cmp.Or(seen, either)
}

// sampleRows is how many rows are enough to tell a column's kind.
const sampleRows = 2000

// marksIn collects the decimal marks that the first rows of a column show beyond doubt.
func (t *table) marksIn(column, rows int) mark {
	var seen mark
	for i := range min(rows, len(t.rows)) {
		if n := parseNumber(strings.TrimRight(t.cell(i, column), "% ")); n.fits != either {
			seen |= n.fits
		}
	}
	return seen
}
