// Package fault marks the errors that a user can mend: a wrong key, value, file or cell.
package fault

import "fmt"

// Input is a mistake in what the user gave. Its message names the place and the remedy.
type Input struct {
	// Key is the study key that settles the mistake, such as "data.control"; empty when there is none.
	Key string
	// Choices are the values that Key could take, where the input shows them.
	Choices []string
	Message string
}

func (e *Input) Error() string { return e.Message }

// New reports a mistake that the given key settles.
func New(key, format string, args ...any) *Input {
	return &Input{Key: key, Message: fmt.Sprintf(format, args...)}
}

// Offering lists the values that would settle the mistake.
func (e *Input) Offering(choices []string) *Input {
	e.Choices = choices
	return e
}
