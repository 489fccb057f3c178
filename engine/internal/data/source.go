package data

import "io/fs"

// Source says which tables to read and what their columns mean. The comments give each field's study key.
type Source struct {
	// Open opens a path as the study file gives it.
	Open func(path string) (fs.File, error)

	File    string   // data.file
	History []string // data.history
	// Table is delimited text that holds normal or binary summaries; it is read beside File, or in its place.
	Table string // data.table
	// Sheets names the xlsx sheet or xpt member: one for all files, or one a file, File first.
	Sheets []string // data.sheet
	// Units gives the files' time units: one for all files, or one a file, File first.
	Units []string // data.units

	Endpoint Endpoint // endpoint; empty to recognise it
	TimeUnit string   // time_unit; empty to take the files' own
	Columns  Columns  // data.columns

	Control   string // data.control
	Treatment string // data.treatment
	Param     string // data.param
	// Decimal settles a file in which 1,234 or 1.234 could be read both ways: "point" or "comma".
	Decimal string // data.decimal
}

// Columns maps our column names to a file's; an empty one is recognised from the header.
type Columns struct {
	Study, Arm, Time string
	// Event is 1 for an event. Censored is its opposite, for patient rows; in an interval table it is a count.
	Event, Censored                      string
	Start, End, Events, Exposure, AtRisk string
	Survival, N, Mean, SD, Y             string
}

// Selection picks the data of one analysis from what was read.
type Selection struct {
	Current    string   // data.current
	Exclude    []string // data.exclude
	Covariates []string // data.covariates
	// References holds "column=level" for text covariates whose reference is not the first level in sorted order.
	References []string // data.reference
	// ThinToRatio keeps a seeded, nested subset of the current controls; 0 keeps all and +Inf none.
	ThinToRatio float64 // data.thin_to_ratio
	Seed        uint64  // simulation.seed
}

// Reading tells a user how the files were understood.
type Reading struct {
	Endpoint Endpoint      `json:"endpoint"`
	TimeUnit string        `json:"time_unit,omitempty"`
	Files    []FileReading `json:"files"`
	Arms     []ArmReading  `json:"arms"`
	// Current is the current trial's name, given or inferred.
	Current string `json:"current"`
	// Candidates are the columns that could be switched on as covariates.
	Candidates []string `json:"covariates_available,omitempty"`
}

// FileReading describes one table.
type FileReading struct {
	Path string `json:"path"`
	// Format is, for instance, "delimited text (semicolons, decimal commas, UTF-16)".
	Format string `json:"format"`
	// Shape is "patients", "intervals", "digitised curve" or "summaries".
	Shape   string          `json:"shape"`
	Rows    int             `json:"rows"`
	SHA256  string          `json:"sha256"`
	Header  []string        `json:"header"`
	Columns []ColumnReading `json:"columns"`
}

// ColumnReading says what one column was taken for.
type ColumnReading struct {
	// Role is the key under data.columns, such as "event".
	Role string `json:"role"`
	Name string `json:"name"`
	// Coding is, for instance, "0 = event, 1 or more = censored".
	Coding string `json:"coding,omitempty"`
}

// ArmReading counts one arm of one study.
type ArmReading struct {
	Study string `json:"study"`
	// Arm is the file's own label.
	Arm string `json:"arm"`
	// Use is "control", "treatment", "history", "excluded" (by data.exclude) or "left out".
	Use      string   `json:"use"`
	Patients int      `json:"patients,omitempty"`
	Events   *float64 `json:"events,omitempty"`
	// Median is the Kaplan–Meier median, absent when the curve does not reach one half.
	Median *float64 `json:"median,omitempty"`
	Mean   *float64 `json:"mean,omitempty"`
	SD     *float64 `json:"sd,omitempty"`
}
