package grid

import (
	"bufio"
	"bytes"
	"errors"
	"html"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// longestToken is far above the 32,767 characters that a cell can hold.
const longestToken = 1 << 20

// tagReader streams the tags of a worksheet or of its strings. encoding/xml would take ten times as long over the
// ten million tags of a large sheet.
type tagReader struct {
	in *bufio.Reader
	// before is the raw text between the last tag and this one.
	before []byte
	// name has no namespace prefix.
	name, attributes []byte
	// A tag such as <c/> both opens and closes.
	opens, closes bool
	tag           []byte
	err           error
}

func newTagReader(r io.Reader) *tagReader {
	return &tagReader{in: bufio.NewReaderSize(r, longestToken)}
}

// next moves to the next tag. It returns false at the end, or with err set.
func (r *tagReader) next() bool {
	r.before = r.before[:0]
	for r.err == nil {
		text, err := r.in.ReadSlice('<')
		if err != nil {
			if !errors.Is(err, io.EOF) {
				r.err = err
			}
			return false
		}
		r.before = append(r.before, text[:len(text)-1]...)
		if !r.readTag() {
			return false
		}
		if data, ok := bytes.CutPrefix(r.tag, []byte("![CDATA[")); ok {
			r.before = append(r.before, html.EscapeString(string(data[:len(data)-len("]]")]))...)
		} else if len(r.tag) > 0 && r.tag[0] != '!' && r.tag[0] != '?' {
			r.split()
			return true
		}
		if len(r.before) > longestToken {
			r.err = bufio.ErrBufferFull
		}
	}
	return false
}

// readTag reads up to the > that ends the tag, which is not one inside a comment, CDATA or an attribute.
func (r *tagReader) readTag() bool {
	r.tag = r.tag[:0]
	for quotes := 0; ; r.tag = append(r.tag, '>') {
		piece, err := r.in.ReadSlice('>')
		if err == nil && len(r.tag) > longestToken {
			err = bufio.ErrBufferFull
		}
		if r.err = err; err != nil {
			return false
		}
		r.tag = append(r.tag, piece[:len(piece)-1]...)
		quotes += bytes.Count(piece, []byte{'"'})
		switch {
		case bytes.HasPrefix(r.tag, []byte("!--")):
			if bytes.HasSuffix(r.tag, []byte("--")) {
				return true
			}
		case bytes.HasPrefix(r.tag, []byte("![CDATA[")):
			if bytes.HasSuffix(r.tag, []byte("]]")) {
				return true
			}
		case quotes%2 == 0:
			return true
		}
	}
}

func (r *tagReader) split() {
	tag := r.tag
	r.opens, r.closes = tag[0] != '/', tag[0] == '/' || tag[len(tag)-1] == '/'
	start, end := 0, 0
	if !r.opens {
		start, end = 1, 1
	}
	for ; end < len(tag) && tag[end] > ' ' && tag[end] != '/'; end++ {
		if tag[end] == ':' {
			start = end + 1
		}
	}
	r.name, r.attributes = tag[start:end], tag[end:]
}

// nextAttribute consumes one attribute of the tag; the name is nil after the last.
func (r *tagReader) nextAttribute() (name, value []byte) {
	rest := r.attributes
	open := 0
	for open < len(rest) && rest[open] != '"' && rest[open] != '\'' {
		open++
	}
	end := open + 1
	for end < len(rest) && rest[end] != rest[open] {
		end++
	}
	if end >= len(rest) {
		return nil, nil
	}
	from, to := 0, open
	for from < to && rest[from] <= ' ' {
		from++
	}
	for to > from && (rest[to-1] <= ' ' || rest[to-1] == '=') {
		to--
	}
	r.attributes = rest[end+1:]
	return rest[from:to], rest[open+1 : end]
}

// attribute finds one attribute, and consumes those before it.
func (r *tagReader) attribute(wanted string) []byte {
	for name, value := r.nextAttribute(); name != nil; name, value = r.nextAttribute() {
		if string(name) == wanted {
			return value
		}
	}
	return nil
}

// content reads to the end of the element that has just opened, and appends the raw text of its <v> and <t>
// elements, without phonetic guides. It reports whether there was a formula.
func (r *tagReader) content(element string, text []byte) (_ []byte, formula bool) {
	for phonetic, open := false, !r.closes; open && r.next(); {
		switch string(r.name) {
		case element:
			open = false
		case "f":
			formula = true
		case "rPh":
			phonetic = !r.closes
		case "v", "t":
			if !r.opens && !phonetic {
				text = append(text, r.before...)
			}
		}
		if len(text) > longestToken {
			r.err = bufio.ErrBufferFull
		}
	}
	return text, formula
}

// spreadsheetEscape is how a workbook writes characters that XML forbids, and a literal "_x".
var spreadsheetEscape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(raw []byte) string {
	text := html.UnescapeString(string(raw))
	if !strings.Contains(text, "_x") {
		return text
	}
	return spreadsheetEscape.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
}
