package widget

import (
	"slices"
	"unicode"

	tea "charm.land/bubbletea/v2"
)

// longest bounds a field, against a paste of the wrong thing.
const longest = 4096

// Field is one line of typed text.
type Field struct {
	text   []rune
	cursor int
	// offered says that the text is a suggestion, which typing replaces and editing keeps.
	offered bool
}

// NewField holds text, with the cursor at its end.
func NewField(text string) *Field {
	f := &Field{}
	f.Insert(text)
	return f
}

// Offer holds a suggestion.
func Offer(text string) *Field {
	f := NewField(text)
	f.offered = text != ""
	return f
}

func (f *Field) String() string { return string(f.text) }

// Insert types text at the cursor, without its control characters.
func (f *Field) Insert(text string) {
	if f.offered {
		*f = Field{}
	}
	typed := slices.DeleteFunc([]rune(text), unicode.IsControl)
	typed = typed[:min(len(typed), longest-len(f.text))]
	f.text = slices.Insert(f.text, f.cursor, typed...)
	f.cursor += len(typed)
}

// Key edits the text.
func (f *Field) Key(key tea.KeyPressMsg) {
	switch key.String() {
	case "left", "ctrl+b":
		f.cursor = max(f.cursor-1, 0)
	case "right", "ctrl+f":
		f.cursor = min(f.cursor+1, len(f.text))
	case "home", "ctrl+a":
		f.cursor = 0
	case "end", "ctrl+e":
		f.cursor = len(f.text)
	case "backspace", "ctrl+h":
		f.erase(max(f.cursor-1, 0), f.cursor)
	case "delete", "ctrl+d":
		f.erase(f.cursor, min(f.cursor+1, len(f.text)))
	case "ctrl+u", "ctrl+w":
		f.erase(0, f.cursor)
	case "ctrl+k":
		f.erase(f.cursor, len(f.text))
	default:
		if key.Text != "" {
			f.Insert(key.Text)
		}
		return
	}
	f.offered = false
}

func (f *Field) erase(from, to int) { f.text, f.cursor = slices.Delete(f.text, from, to), from }

// Field draws the text about its cursor.
func (p *Painter) Field(f *Field, width int) string {
	start := max(0, f.cursor-width)
	for start < f.cursor && p.Width(string(f.text[start:f.cursor])) > width-2 {
		start++
	}
	style, under, after := p.Strong, " ", ""
	if f.offered {
		style = p.Selected
	}
	if f.cursor < len(f.text) {
		under, after = string(f.text[f.cursor]), string(f.text[f.cursor+1:])
	}
	return Fit(p.Paint(style, string(f.text[start:f.cursor]))+p.Paint(p.Plain.Reverse(true), under)+p.Paint(style, after), width)
}
