package data

import (
	"cmp"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

// The limits on one analysis; those on one table are in package grid.
const (
	maxStudies    = 1000
	maxArms       = 100
	maxIntervals  = 1000
	maxCovariates = 100
	maxLevels     = 50
)

// Pool holds every arm of every study that was read. It never changes, so any number of goroutines may use it.
type Pool struct {
	endpoint Endpoint
	timeUnit string
	// controlLabel is a label that the source reads as the control.
	controlLabel string
	tables       []*table
	arms         []*arm
	// byStudy finds arms by the folded name of their study.
	byStudy map[string][]*arm
	// studies are in the order of their first rows.
	studies    []string
	files      []FileReading
	candidates []string
	notices    []string
}

// Read parses the source's tables. A mistake that the user can mend is a *fault.Input.
func Read(src Source) (*Pool, error) {
	tables, err := loadTables(src)
	if err != nil {
		return nil, err
	}
	if err := checkNamesExist(tables, src); err != nil {
		return nil, err
	}
	for _, t := range tables {
		if err := t.findLayout(src.Columns, src.Endpoint); err != nil {
			return nil, err
		}
		bad := &badCells{table: t}
		if t.checkWidths(bad); bad.total > 0 {
			return nil, bad.err()
		}
		if err := t.keepParam(src.Param); err != nil {
			return nil, err
		}
		t.noteDoubts(src.Columns, tables[0])
	}
	p := &Pool{tables: tables, byStudy: map[string][]*arm{}, controlLabel: cmp.Or(Clean(src.Control), "control")}
	if p.endpoint, err = settleEndpoint(tables, src.Endpoint); err != nil {
		return nil, err
	}
	var target unit
	if p.endpoint == Survival {
		target = settleUnits(tables, src.TimeUnit)
		p.timeUnit = cmp.Or(Clean(src.TimeUnit), unitNames[target])
	}
	for _, t := range tables {
		if err := p.addArms(t, target); err != nil {
			return nil, err
		}
	}
	if err := p.assignSides(src.Control, src.Treatment); err != nil {
		return nil, err
	}
	p.describe()
	return p, nil
}

func settleEndpoint(tables []*table, given Endpoint) (Endpoint, error) {
	if given != "" {
		return given, nil
	}
	endpoints := make([]Endpoint, len(tables))
	for i, t := range tables {
		if endpoints[i] = shapes[t.shape].endpoint; t.shape == valueShape {
			if endpoints[i] = Normal; t.looksBinary() {
				endpoints[i] = Binary
			}
		}
		if endpoints[i] != endpoints[0] {
			return "", ask("endpoint", []string{string(endpoints[0]), string(endpoints[i])},
				"%s holds a %s endpoint and %s a %s one; use files of one kind, or set endpoint", tables[0].name, endpoints[0], t.name, endpoints[i])
		}
	}
	return endpoints[0], nil
}

func (p *Pool) addArms(t *table, target unit) error {
	bad := &badCells{table: t}
	arms, err := t.splitArms(bad)
	if err != nil {
		return err
	}
	switch t.shape {
	case patientShape:
		t.readPatients(arms, target, bad)
	case intervalShape:
		t.readIntervals(arms, target, bad)
	case curveShape:
		t.readCurves(arms, target, bad)
	case normalShape, binaryShape:
		t.readSummaries(arms, bad)
	case valueShape:
		t.readValues(arms, p.endpoint, bad)
	}
	if err := bad.err(); err != nil {
		return err
	}
	for _, a := range arms {
		if !a.group.Empty() {
			if err := p.addArm(a); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *Pool) addArm(a *arm) error {
	others := p.byStudy[a.studyKey]
	for _, other := range others {
		if other.labelKey == a.labelKey {
			return fault.New(a.table.key, "study %s is in both %s and %s; remove it from one, or give the two different names",
				quote(a.study), other.table.name, a.table.name)
		}
		a.study = other.study
	}
	switch {
	case len(others) == maxArms:
		return a.table.tooMany(roleArm, "arms", maxArms)
	case len(others) == 0 && len(p.studies) == maxStudies:
		return a.table.tooMany(roleStudy, "studies", maxStudies)
	case len(others) == 0:
		p.studies = append(p.studies, a.study)
	}
	a.group.Study = a.study
	p.arms, p.byStudy[a.studyKey] = append(p.arms, a), append(others, a)
	return nil
}

// describe works out, once, what every selection reports.
func (p *Pool) describe() {
	for _, t := range p.tables {
		t.offerCovariates()
		p.files = append(p.files, t.reading())
		p.notices = append(p.notices, t.notices...)
	}
	p.liftZeroTimes()
	for _, a := range p.arms {
		a.reading, a.scale = a.count(&a.group, p.endpoint), scaleOf(&a.group)
	}
	p.candidates = p.findCandidates()
}

func (t *table) reading() FileReading {
	file := FileReading{Path: t.path, Format: t.grid.Format, Shape: shapes[t.shape].name, Rows: len(t.rows), SHA256: t.sha256, Header: t.headings()}
	var marks mark
	for r, c := range t.columns {
		if c == absent {
			continue
		}
		file.Columns = append(file.Columns, ColumnReading{Role: roles[r].key, Name: t.header[c], Coding: t.codings[r]})
		if role(r) > roleArm {
			marks |= t.marksIn(c, sampleRows)
		}
	}
	if t.grid.Delimiter != 0 && (marks == comma || marks == 0 && t.decimal == comma) {
		file.Format = file.Format[:len(file.Format)-1] + ", decimal commas)"
	}
	return file
}
