package cli

import (
	"embed"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/borrowlab/borrowlab/engine"
)

//go:embed completion.bash completion.zsh completion.fish
var completionScripts embed.FS

type completionCommand struct {
	Shell string `arg:"" name:"SHELL" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
	// Line is how the scripts call back, so that they never go out of date.
	Line *string `hidden:""`
}

func (*completionCommand) Help() string {
	return `It completes commands, flags, presets, study keys and their choices. Load the script when the shell starts.

Examples:

	borrowlab completion bash > borrowlab.bash
	borrowlab completion zsh > borrowlab.zsh
	borrowlab completion fish > borrowlab.fish`
}

func (c *completionCommand) Run(s *session, parsed *kong.Context) error {
	if c.Line == nil {
		script, err := completionScripts.ReadFile("completion." + c.Shell)
		if err != nil {
			return err
		}
		return s.write(script)
	}
	words, files := complete(parsed.Model.Node, *c.Line)
	first := "words"
	if files {
		first = "files"
	}
	return s.write([]byte(strings.Join(append([]string{first}, words...), "\n") + "\n"))
}

// complete lists the words that could finish a command line, and says whether a file's name could too.
func complete(root *kong.Node, line string) (words []string, files bool) {
	typed := strings.Fields(line)
	if len(typed) < 2 || strings.HasSuffix(line, " ") {
		typed = append(typed, "")
	}
	last := typed[len(typed)-1]
	words, files = candidates(root, typed[min(1, len(typed)-1):len(typed)-1], last)
	return slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, last) }), files
}

func candidates(root *kong.Node, before []string, last string) (words []string, files bool) {
	command, named, positionals := root.DefaultCmd, false, 0
	var awaiting *kong.Flag
	for _, word := range before {
		child := slices.IndexFunc(root.Children, func(n *kong.Node) bool { return n.Name == word })
		switch {
		case awaiting != nil:
			awaiting = nil
		case strings.HasPrefix(word, "-"):
			awaiting = flagWithValue(command, word)
		case !named && positionals == 0 && child >= 0:
			command, named = root.Children[child], true
		default:
			positionals++
		}
	}
	switch {
	case awaiting != nil:
		return valuesOf(awaiting.Value, awaiting.PlaceHolder, last)
	case strings.HasPrefix(last, "-"):
		for _, flag := range slices.Concat(command.AllFlags(true)...) {
			words = append(words, "--"+flag.Name)
		}
	case positionals < len(command.Positional):
		argument := command.Positional[positionals]
		words, files = valuesOf(argument, argument.Name, last)
		if !named {
			for _, child := range root.Children {
				words = append(words, child.Name)
			}
		}
	}
	return words, files
}

// flagWithValue finds the flag that word names, if its value is the next word.
func flagWithValue(command *kong.Node, word string) *kong.Flag {
	for _, flag := range slices.Concat(command.AllFlags(true)...) {
		if !flag.IsBool() && (word == "--"+flag.Name || word == "-"+string(flag.Short)) {
			return flag
		}
	}
	return nil
}

// valuesOf goes by the name that the help gives a value, such as STUDY or FILE.
func valuesOf(value *kong.Value, name, typed string) (words []string, files bool) {
	switch {
	case value.Enum != "":
		return value.EnumSlice(), false
	case strings.HasPrefix(name, "KEY="):
		return assignments(typed), false
	case name == "STUDY" || name == "PRESET":
		for _, preset := range engine.Presets() {
			words = append(words, preset.Name)
		}
	}
	return words, name == "STUDY" || name == "FILE" || name == "DIR"
}

// assignments lists the study's keys or, once one is typed, its choices.
func assignments(typed string) (words []string) {
	name, _, hasKey := strings.Cut(typed, "=")
	for _, key := range engine.Keys() {
		if !hasKey {
			words = append(words, key.Name+"=")
		} else if key.Name == name {
			for _, choice := range choicesOf(key) {
				words = append(words, name+"="+choice)
			}
		}
	}
	return words
}

// choicesOf reads them from a key's type, which for a choice is a list of single words.
func choicesOf(key engine.Key) []string {
	choices := strings.Split(key.Type, ", ")
	if len(choices) < 2 || slices.ContainsFunc(choices, func(choice string) bool { return strings.Contains(choice, " ") }) {
		return nil
	}
	return choices
}
