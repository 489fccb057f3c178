package data

import (
	"slices"
	"strings"
	"unicode"
)

// arm is the rows of one table that share a study and an arm label.
type arm struct {
	table *table
	// The keys are the folded forms of the names.
	study, studyKey, label, labelKey string
	side                             side
	// rows are the table's rows; for patient rows they run parallel to the group's.
	rows    []int32
	group   Group
	values  []float64 // a normal or binary y for each patient
	reading ArmReading
	scale   timeScale
}

// side is an arm's part in its own study.
type side int

const (
	otherSide side = iota
	controlSide
	treatmentSide
)

// labels numbers the distinct values of a column, in order of appearance.
type labels struct {
	names, keys []string
	byText      map[string]int
	byKey       map[string]int
}

func (l *labels) index(text string) int {
	if i, ok := l.byText[text]; ok {
		return i
	}
	if l.byText == nil {
		l.byText, l.byKey = map[string]int{}, map[string]int{}
	}
	key := fold(text)
	i, ok := l.byKey[key]
	if !ok {
		i = len(l.names)
		l.names, l.keys, l.byKey[key] = append(l.names, Clean(text)), append(l.keys, key), i
	}
	l.byText[text] = i
	return i
}

// splitArms sorts the rows by study and arm. Patients without an arm are left to leaveOutIncomplete.
func (t *table) splitArms(bad *badCells) ([]*arm, error) {
	var studies, armLabels labels
	var arms []*arm
	found := map[[2]int]*arm{}
	for i := range t.rows {
		study, label := t.study, "control"
		if t.has(roleArm) {
			if label = t.cell(i, t.columns[roleArm]); missing(label) {
				if t.shape != patientShape && t.shape != valueShape {
					bad.add(i, t.columns[roleArm], "is missing; give every row its arm")
				}
				continue
			}
		}
		if t.has(roleStudy) {
			if study = t.cell(i, t.columns[roleStudy]); missing(study) {
				bad.add(i, t.columns[roleStudy], "is missing; give every row its study")
				continue
			}
		}
		s, l := studies.index(study), armLabels.index(label)
		a := found[[2]int{s, l}]
		if a == nil {
			if s >= maxStudies {
				return nil, t.tooMany(roleStudy, "studies", maxStudies)
			} else if l >= maxArms {
				return nil, t.tooMany(roleArm, "arms", maxArms)
			}
			a = &arm{table: t, study: studies.names[s], studyKey: studies.keys[s], label: armLabels.names[l], labelKey: armLabels.keys[l]}
			if strings.ContainsRune(a.study+a.label, unicode.ReplacementChar) {
				t.note("%s has an unreadable character in its study or arm, and so starts %s; correct it if it belongs to another", t.place(i), a)
			}
			found[[2]int{s, l}], arms = a, append(arms, a)
		}
		a.rows = append(a.rows, int32(i))
	}
	return arms, nil
}

func (t *table) tooMany(r role, things string, limit int) error {
	return ask(r.studyKey(), t.headings(), "%s brings more than %d %s, which is the limit; check that %s names the right column",
		t.name, limit, things, r.studyKey())
}

func (a *arm) String() string { return "arm " + quote(a.label) + " of study " + quote(a.study) }

var (
	controlWords = words("0 false no control controls ctrl ctl placebo pbo standard soc standardofcare standardcare usualcare comparator " +
		"reference observation obs untreated sham vehicle historical historicalcontrol externalcontrol activecontrol placebocontrol")
	treatmentWords = words("1 true yes treatment treated treat trt active experimental exp intervention investigational test drug")
)

// usualSide reads labels such as "Placebo", "control arm" and 1.
func usualSide(labelKey string) side {
	parts := slices.DeleteFunc(tokens(labelKey), func(word string) bool { return word == "arm" || word == "group" })
	word := strings.Join(parts, "")
	switch {
	case digits(word) && word != labelKey:
		return otherSide // -1, or "arm 1"
	case controlWords[word]:
		return controlSide
	case treatmentWords[word]:
		return treatmentSide
	}
	return otherSide
}

func labelsOf(arms []*arm) []string {
	var l labels
	for _, a := range arms {
		l.index(a.label)
	}
	return l.names
}

func filter(arms []*arm, keep func(*arm) bool) []*arm {
	return slices.DeleteFunc(slices.Clone(arms), func(a *arm) bool { return !keep(a) })
}

func on(arms []*arm, s side) []*arm { return filter(arms, func(a *arm) bool { return a.side == s }) }

func (s side) String() string { return strings.TrimPrefix(sideKeys[s], "data.") }

var sideKeys = [...]string{controlSide: "data.control", treatmentSide: "data.treatment"}

// assignSides marks the control and treatment arms, by the study's labels and otherwise by the usual words.
func (p *Pool) assignSides(control, treatment string) error {
	given := [...]string{controlSide: fold(control), treatmentSide: fold(treatment)}
	all := labelsOf(p.arms)
	for s, label := range [...]string{controlSide: control, treatmentSide: treatment} {
		// A design that has not started may name the arm that it will have.
		unborn := side(s) == treatmentSide && len(all) == 1 || given[s] == side(s).String()
		if label != "" && !unborn && !slices.ContainsFunc(p.arms, func(a *arm) bool { return a.labelKey == given[s] }) {
			return ask(sideKeys[s], all, "%s is %s, but no arm has that label; the arms are %s", sideKeys[s], quote(label), list(all))
		}
	}
	if control != "" && given[controlSide] == given[treatmentSide] {
		return ask(sideKeys[treatmentSide], all, "data.control and data.treatment are both %s; the arms are %s", quote(control), list(all))
	}
	for _, t := range p.tables {
		if err := t.assignSides(filter(p.arms, func(a *arm) bool { return a.table == t }), given); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) assignSides(arms []*arm, given [3]string) error {
	if !t.has(roleArm) {
		for _, a := range arms {
			a.side = controlSide
		}
		if t.key != historyKey {
			t.note("no arm column was found, so every row is taken as a control; if there is one, name it with data.columns.arm")
		}
		return nil
	}
	var named [3]bool
	for _, a := range arms {
		if s := slices.Index(given[:], a.labelKey); s > 0 {
			a.side, named[s] = side(s), true
		}
	}
	for _, a := range on(arms, otherSide) {
		if s := usualSide(a.labelKey); !named[s] {
			a.side = s
		}
	}
	if err := t.findControl(arms, named[treatmentSide]); err != nil {
		return err
	}
	controls := labelsOf(on(arms, controlSide))
	if given[controlSide] != "" && !named[controlSide] && len(controls) > 0 {
		t.note("it has no arm %s, so %s is taken as its control", quote(given[controlSide]), list(controls))
	}
	if reversed := filter(arms, func(a *arm) bool {
		return a.side != otherSide && usualSide(a.labelKey) == controlSide+treatmentSide-a.side
	}); len(reversed) > 0 {
		t.note("%s makes arm %s the %s, against the label's usual meaning", sideKeys[reversed[0].side], quote(reversed[0].label), reversed[0].side)
	}
	t.codings[roleArm] = armCoding(arms, given[treatmentSide] == "")
	return nil
}

// findControl deals with a table in which no label is known to be the control.
func (t *table) findControl(arms []*arm, treatmentNamed bool) error {
	others, all := on(arms, otherSide), labelsOf(arms)
	switch {
	case len(on(arms, controlSide)) > 0, len(others) == 0 && t.key != historyKey:
		return nil
	case len(labelsOf(others)) == 1 && (treatmentNamed || t.key == historyKey && len(all) == 1):
		for _, a := range others {
			a.side = controlSide
		}
		t.note("arm %s is taken as the control", quote(others[0].label))
		return nil
	}
	return ask(sideKeys[controlSide], all, "%s: the labels do not say which arm is the control; set data.control and data.treatment. Its arms are %s",
		t.name, list(all))
}

// armCoding describes the sides. With infer, it first makes the lone other arm of a two-arm study its treatment.
func armCoding(arms []*arm, infer bool) string {
	byStudy := map[string][]*arm{}
	for _, a := range arms {
		byStudy[a.study] = append(byStudy[a.study], a)
	}
	for _, pair := range byStudy {
		if others := on(pair, otherSide); infer && len(pair) == 2 && len(others) == 1 && len(on(pair, controlSide)) == 1 &&
			usualSide(others[0].labelKey) != controlSide {
			others[0].side = treatmentSide
		}
	}
	var parts []string
	for s := controlSide; s <= treatmentSide; s++ {
		name := s.String()
		if found := labelsOf(on(arms, s)); len(found) > 1 || len(found) == 1 && fold(found[0]) != name {
			parts = append(parts, strings.Join(found, ", ")+" = "+name)
		}
	}
	return strings.Join(parts, "; ")
}
