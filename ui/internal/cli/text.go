package cli

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/unicode/norm"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/ui/internal/present"
)

// pageWidth does not follow the window, so that a result is the same bytes on a terminal and in a file.
const pageWidth = 80

// page lays out a readable result as blocks with a blank line between them.
type page struct {
	ascii  bool
	blocks []string
}

// newPage starts with the study's title and prior.
func (s *session) newPage(study *engine.Study, more ...string) *page {
	p := &page{ascii: s.ASCII}
	lines := []string{study.Text("title")}
	if study.Synthetic() {
		lines = append(lines, present.SyntheticLabel)
	}
	p.paragraph(append(lines, more...)...)
	return p
}

// paragraph adds a block in which each text that is not empty starts a line.
func (p *page) paragraph(texts ...string) {
	var b strings.Builder
	for _, text := range texts {
		b.WriteString(wrap(printable(text, p.ascii), ""))
	}
	if b.Len() > 0 {
		p.blocks = append(p.blocks, b.String())
	}
}

// command adds a line to copy, which wrapping would break.
func (p *page) command(lead, line string) {
	p.blocks = append(p.blocks, lead+"\n  "+printable(line, p.ascii)+"\n")
}

func (p *page) tables(tables ...present.Table) {
	for _, t := range tables {
		if len(t.Rows) == 0 {
			continue
		}
		rows := t.Rows
		if t.Head != nil {
			rows = append([][]string{t.Head}, rows...)
		}
		p.blocks = append(p.blocks, wrap(printable(t.Title, p.ascii), "")+p.aligned(rows, t.Labels)+wrap(printable(t.Note, p.ascii), "  "))
	}
}

// aligned sets words to the left and figures to the right.
func (p *page) aligned(rows [][]string, labels int) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], ansi.StringWidth(printable(cell, p.ascii)))
		}
	}
	var b strings.Builder
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			cell = printable(cell, p.ascii)
			padding := strings.Repeat(" ", widths[i]-ansi.StringWidth(cell))
			if i < labels {
				line += "  " + cell + padding
			} else {
				line += "  " + padding + cell
			}
		}
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return b.String()
}

func (p *page) bytes() []byte { return []byte(strings.Join(p.blocks, "\n")) }

// wrap breaks at spaces alone, so that a path or a key can still be copied.
func wrap(text, indent string) string {
	var b strings.Builder
	column := 0
	for word := range strings.FieldsSeq(text) {
		width := ansi.StringWidth(word)
		switch {
		case column == 0:
			b.WriteString(indent)
			column = len(indent)
		case column+1+width > pageWidth:
			b.WriteString("\n" + indent)
			column = len(indent)
		default:
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += width
	}
	if column > 0 {
		b.WriteByte('\n')
	}
	return b.String()
}

var spelledOut = map[rune]string{
	'τ': "tau", 'σ': "sigma", 'μ': "mu", 'θ': "theta", 'β': "beta", 'γ': "gamma", 'α': "alpha", 'π': "pi",
	'−': "-", '–': "-", '—': "-", '±': "+/-", '×': "x", '·': "*", '≥': ">=", '≤': "<=", '≈': "~", '→': "->", '√': "sqrt",
	'²': "^2", '½': "1/2", '∞': "inf", '‘': "'", '’': "'", '′': "'", '“': `"`, '”': `"`,
}

// printable makes one line harmless for a terminal and, if asked, spells it in ASCII.
func printable(text string, ascii bool) string {
	text = engine.Clean(text)
	if !ascii {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if word, ok := spelledOut[r]; ok {
			b.WriteString(word)
			continue
		}
		for _, part := range norm.NFKD.String(string(r)) {
			if part <= unicode.MaxASCII {
				b.WriteRune(part)
			} else if !unicode.Is(unicode.Mn, part) {
				b.WriteByte('?')
			}
		}
	}
	return b.String()
}

// say writes a message to standard error.
func (s *session) say(format string, args ...any) {
	for line := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		fmt.Fprintln(s.stderr, printable(line, s.ASCII))
	}
}
