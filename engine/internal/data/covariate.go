package data

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

const covariatesKey = "data.covariates"

// covariate is one column of one table, with NaN for a missing cell.
type covariate struct {
	name string
	// values are numbers, or for a text column indices into levels.
	values []float64
	levels *labels
}

// offerCovariates prepares the spare columns of patient rows. Each is parsed when it is first switched on, so that
// a wide file costs little and a flaw in an unused column stops nothing.
func (t *table) offerCovariates() {
	if t.shape != patientShape {
		return
	}
	t.covariates = map[string]func() (*covariate, error){}
	for c, name := range t.names {
		if name.folded != "" && !slices.Contains(t.columns[:], c) {
			t.covariates[name.folded] = sync.OnceValues(func() (*covariate, error) { return t.readCovariate(c) })
		}
	}
}

// kind looks at up to the given number of rows, spread over a column. It counts distinct values to just past the
// limit on levels, and calls the column numeric if most cells are, so that a typing error is reported as one.
func (t *table) kind(column, rows int) (distinct *labels, numeric bool) {
	distinct = &labels{}
	numbers, texts := 0, 0
	rows = min(rows, len(t.rows))
	for k := range rows {
		cell := t.cell(int(int64(k)*int64(len(t.rows))/int64(rows)), column)
		if missing(cell) {
			continue
		}
		if parseNumber(cell).fits != 0 {
			numbers++
		} else {
			texts++
		}
		if len(distinct.names) <= maxLevels {
			distinct.index(cell)
		}
	}
	return distinct, numbers >= texts
}

func (t *table) readCovariate(column int) (*covariate, error) {
	c := &covariate{name: t.header[column]}
	if len(t.named(c.name)) > 1 {
		return nil, fault.New(covariatesKey, "%s has two columns called %s; rename or remove one", t.name, quote(c.name))
	}
	levels, numeric := t.kind(column, len(t.rows))
	if numeric {
		bad := &badCells{table: t, key: covariatesKey}
		c.values = t.numbers(column, anyNumber, bad)
		return c, bad.err()
	}
	if len(levels.names) > maxLevels {
		return nil, fault.New(covariatesKey, "%s: covariate %s has more than %d levels, which is the limit; group them, or remove it from %s",
			t.name, quote(c.name), maxLevels, covariatesKey)
	}
	c.levels, c.values = levels, make([]float64, len(t.rows))
	for i := range c.values {
		if c.values[i] = math.NaN(); !missing(t.cell(i, column)) {
			c.values[i] = float64(levels.index(t.cell(i, column)))
		}
	}
	return c, nil
}

// bookkeeping names the columns that identify a row or describe its outcome.
var bookkeeping = words("id patient patientid patid pid subject subjectid subjid usubjid obs rownames " +
	"param paramcd paramn avalu avalc evntdesc cnsdtdsc srcdom srcvar srcseq aseq adt ady startdt trtsdt trtedt trtdur trtdurd")

// findCandidates lists the columns worth offering: those in every table that vary and are no outcome or identifier.
func (p *Pool) findCandidates() []string {
	var candidates []string
	first := p.tables[0]
	for c, name := range first.names {
		outcome := name.rank(roleTime) != absent || name.rank(roleEvent) != absent || name.rank(roleCensored) != absent || name.leavesDirectionOpen()
		if outcome || bookkeeping[name.stem] || strings.HasPrefix(name.stem, "trt") && name.rank(roleArm) != absent {
			continue
		}
		var seen labels
		usable := true
		for _, t := range p.tables {
			if usable = t.covariates[name.folded] != nil && len(t.named(name.folded)) == 1; !usable {
				break
			}
			distinct, numeric := t.kind(t.named(name.folded)[0], sampleRows)
			if usable = numeric || len(distinct.names) <= maxLevels; !usable {
				break
			}
			for _, value := range distinct.names {
				seen.index(value)
			}
		}
		if usable && len(seen.names) > 1 {
			candidates = append(candidates, first.header[c])
		}
	}
	return candidates
}
