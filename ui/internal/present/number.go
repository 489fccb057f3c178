package present

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// missing stands for a figure that does not exist.
const missing = "–"

// Fixed writes x to the given number of decimals, and never as -0.
func Fixed(x float64, decimals int) string {
	switch {
	case math.IsNaN(x):
		return missing
	case math.IsInf(x, 0) || math.Abs(x) >= 1e7:
		return Short(x)
	}
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// decimalsFor is the number of decimals that shows this many significant digits of x.
func decimalsFor(x float64, digits int) int {
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return digits - 1
	}
	return min(max(digits-1-int(math.Floor(math.Log10(math.Abs(x)))), 0), 12)
}

// Number writes an estimate to three significant digits, or in full where it has more before the point.
func Number(x float64) string {
	if x != 0 && math.Abs(x) < 1e-4 {
		return Short(x)
	}
	return Fixed(x, decimalsFor(x, 3))
}

// Short writes a setting as a person would type it, with no trailing zeros.
func Short(x float64) string {
	switch size := math.Abs(x); {
	case math.IsInf(x, 0):
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(x), "+"))
	case size >= 1e7 || size < 1e-4 && size > 1e-13:
		return strconv.FormatFloat(x, 'g', 3, 64)
	}
	text := Fixed(x, decimalsFor(x, 4))
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// Probability writes a posterior probability, without ever rounding it to certainty.
func Probability(p float64) string {
	switch {
	case p > 0.9995:
		return ">0.999"
	case p < 0.0005:
		return "<0.001"
	}
	return Fixed(p, 3)
}

// Percent writes a share to a tenth of a percent.
func Percent(p float64) string { return Fixed(100*p, 1) + "%" }

// percentWithError adds the Monte Carlo error in points, unless the figure is exact.
func percentWithError(p, se float64, exact bool) string {
	if exact {
		return Percent(p)
	}
	return Percent(p) + " (" + Fixed(100*se, 2) + ")"
}

// Count writes a whole number with its thousands marked.
func Count(n int) string {
	if n < 0 {
		return "-" + Count(-n)
	}
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), n%1000)
}

// Ratio writes treated patients per control.
func Ratio(ratio float64) string {
	switch {
	case math.IsInf(ratio, 1):
		return "single arm"
	case ratio < 1:
		return "1:" + Short(1/ratio)
	}
	return Short(ratio) + ":1"
}

// optional writes a figure that may be absent as an empty cell.
func optional(x *float64, format func(float64) string) string {
	if x == nil {
		return ""
	}
	return format(*x)
}

func decimals(n int) func(float64) string { return func(x float64) string { return Fixed(x, n) } }

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
