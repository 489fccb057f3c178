package data

import (
	"fmt"
	"slices"
)

// use is an arm's part in one analysis.
type use string

const (
	asControl   use = "control"
	asTreatment use = "treatment"
	asHistory   use = "history"
	excluded    use = "excluded"
	leftOut     use = "left out"
)

// member is an arm that takes part in the analysis, with those of its patients who do.
type member struct {
	*arm
	use use
	// kept indexes the arm's patients; nil keeps all.
	kept []int32
	data Group
}

// selection is the work of one call of Select.
type selection struct {
	*Pool
	current string
	uses    map[*arm]use
	// members are the current control, the treatment and then history, where each is present.
	members []*member
	notes   []string
}

func (s *selection) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// Select picks the data of one analysis. The set shares memory with the pool. Beside an error, the reading still
// lists the files and arms, so that a form can show them.
func (p *Pool) Select(sel Selection) (*Set, Reading, error) {
	s := &selection{Pool: p, uses: map[*arm]use{}, notes: slices.Clone(p.notices)}
	set, err := s.build(sel)
	return set, s.reading(), err
}

func (s *selection) build(sel Selection) (*Set, error) {
	if err := s.findCurrent(sel.Current); err != nil {
		return nil, err
	}
	if err := s.addCurrent(); err != nil {
		return nil, err
	}
	if err := s.addHistory(sel.Exclude); err != nil {
		return nil, err
	}
	if err := s.thin(sel.ThinToRatio, sel.Seed); err != nil {
		return nil, err
	}
	covariates, err := s.addCovariates(sel.Covariates, sel.References)
	if err != nil {
		return nil, err
	}
	if s.endpoint == Survival {
		var groups []*Group
		var arms []*arm
		for _, m := range s.members {
			groups, arms = append(groups, &m.data), append(arms, m.arm)
		}
		if err := alignIntervals(groups, arms); err != nil {
			return nil, err
		}
		s.notes = append(s.notes, unitWarnings(arms)...)
	}
	set := &Set{Endpoint: s.endpoint, Covariates: covariates, Control: Group{Study: s.current}, Treatment: Group{Study: s.current}}
	for _, m := range s.members {
		switch {
		case m.data.Empty():
		case m.use == asControl:
			set.Control = m.data
		case m.use == asTreatment:
			set.Treatment = m.data
		default:
			set.History = append(set.History, m.data)
		}
		if s.endpoint == Survival && m.use != asHistory && m.data.Events == 0 && !m.data.Empty() {
			s.note("%s has no events, so what is said of it rests on the prior", m.arm)
		}
	}
	set.Notices = s.notes
	return set, nil
}

// study finds a study by name.
func (p *Pool) study(name string) (string, bool) {
	if arms := p.byStudy[fold(name)]; len(arms) > 0 {
		return arms[0].study, true
	}
	return Clean(name), false
}

func (s *selection) findCurrent(name string) error {
	if name != "" {
		var found bool
		if s.current, found = s.study(name); !found {
			s.note("the current trial %s has no rows, so it is taken as not yet started; the studies found are %s", quote(name), list(s.studies))
		}
		return nil
	}
	var inFile, offered, treated labels
	for _, a := range s.arms {
		if a.table.key == historyKey {
			continue
		}
		offered.index(a.study)
		if a.table.key == fileKey {
			inFile.index(a.study)
		}
		if a.side != controlSide {
			treated.index(a.study)
		}
	}
	switch {
	case len(offered.names) == 0:
	case len(treated.names) == 1:
		s.current = treated.names[0]
	case len(inFile.names) == 1:
		s.current = inFile.names[0]
	case len(offered.names) == 1:
		s.current = offered.names[0]
	default:
		return ask("data.current", offered.names, "the data do not say which study is the current trial; set data.current to one of %s, "+
			"or to a new name for a trial that has not started", list(offered.names))
	}
	return nil
}

func (s *selection) add(a *arm, as use) {
	s.uses[a] = as
	s.members = append(s.members, &member{arm: a, use: as, data: a.group})
}

func (s *selection) addCurrent() error {
	arms := s.byStudy[fold(s.current)]
	others := on(arms, otherSide)
	for _, side := range []side{controlSide, treatmentSide} {
		found := on(arms, side)
		if len(found) > 1 || len(found) == 0 && len(others) > 0 {
			return askForArm(side, append(found, others...), arms)
		}
		if len(found) == 1 {
			s.add(found[0], [...]use{controlSide: asControl, treatmentSide: asTreatment}[side])
		}
	}
	for _, a := range others {
		s.note("%s is neither the control nor the treatment, and is left out%s", a, a.size())
	}
	return nil
}

func (a *arm) size() string {
	if a.group.Patients == 0 {
		return ""
	}
	return " (" + plural(a.group.Patients, "patient") + ")"
}

func askForArm(s side, likely, all []*arm) error {
	return ask(sideKeys[s], labelsOf(likely), "%s: study %s has the arms %s; say which to compare with data.control and data.treatment",
		all[0].table.name, quote(all[0].study), list(labelsOf(all)))
}

func (s *selection) addHistory(exclude []string) error {
	off := set{}
	for _, name := range exclude {
		study, found := s.study(name)
		switch {
		case !found:
			return ask("data.exclude", s.studies, "data.exclude has %s, which is not a study; the studies are %s", quote(name), list(s.studies))
		case study == s.current:
			s.note("data.exclude has the current trial, %s, which stays in", quote(study))
		}
		off[study] = true
	}
	var unused []string
	taken := set{}
	for _, a := range s.arms {
		switch {
		case a.study == s.current:
		case a.side != controlSide:
			if !off[a.study] {
				unused = append(unused, quote(a.label)+" of "+quote(a.study)+a.size())
			}
		case off[a.study]:
			s.uses[a] = excluded
		case taken[a.study]:
			return askForArm(controlSide, on(s.byStudy[a.studyKey], controlSide), s.byStudy[a.studyKey])
		default:
			taken[a.study] = true
			s.add(a, asHistory)
		}
	}
	if len(unused) > 0 {
		s.note("only controls are borrowed, so these historical arms are left out: %s", andMore(unused[:min(len(unused), mostShown)], len(unused), ", "))
	}
	return nil
}

func (s *selection) member(as use) *member {
	if i := slices.IndexFunc(s.members, func(m *member) bool { return m.use == as }); i >= 0 {
		return s.members[i]
	}
	return nil
}

// keep narrows the member to the given patients of its arm.
func (m *member) keep(kept []int32, endpoint Endpoint) {
	m.kept = kept
	switch {
	case len(kept) == 0:
		m.data = Group{}
	case endpoint == Survival:
		m.data = Group{Patients: len(kept), Time: pick(m.group.Time, kept), Event: pick(m.group.Event, kept)}
		m.data.Events = countEvents(m.data.Event)
	default:
		m.data = summarise(pick(m.values, kept), endpoint)
	}
	m.data.Study = m.study
}

func (s *selection) reading() Reading {
	r := Reading{Endpoint: s.endpoint, TimeUnit: s.timeUnit, Files: s.files, Current: s.current, Candidates: s.candidates}
	narrowed := map[*arm]*member{}
	for _, m := range s.members {
		if m.kept != nil {
			narrowed[m.arm] = m
		}
	}
	for _, a := range s.arms {
		row := a.reading
		if m := narrowed[a]; m != nil {
			row = a.count(&m.data, s.endpoint)
		}
		if row.Use = string(s.uses[a]); row.Use == "" {
			row.Use = string(leftOut)
		}
		r.Arms = append(r.Arms, row)
	}
	return r
}
