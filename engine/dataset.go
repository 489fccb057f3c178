package engine

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/borrowlab/borrowlab/engine/internal/cache"
	"github.com/borrowlab/borrowlab/engine/internal/data"
	"github.com/borrowlab/borrowlab/engine/internal/fault"
	"github.com/borrowlab/borrowlab/engine/internal/normal"
	"github.com/borrowlab/borrowlab/engine/internal/numeric"
	"github.com/borrowlab/borrowlab/engine/internal/piecewise"
	"github.com/borrowlab/borrowlab/engine/internal/survival"
	"github.com/borrowlab/borrowlab/engine/internal/weibull"
)

// Steps is a Kaplan–Meier curve: Survival[i] holds from Time[i], AtRisk[i] is the number at risk just before it (nil
// for an interval table), and Censored lists the censoring times.
type Steps = data.Steps

// tables is what was read from the files; studies that differ only in their selection from it share it.
type tables struct {
	sourceKey  string
	pool       *data.Pool
	selections *cache.Cache[string, *dataset]
}

// dataset is one selection, with what follows from it alone.
type dataset struct {
	*tables
	set     *data.Set
	reading Reading
	// dataKey identifies the data in caches.
	dataKey, selectionKey string
	horizon               float64
	tableEdges            []float64

	observed func() []Observed
	truth    func() (weibull.Truth, bool)
	cuts     *cache.Cache[float64, []float64]
}

func (s *Study) source() data.Source {
	d, c := &s.given.Data, &s.given.Data.Columns
	return data.Source{
		File: d.File.Value, History: d.History.Value, Table: d.Table.Value, Sheets: d.Sheet.Value, Units: d.Units.Value,
		Endpoint: data.Endpoint(s.given.Endpoint.Value), TimeUnit: s.given.TimeUnit.Value,
		Control: d.Control.Value, Treatment: d.Treatment.Value, Param: d.Param.Value, Decimal: d.Decimal.Value,
		Columns: data.Columns{
			Study: c.Study.Value, Arm: c.Arm.Value, Time: c.Time.Value, Event: c.Event.Value, Censored: c.Censored.Value,
			Start: c.Start.Value, End: c.End.Value, Events: c.Events.Value, Exposure: c.Exposure.Value, AtRisk: c.AtRisk.Value,
			Survival: c.Survival.Value, N: c.N.Value, Mean: c.Mean.Value, SD: c.SD.Value, Y: c.Y.Value,
		},
	}
}

// loadData reads and selects the data, redoing only what the study's keys have changed.
func (s *Study) loadData() error {
	source, d := s.source(), &s.given.Data
	if source.File == "" && source.Table == "" && len(source.History) == 0 {
		return fault.New("data.file", `the study has no data: under [data], set file = "my-trial.csv"`)
	}
	read := &tables{sourceKey: fmt.Sprintf("%#v", source)}
	if s.dataset != nil && s.sourceKey == read.sourceKey {
		read = s.tables
	} else {
		var err error
		source.Open = s.open
		if read.pool, err = data.Read(source); err != nil {
			return err
		}
		read.selections = cache.New[string](16<<20, (*dataset).bytes)
	}
	selection := data.Selection{Current: d.Current.Value, Exclude: d.Exclude.Value, Covariates: d.Covariates.Value,
		References: d.Reference.Value, ThinToRatio: d.ThinToRatio.Value}
	if seed := s.given.Simulation.Seed; d.ThinToRatio.Set {
		seed.Default(1)
		selection.Seed = uint64(seed.Value)
	}
	key := fmt.Sprintf("%#v", selection)
	if s.dataset != nil && read == s.tables && s.selectionKey == key {
		return nil
	}
	var err error
	s.dataset, err = read.selections.Do(key, func() (*dataset, error) { return read.choose(selection, key) })
	return err
}

func (t *tables) choose(selection data.Selection, key string) (*dataset, error) {
	set, reading, err := t.pool.Select(selection)
	if err != nil {
		return nil, err
	}
	d := &dataset{tables: t, set: set, reading: reading, selectionKey: key, horizon: survival.Horizon(set),
		tableEdges: piecewise.TableEdges(set), cuts: cache.New[float64, []float64](8, nil)}
	identity := t.sourceKey + key
	for _, file := range reading.Files {
		identity += file.SHA256
	}
	d.dataKey = fmt.Sprintf("%x", sha256.Sum256([]byte(identity)))
	d.observed, d.truth = sync.OnceValue(d.observe), sync.OnceValues(d.fitTruth)
	return d, nil
}

func (d *dataset) bytes() int {
	rows := len(d.set.Control.Time) + len(d.set.Treatment.Time)
	for _, g := range d.set.History {
		rows += len(g.Time)
	}
	return 1<<16 + rows*8*(10+len(d.set.Covariates))
}

func (d *dataset) fitTruth() (weibull.Truth, bool) {
	if d.tableEdges == nil {
		return weibull.FitTruth(d.set)
	}
	groups := d.set.History
	if len(groups) == 0 {
		groups = []data.Group{d.set.Control}
	}
	events, exposure := piecewise.Totals(d.tableEdges, groups...)
	return weibull.FitIntervals(d.tableEdges, events, exposure)
}

// Reading says how the data files were understood.
func (s *Study) Reading() Reading { return s.reading }

// Observed lists the arms in the analysis: the historical studies, all of them together, and the
// current arms. The caller must not change it.
func (s *Study) Observed() []Observed { return s.observed() }

func (d *dataset) observe() []Observed {
	var all []Observed
	add := func(role string, g data.Group) {
		if g.Empty() {
			return
		}
		o := Observed{Study: g.Study, Role: role, Count: d.count(g)}
		switch d.set.Endpoint {
		case data.Survival:
			o.Steps = g.KaplanMeier()
		case data.Normal:
			se := g.SD / math.Sqrt(float64(g.Patients))
			o.Estimate = Summary{Mean: g.Mean, SD: se, Median: g.Mean, Lower: g.Mean - numeric.Z975*se, Upper: g.Mean + numeric.Z975*se}
		case data.Binary: // Jeffreys's interval
			rate := g.Events / float64(g.Patients)
			beta := distuv.Beta{Alpha: g.Events + 0.5, Beta: float64(g.Patients) - g.Events + 0.5}
			o.Estimate = Summary{Mean: rate, SD: beta.StdDev(), Median: rate, Lower: min(rate, beta.Quantile(0.025)), Upper: max(rate, beta.Quantile(0.975))}
		}
		all = append(all, o)
	}
	for _, g := range d.set.History {
		add("history", g)
	}
	if len(d.set.History) > 0 {
		add("all history", d.mergedHistory())
	}
	add("control", d.set.Control)
	add("treatment", d.set.Treatment)
	return all
}

func (d *dataset) mergedHistory() data.Group {
	merged := data.Group{Study: "history"}
	for _, g := range d.set.History {
		merged.Patients, merged.Events = merged.Patients+g.Patients, merged.Events+g.Events
		merged.Time, merged.Event = append(merged.Time, g.Time...), append(merged.Event, g.Event...)
	}
	switch {
	case d.set.Endpoint == data.Normal:
		mean, variance := normal.Pool(d.set.History)
		merged.Mean, merged.SD = mean, math.Sqrt(variance*float64(merged.Patients))
	case d.set.CountsEvents():
		events, exposure := piecewise.Totals(d.tableEdges, d.set.History...)
		merged.Time, merged.Event, merged.Patients = nil, nil, 0
		for k := range events {
			merged.Intervals = append(merged.Intervals, data.Interval{Start: d.tableEdges[k], End: d.tableEdges[k+1], Events: events[k], Exposure: exposure[k]})
		}
	}
	return merged
}

func (d *dataset) count(groups ...data.Group) (c Count) {
	patients, events := 0, 0.0
	for _, g := range groups {
		patients, events = patients+g.Patients, events+g.Events
	}
	if !slices.ContainsFunc(groups, func(g data.Group) bool { return g.Patients == 0 && !g.Empty() }) {
		c.Patients = &patients
	}
	if d.set.Endpoint != data.Normal {
		c.Events = &events
	}
	return c
}
