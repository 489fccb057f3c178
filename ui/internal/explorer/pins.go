package explorer

import (
	"fmt"
	"slices"

	"github.com/borrowlab/borrowlab/engine"
)

func pinLetter(i int) string { return string(rune('A' + i)) }

// pinName names the study's present settings so as to tell them from its other pins.
func pinName(study *engine.Study) string {
	name := study.Label()
	if !slices.Contains(study.Pins(), name) {
		return name
	}
	for _, c := range study.Controls() {
		if c.Key == "design.ratio" || c.Key == "design.patients" {
			name += ", " + c.Value
		}
	}
	for base, n := name, 2; slices.Contains(study.Pins(), name); n++ {
		name = fmt.Sprintf("%s (%d)", base, n)
	}
	return name
}

// pinnedAs is the index of the pin that holds a study's present settings, or -1.
func pinnedAs(study *engine.Study) int {
	for i, name := range study.Pins() {
		if pinned, err := study.Pinned(i); err == nil && len(pinned.Diff(study)) == 0 && name != "" {
			return i
		}
	}
	return -1
}

func (m *model) pin() {
	if i := pinnedAs(m.study); i >= 0 {
		m.tell(fmt.Sprintf("These settings are pinned already, as %s %s.", pinLetter(i), m.study.Pins()[i]))
		return
	}
	name := pinName(m.study)
	study, err := m.study.Pin(name)
	if err != nil {
		m.warn(err.Error() + " (x removes a pin)")
		return
	}
	m.try(study, nil)
	m.tell(fmt.Sprintf("Pinned as %s %s. View 5 compares the pins.", pinLetter(len(study.Pins())-1), name))
}

func (m *model) unpin() {
	var items []item
	for i, name := range m.study.Pins() {
		items = append(items, item{label: pinLetter(i) + " " + name, choose: func() { m.try(m.study.Unpin(i), nil) }})
	}
	if items == nil {
		m.tell("Nothing is pinned: p pins the present settings.")
		return
	}
	m.dialog = &list{title: "Remove a pin", items: items}
}

// usualPriors are the priors that each family's papers set side by side.
func usualPriors(study *engine.Study) [][]string {
	switch {
	case study.Text("prior.kind") == "map":
		return [][]string{{"prior.ex_weight=1"}, {"prior.ex_weight=0.9"}, {"prior.ex_weight=0.5"}, {"prior.kind=none"}}
	case study.Text("endpoint") == "normal":
		return [][]string{{"prior.kind=static"}, {"prior.kind=empirical-bayes"}, {"prior.kind=spike-slab"}, {"prior.kind=none"}}
	case study.Text("endpoint") == "binary":
		return [][]string{{"prior.kind=none"}, {"prior.kind=map"}, {"prior.kind=pooled"}}
	default:
		return [][]string{{"prior.kind=separate"}, {"prior.kind=fixed"}, {"prior.kind=gamma"}}
	}
}

// lineUp pins the usual priors, and goes to compare them.
func (m *model) lineUp() {
	study := m.study
	for _, set := range usualPriors(m.study) {
		variant, err := study.With(set...)
		if err == nil && slices.Contains(study.Pins(), variant.Label()) {
			continue
		}
		if err == nil {
			variant, err = variant.Pin(variant.Label())
		}
		if err == nil {
			variant, err = variant.With(m.study.Diff(variant)...)
		}
		if err != nil {
			m.warn(err.Error())
			break
		}
		study = variant
	}
	m.try(study, nil)
	m.goTo(compareView)
}

// stepSlide shows the next or the previous pin; beyond either end lie the settings that the user came from.
func (m *model) stepSlide(by int) {
	if m.slide < 0 {
		m.slideBase = m.study
	}
	pins := m.slideBase.Pins()
	if len(pins) == 0 {
		m.tell("Nothing is pinned: p pins the present settings.")
		return
	}
	slide, study := (m.slide+1+by+len(pins)+1)%(len(pins)+1)-1, m.slideBase
	m.tell("Back at your own settings.")
	if slide >= 0 {
		pinned, err := m.slideBase.Pinned(slide)
		m.tell(fmt.Sprintf("Pin %d of %d: %s", slide+1, len(pins), pins[slide]))
		if err != nil {
			m.warn(pins[slide] + ": " + err.Error())
		} else {
			study = pinned
		}
	}
	m.try(study, nil)
	m.slide = slide
}
