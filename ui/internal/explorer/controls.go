package explorer

import (
	"cmp"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// control is one row of the sidebar: a key of the study, or else something with its own step.
type control struct {
	engine.Control
	// step takes the place of the study's own Step, and enter that of typing.
	step  func(by int)
	enter func()
	// isSwitch draws the control as a box, ticked when on.
	isSwitch, on bool
}

var sectionTitles = map[string]string{
	"prior": "Prior", "intervals": "EX weight by interval", "model": "Model", "design": "Design", "calibrate": "Search",
	"studies": "History", "covariates": "Covariates", "trial": "Current trial",
}

// listControls gathers the view's controls, and keeps the focus on one of them.
func (m *model) listControls() {
	all := slices.Concat(m.searchControls(), m.dataControls())
	for _, c := range m.study.Controls() {
		if !slices.ContainsFunc(all, func(other control) bool { return other.Key == c.Key }) {
			all = append(all, control{Control: c})
		}
	}
	m.controls = nil
	for _, section := range views[m.view].sections {
		for _, c := range all {
			if c.Section == section {
				m.controls = append(m.controls, c)
			}
		}
	}
	if !slices.ContainsFunc(m.controls, func(c control) bool { return c.Key == m.focus }) {
		first := slices.IndexFunc(m.controls, func(c control) bool { return c.Slider && c.Section == "prior" })
		m.focus, m.typing = m.controls[max(first, 0)].Key, nil
	}
}

func (m *model) focusIndex() int {
	return max(0, slices.IndexFunc(m.controls, func(c control) bool { return c.Key == m.focus }))
}

func (m *model) focused() control { return m.controls[m.focusIndex()] }

func (m *model) moveFocus(by int) {
	m.focus = m.controls[(m.focusIndex()+by+len(m.controls))%len(m.controls)].Key
}

func (m *model) adjust(by int, fine bool) {
	switch c := m.focused(); {
	case c.step != nil:
		c.step(by)
	case c.Slider || len(c.Choices) > 0:
		m.try(m.study.Step(c.Key, by, fine))
	default:
		m.tell("Enter types a value for " + c.Label + ".")
	}
}

func (m *model) enter() {
	switch c := m.focused(); {
	case c.enter != nil:
		c.enter()
	case len(c.Choices) > 0:
		m.chooseValue(c)
	default:
		m.typing = widget.Offer(c.Value)
	}
}

// chooseValue lists a choice's values, which is quicker than stepping through many.
func (m *model) chooseValue(c control) {
	chooser := &list{title: "Choose " + c.Label, about: c.Help}
	now := slices.Index(c.Choices, c.Value)
	for i, choice := range c.Choices {
		chooser.items = append(chooser.items, item{label: choice, choose: func() {
			switch {
			case c.step != nil:
				c.step(i - now)
			case c.Key == "prior.kind": // a step would pass over a kind that cannot be fitted, and not say why
				m.try(m.study.With(c.Key + "=" + choice))
			default:
				m.try(m.study.Step(c.Key, i-now, false))
			}
		}})
	}
	chooser.at, m.dialog = max(now, 0), chooser
}

func (m *model) typeKey(key tea.KeyPressMsg) {
	switch key.String() {
	case "esc":
		m.typing, m.refusal = nil, ""
	case "enter":
		c, text := m.focused(), strings.TrimSpace(m.typing.String())
		m.typing, m.refusal = nil, ""
		if text != c.Value {
			m.try(m.study.With(c.Key + "=" + text))
		}
	default:
		m.typing.Key(key)
	}
}

// plannedTrial is a name without rows, which makes every study history.
const plannedTrial = "planned"

// dataControls switch historical studies and covariates on and off, and choose the current trial.
func (m *model) dataControls() []control {
	if m.view != dataView {
		return nil
	}
	reading := m.study.Reading()
	var controls []control
	var studies []string
	for _, arm := range reading.Arms {
		if !slices.Contains(studies, arm.Study) {
			studies = append(studies, arm.Study)
		}
	}
	for _, name := range studies {
		if name != reading.Current {
			c := m.listSwitch("data.exclude", name, "studies", "Borrow from this study, or leave it out.")
			c.on = !c.on
			controls = append(controls, c)
		}
	}
	for _, name := range reading.Candidates {
		controls = append(controls, m.listSwitch("data.covariates", name, "covariates", "Adjust for this column, or not."))
	}
	if !slices.Contains(studies, reading.Current) {
		studies = append(studies, reading.Current)
	} else if !slices.Contains(studies, plannedTrial) {
		studies = append(studies, plannedTrial)
	}
	controls = append(controls, m.choice(engine.Control{
		Key: "data.current", Label: "trial", Help: "The current trial, or a planned one; every other study is history.", Value: reading.Current, Choices: studies,
	}, func(name string) []string {
		excluded := slices.DeleteFunc(slices.Clone(m.study.Texts("data.exclude")), func(other string) bool { return other == name })
		return []string{"data.current=" + engine.Quote(name), "data.exclude=" + engine.Literal(excluded...)}
	}))
	if m.study.Text("endpoint") == "survival" {
		controls = append(controls, m.thinning())
	}
	return controls
}

// listSwitch puts a name into a list key, or takes it out.
func (m *model) listSwitch(key, name, section, help string) control {
	names := slices.Clone(m.study.Texts(key))
	on := slices.Contains(names, name)
	if names = slices.DeleteFunc(names, func(other string) bool { return other == name }); !on {
		names = append(names, name)
	}
	flip := func() { m.try(m.study.With(key + "=" + engine.Literal(names...))) }
	return control{
		Control:  engine.Control{Key: key + " " + name, Label: name, Section: section, Help: help},
		isSwitch: true, on: on, enter: flip, step: func(int) { flip() },
	}
}

func (m *model) choice(c engine.Control, assignments func(choice string) []string) control {
	c.Section = "trial"
	return control{Control: c, step: func(by int) {
		next := max(0, min(len(c.Choices)-1, slices.Index(c.Choices, c.Value)+by))
		m.try(m.study.With(assignments(c.Choices[next])...))
	}}
}

func (m *model) thinning() control {
	const key = "data.thin_to_ratio"
	choices, values := []string{"all", "2:1", "5:1", "none"}, []string{"", "2", "5", "inf"}
	value := m.study.Get(key) + ":1"
	if i := slices.Index(values, m.study.Get(key)); i >= 0 {
		value = choices[i]
	}
	return m.choice(engine.Control{
		Key: key, Label: "controls", Help: "Keeps fewer of the trial's own controls, to see what it would have found.", Value: value, Choices: choices,
	}, func(choice string) []string { return []string{key + "=" + values[slices.Index(choices, choice)]} })
}

// complaint is the message that belongs beside the chosen control.
func (m *model) complaint() string {
	if err := m.scene.Results.Err; err != nil {
		return cmp.Or(m.refusal, err.Error())
	}
	return m.refusal
}
