package data

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/borrowlab/borrowlab/engine/internal/data/grid"
	"github.com/borrowlab/borrowlab/engine/internal/fault"
)

const (
	fileKey    = "data.file"
	historyKey = "data.history"
	tableKey   = "data.table"
)

// loadTables reads File, History and Table as far as their headers.
func loadTables(src Source) ([]*table, error) {
	paths := src.History
	if src.File != "" {
		paths = slices.Concat([]string{src.File}, paths)
	}
	if err := src.check(len(paths)); err != nil {
		return nil, err
	}
	var tables []*table
	for i, name := range paths {
		from := origin{path: Clean(name), name: Clean(name), key: historyKey, unit: unitIn(forFile(src.Units, i))}
		if i == 0 && src.File != "" {
			from.key = fileKey
		}
		base := path.Base(strings.ReplaceAll(from.path, `\`, "/"))
		from.study = cmp.Or(strings.TrimSuffix(base, path.Ext(base)), base)
		content, err := readFile(src.Open, name)
		if err != nil {
			return nil, fault.New(from.key, "cannot read %s (%s): %s", from.name, from.key, Clean(err.Error()))
		}
		t, err := loadTable(from, content, forFile(src.Sheets, i), src)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	if strings.TrimSpace(src.Table) != "" {
		t, err := loadTable(origin{path: tableKey, name: tableKey, key: tableKey, study: "table"}, src.Table, "", src)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, tellApart(tables)
}

var decimalMarks = map[string]mark{"point": point, "comma": comma}

func (src Source) check(files int) error {
	switch {
	case files == 0 && strings.TrimSpace(src.Table) == "":
		return fault.New(fileKey, "the study has no data; name a file in data.file")
	case files > maxStudies:
		return fault.New(historyKey, "data.history names more than %d files, which is the limit", maxStudies)
	case src.Decimal != "" && decimalMarks[src.Decimal] == 0:
		return ask("data.decimal", []string{"point", "comma"}, `data.decimal is %s; use "point" or "comma"`, quote(src.Decimal))
	case !slices.Contains([]Endpoint{"", Survival, Normal, Binary}, src.Endpoint):
		return ask("endpoint", []string{"survival", "normal", "binary"}, "endpoint is %s; use survival, normal or binary", quote(string(src.Endpoint)))
	case len(src.Sheets) > 1 && len(src.Sheets) != files:
		return fault.New("data.sheet", "data.sheet has %d names for %s; give one for all, or one a file with data.file first", len(src.Sheets), plural(files, "file"))
	case len(src.Units) > 1 && len(src.Units) != files:
		return fault.New("data.units", "data.units has %d units for %s; give one for all, or one a file with data.file first", len(src.Units), plural(files, "file"))
	}
	for _, name := range src.Units {
		if name != "" && unitIn(name) == unknownUnit {
			return ask("data.units", unitNames[1:], "data.units has %s; use one of %s", quote(name), list(unitNames[1:]))
		}
	}
	return nil
}

// forFile picks from a list that has one entry for all files, or one a file.
func forFile(values []string, i int) string {
	if len(values) == 0 {
		return ""
	}
	return values[min(i, len(values)-1)]
}

func readFile(open func(string) (fs.File, error), name string) (string, error) {
	file, err := open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return "", errors.New("there is no such file; check the path, which in a study file is relative to that file")
	} else if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	tooLarge := fmt.Errorf("it is larger than %d MB, which is the limit; keep only the rows and columns that the analysis needs", grid.MaxBytes>>20)
	switch {
	case info.IsDir():
		return "", errors.New("it is a folder; name a file in it")
	case info.Size() > grid.MaxBytes:
		return "", tooLarge
	}
	var content strings.Builder
	content.Grow(int(max(0, info.Size())))
	if _, err := io.Copy(&content, io.LimitReader(file, grid.MaxBytes+1)); err != nil {
		return "", err
	}
	if content.Len() > grid.MaxBytes {
		return "", tooLarge
	}
	return content.String(), nil
}

func loadTable(from origin, content, sheet string, src Source) (*table, error) {
	hash := sha256.New()
	// The reader is wrapped so that the text passes in small pieces, and is not copied whole.
	_, _ = io.Copy(hash, io.LimitReader(strings.NewReader(content), int64(len(content))))
	from.sha256 = hex.EncodeToString(hash.Sum(nil))
	score := src.Columns.headerScore
	parts, err := grid.Open(content, score)
	if err != nil {
		return nil, from.unreadable(err)
	}
	part, err := from.choosePart(parts, sheet, len(src.Sheets) == 1 && len(src.History) > 0, score)
	if err != nil {
		return nil, err
	}
	if len(parts) > 1 {
		from.sheet = Clean(part.Name)
		from.name += " [" + from.sheet + "]"
	}
	g, err := part.Load(0)
	if err != nil {
		return nil, from.unreadable(err)
	}
	g.Format = Clean(g.Format)
	t, err := newTable(from, g, score)
	if err != nil {
		return nil, err
	}
	t.decimal = decimalMarks[src.Decimal]
	return t, nil
}

func (o origin) unreadable(err error) error {
	return fault.New(o.key, "cannot read %s: %s", o.name, Clean(err.Error()))
}

// choosePart takes the named sheet, or else the only one that looks like data.
func (o origin) choosePart(parts []grid.Part, sheet string, shared bool, score grid.HeaderScore) (grid.Part, error) {
	// One name for all files is meant for those that leave a choice.
	if len(parts) == 1 && (sheet == "" || parts[0].Name == "" || shared) {
		return parts[0], nil
	}
	var names []string
	var used, likely []grid.Part
	for _, part := range parts {
		names = append(names, Clean(part.Name))
		if sheet != "" {
			if fold(part.Name) == fold(sheet) {
				return part, nil
			}
			continue
		}
		head, err := part.Load(grid.HeaderRows)
		if err != nil {
			return part, o.unreadable(err)
		}
		if head.Rows() > 0 {
			used = append(used, part)
		}
		if _, known := findHeader(head, score); known >= 2 {
			likely = append(likely, part)
		}
	}
	switch {
	case sheet != "":
		return grid.Part{}, ask("data.sheet", names, "%s has no table called %s; set data.sheet to one of %s", o.name, quote(sheet), list(names))
	case len(likely) == 1:
		return likely[0], nil
	case len(used) == 1:
		return used[0], nil
	}
	return grid.Part{}, ask("data.sheet", names, "%s holds several tables; set data.sheet to one of %s", o.name, list(names))
}

// tellApart refuses a table that is given twice, and lengthens the study names that two files would share.
func tellApart(tables []*table) error {
	sharing := map[string]int{}
	for i, t := range tables {
		for _, earlier := range tables[:i] {
			if t.sha256 == earlier.sha256 && t.sheet == earlier.sheet {
				return fault.New(t.key, "%s and %s hold the same table, whose patients would count twice; remove one from %s", earlier.name, t.name, t.key)
			}
		}
		sharing[fold(t.study)]++
	}
	for _, t := range tables {
		if sharing[fold(t.study)] > 1 {
			t.study = t.name
		}
	}
	return nil
}
