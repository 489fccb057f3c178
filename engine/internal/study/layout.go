package study

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// comment is a user's remark, kept so that saving a study loses nothing.
type comment struct {
	// before is the key or section that the remark belongs to; empty at the end of the file.
	before string
	text   string
}

// layout is what decoding forgets: where each key stands, and the comments.
type layout struct {
	lines    map[string]int
	comments []comment
}

func (l layout) place(key string) string {
	for ; key != ""; key = key[:max(0, strings.LastIndex(key, "."))] {
		if line, ok := l.lines[key]; ok {
			return fmt.Sprintf(", line %d", line)
		}
	}
	return ""
}

func scan(content []byte) layout {
	l := layout{lines: map[string]int{}}
	parser := unstable.Parser{KeepComments: true}
	parser.Reset(content)
	section, unplaced := "", 0
	for parser.NextExpression() {
		node := parser.Expression()
		for n := node; n != nil; n = n.Next() {
			l.collect(n)
		}
		if node.Kind == unstable.Comment {
			continue
		}
		var parts []string
		line := 0
		for keys := node.Key(); keys.Next(); {
			parts = append(parts, string(keys.Node().Data))
			line = parser.Shape(keys.Node().Raw).Start.Line
		}
		key := strings.Join(parts, ".")
		if node.Kind == unstable.KeyValue {
			key = section + key
		} else {
			section = key + "."
		}
		l.lines[key] = line
		for ; unplaced < len(l.comments); unplaced++ {
			l.comments[unplaced].before = key
		}
	}
	return l
}

func (l *layout) collect(node *unstable.Node) {
	if node.Kind == unstable.Comment {
		l.comments = append(l.comments, comment{text: strings.TrimSpace(string(node.Data))})
	}
	for children := node.Children(); children.Next(); {
		l.collect(children.Node())
	}
}
