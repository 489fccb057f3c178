package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
	"github.com/borrowlab/borrowlab/engine/internal/seeded"
	"github.com/borrowlab/borrowlab/presets"
)

type failer interface {
	Fatalf(format string, args ...any)
}

// survivesSaving checks that a study reads back as it was written, and that its JSON is valid.
func survivesSaving(t failer, s *Study) {
	saved := s.Encode()
	again, err := Decode("saved", saved)
	if err != nil {
		t.Fatalf("%v in\n%s", err, saved)
	}
	if changes := again.Diff(s); len(changes) > 0 || len(again.Pins) != len(s.Pins) {
		t.Fatalf("saving changed %q in\n%s", changes, saved)
	}
	if encoded, _ := s.MarshalJSON(); !json.Valid(encoded) {
		t.Fatalf("not JSON: %s", encoded)
	}
}

func isPlainInputError(t failer, err error) {
	if _, ok := errors.AsType[*fault.Input](err); !ok || strings.ContainsFunc(err.Error(), unicode.IsControl) {
		t.Fatalf("%q is not a plain input error", err)
	}
}

func TestAnyAssignmentsSurviveSaving(t *testing.T) {
	number := rapid.Map(rapid.OneOf(rapid.Float64Range(0, 1), rapid.Float64(), rapid.Map(rapid.IntRange(0, 500), func(i int) float64 { return float64(i) })), FormatNumber)
	text := rapid.Map(rapid.String(), Quote)
	listOf := func(item *rapid.Generator[string]) *rapid.Generator[string] {
		return rapid.Map(rapid.SliceOfN(item, 0, 4), func(items []string) string { return "[" + strings.Join(items, ",") + "]" })
	}
	value := rapid.OneOf(number, text, rapid.String(), listOf(number), listOf(text), listOf(listOf(number)), rapid.SampledFrom(append(Kinds(), "inf", "true", "", "{a = 1}")))
	seeded.Check(t, 300, func(t *rapid.T) {
		var s Study
		for range 40 {
			if err := s.Assign(rapid.SampledFrom(Table()).Draw(t, "key").Key + "=" + value.Draw(t, "value")); err != nil {
				isPlainInputError(t, err)
			}
		}
		survivesSaving(t, &s)
	})
}

func FuzzDecode(f *testing.F) {
	names, _ := fs.Glob(presets.Files, "*.toml")
	for _, name := range names {
		content, _ := presets.Files.ReadFile(name)
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if s, err := Decode("study", content); err != nil {
			isPlainInputError(t, err)
		} else {
			survivesSaving(t, s)
		}
	})
}

func FuzzAssign(f *testing.F) {
	for _, assignment := range []string{"prior.rate=1e-3", "data.covariates=age,sex", `data.columns={time="AVAL"}`, "title=a\"b", "simulation.scenarios=[[0,1]]"} {
		f.Add(assignment)
	}
	f.Fuzz(func(t *testing.T, assignment string) {
		var s Study
		if err := s.Assign(assignment); err != nil {
			isPlainInputError(t, err)
		}
		survivesSaving(t, &s)
	})
}

func TestMistakesNameThePlaceAndTheRemedy(t *testing.T) {
	for content, want := range map[string]string{
		"[prior]\n\nrte = 1":          `a.toml, line 3: unknown key "prior.rte": did you mean prior.rate?`,
		"[design]\nrate = 1":          "did you mean",
		"[prior]\nrate = -1":          "line 2: prior.rate cannot be -1: give a number",
		"[prior]\nrate = nan":         "prior.rate cannot be",
		"[prior]\nkind = 'gama'":      "choose one of none,",
		"[design]\npatients = 10.5":   "give a whole number",
		"format = 2":                  "install a newer one",
		"\ntitle = unquoted":          "line 2: not valid TOML",
		"[[pin]]\nname='a'\nsets=[]":  "each [[pin]] takes",
		"[[pin]]\nname='a'\nset='x='": "pin",
	} {
		if _, err := Decode("a.toml", []byte(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestCommentsSurviveSaving(t *testing.T) {
	content := []byte("# top\nformat = 1\n\n# the prior\n[prior]\n# as agreed\nrate = 0.5\n")
	s, err := Decode("a.toml", append([]byte("\uFEFF"), bytes.ReplaceAll(content, []byte("\n"), []byte("\r\n"))...))
	if err != nil || !bytes.Equal(s.Encode(), content) {
		t.Errorf("got %q, %v", s.Encode(), err)
	}
}

func TestEverySliderStopIsAllowed(t *testing.T) {
	for _, p := range Table() {
		for _, stops := range [][]float64{p.Slider.Coarse, p.Slider.Fine} {
			for i, stop := range stops {
				if !p.Range.holds(stop) || i > 0 && stop <= stops[i-1] {
					t.Errorf("%s stops at %g", p.Key, stop)
				}
			}
		}
	}
}
