package explorer

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
)

const (
	eventKey    = "data.columns.event"
	censoredKey = "data.columns.censored"
)

// question is the error if the form can settle it: the file leaves a key open, and shows the values on offer. A key
// that has been given already is a mistake, and not a question.
func (r request) question(err error) *engine.InputError {
	var input *engine.InputError
	if !errors.As(err, &input) || len(input.Choices) == 0 {
		return nil
	}
	given := slices.ContainsFunc(r.set, func(set string) bool { return strings.HasPrefix(set, input.Key+"=") })
	if given || !slices.ContainsFunc([]string{"data.columns.", "data.control", "data.treatment", "data.current", "data.param",
		"data.sheet", "data.decimal", "data.units", "endpoint", "time_unit"}, func(key string) bool { return strings.HasPrefix(input.Key, key) }) {
		return nil
	}
	return input
}

func (r request) with(key, choice string) request {
	return request{r.name, append(slices.Clone(r.set), key+"="+engine.Quote(choice)), r.answers + 1}
}

func (r request) withoutLastAnswer() request {
	return request{r.name, r.set[:len(r.set)-1], r.answers - 1}
}

// ask puts one question of the form, under the answers so far. Esc takes back the last of those.
func (m *model) ask(r request, question *engine.InputError) {
	form := &list{title: "How should " + filepath.Base(r.name) + " be read?", about: question.Message, cancel: func() {
		if r.answers > 0 {
			m.openInBackground(r.withoutLastAnswer())
		} else if m.study == nil {
			m.failure = question
			m.do(tea.Quit)
		}
	}}
	if r.answers > 0 {
		form.about += "\n\nSo far: " + strings.Join(r.set[len(r.set)-r.answers:], ", ")
	}
	offer := func(label, key, choice string) {
		form.items = append(form.items, item{label, key, func() { m.openInBackground(r.with(key, choice)) }})
	}
	for _, choice := range question.Choices {
		if question.Key == eventKey {
			offer(choice+": 1 is an event", eventKey, choice)
			offer(choice+": 1 is censored", censoredKey, choice)
		} else {
			offer(choice, question.Key, choice)
		}
	}
	if question.Key == "data.current" && !slices.Contains(question.Choices, plannedTrial) {
		offer("none: the trial has not started", question.Key, plannedTrial)
	}
	m.dialog = form
}

// refuseAnswer says why the file cannot be read as it was answered, and goes back to the last question.
func (m *model) refuseAnswer(r request, err error) {
	m.inform("Cannot open "+filepath.Base(r.name), err.Error()).otherwise = func(tea.KeyPressMsg) {
		m.openInBackground(r.withoutLastAnswer())
	}
}
