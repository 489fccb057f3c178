package data

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

// Clean makes users' text harmless in a terminal. Line breaks and tabs become spaces. Other control characters (so
// the start of any escape sequence), bidirectional overrides and invalid bytes become U+FFFD.
func Clean(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t', r == '\n', r == '\r', r == '\u2028', r == '\u2029':
			return ' '
		case unicode.IsControl(r), r > unicode.MaxLatin1 && unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// fold gives the form in which two labels are compared: case, spacing, Unicode form, a final full stop and 1
// against 1.0 make no difference.
func fold(s string) string {
	s = strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(Clean(s))), " "))
	if len(s) > 1 {
		s = strings.TrimSuffix(s, ".")
	}
	if i := strings.IndexAny(s, ".,"); i > 0 && i < len(s)-1 && len(s)-i != 4 && digits(s[:i]) && strings.Trim(s[i+1:], "0") == "" {
		return s[:i]
	}
	return s
}

// quote shows a user's value inside a message.
func quote(s string) string {
	const longest = 60
	if runes := []rune(s[:min(len(s), 4*longest+4)]); len(runes) > longest {
		s = string(runes[:longest]) + "…"
	}
	return `"` + Clean(s) + `"`
}

// list shows the first of a user's values inside a message.
func list(values []string) string {
	if len(values) == 0 {
		return "none"
	}
	quoted := make([]string, min(len(values), 40))
	for i := range quoted {
		quoted[i] = quote(values[i])
	}
	return andMore(quoted, len(values), ", ")
}

func andMore(shown []string, total int, separator string) string {
	text := strings.Join(shown, separator)
	if total > len(shown) {
		text += fmt.Sprintf("%sand %d more", separator, total-len(shown))
	}
	return text
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func short(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

// ask reports a mistake that one of the choices, given to the key, settles.
func ask(key string, choices []string, format string, args ...any) error {
	return fault.New(key, format, args...).Offering(append([]string(nil), choices...))
}

// set is a set of words, written as one string.
type set map[string]bool

func words(text string) set {
	s := set{}
	for word := range strings.FieldsSeq(text) {
		s[word] = true
	}
	return s
}

var missingWords = words("na n/a #n/a n.a. nan null <na> missing")

// missing recognises the marks of R, SAS (. and .A to .Z), Excel and databases for a value that is not there.
func missing(cell string) bool {
	switch {
	case cell == "", cell == ".", cell == "-", cell == "?", cell == "–", cell == "—", cell == `\N`:
		return true
	case cell[0] >= '0' && cell[0] <= '9', len(cell) > len("missing"):
		return false
	case len(cell) == 2 && cell[0] == '.':
		return cell[1] == '_' || unicode.IsLetter(rune(cell[1]))
	}
	return strings.IndexByte("nN#<mM", cell[0]) >= 0 && missingWords[strings.ToLower(cell)]
}
