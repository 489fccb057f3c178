// Package panels draws the engine's results as blocks of terminal text. It computes no statistics and knows no keys.
package panels

import (
	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/panels/internal/plot"
)

// Panel is one plot, table or text.
type Panel int

// The panels.
const (
	// Outcome is the survival curves, or for other endpoints a forest of the arms.
	Outcome Panel = iota
	// Survival is Outcome with censoring marks and numbers at risk.
	Survival
	Landmarks
	History
	Effect
	Finding
	EHSS
	Bias
	MSE
	TypeI
	Power
	// Errors is TypeI and Power in one plot.
	Errors
	Scenarios
	Ratio
	Thinning
	Hyperprior
	Drift
	Hazards
	Weights
	Borrowed
	PinEffects
	PinSummary
	PinScenarios
	Arms
	Files
	ModelsTried
	NextPatient
	Remaining
	Interim
	Surface
	Tipping
	LeaveOneOut
	Robustness
	Frontier
	Calibrated
	Sampler
)

var catalogue = [...]struct {
	draw  func(*sheet)
	needs engine.Part
}{
	Outcome:      {(*sheet).outcome, 0},
	Survival:     {(*sheet).outcome, 0},
	Landmarks:    {(*sheet).landmarks, 0},
	History:      {(*sheet).history, engine.PartBorrowing},
	Effect:       {(*sheet).effect, 0},
	Finding:      {(*sheet).finding, 0},
	EHSS:         {(*sheet).ehss, engine.PartCurves},
	Bias:         {(*sheet).bias, engine.PartCurves},
	MSE:          {(*sheet).mse, engine.PartCurves},
	TypeI:        {(*sheet).typeI, engine.PartCurves},
	Power:        {(*sheet).power, engine.PartCurves},
	Errors:       {(*sheet).errors, engine.PartCurves},
	Scenarios:    {(*sheet).scenarios, engine.PartCurves},
	Ratio:        {(*sheet).ratio, engine.PartRatios},
	Thinning:     {(*sheet).thinning, engine.PartThinning},
	Hyperprior:   {(*sheet).hyperprior, engine.PartBorrowing},
	Drift:        {(*sheet).drift, engine.PartBorrowing},
	Hazards:      {(*sheet).hazards, engine.PartBorrowing},
	Weights:      {(*sheet).weights, 0},
	Borrowed:     {(*sheet).borrowed, 0},
	PinEffects:   {(*sheet).pinEffects, engine.PartPins},
	PinSummary:   {(*sheet).pinSummary, engine.PartPins | engine.PartCurves},
	PinScenarios: {(*sheet).pinScenarios, engine.PartPins | engine.PartCurves},
	Arms:         {(*sheet).arms, 0},
	Files:        {(*sheet).files, 0},
	ModelsTried:  {(*sheet).modelsTried, 0},
	NextPatient:  {(*sheet).nextPatient, engine.PartAllocation},
	Remaining:    {(*sheet).remaining, engine.PartAllocation},
	Interim:      {(*sheet).interim, engine.PartAllocation},
	Surface:      {(*sheet).surface, engine.PartSurface},
	Tipping:      {(*sheet).tipping, engine.PartTipping},
	LeaveOneOut:  {(*sheet).leaveOneOut, engine.PartTipping},
	Robustness:   {(*sheet).robustness, engine.PartTipping},
	Frontier:     {(*sheet).frontier, 0},
	Calibrated:   {(*sheet).calibrated, 0},
	Sampler:      {(*sheet).sampler, 0},
}

// Needs names the results, beyond the fit, that the panel draws.
func (p Panel) Needs() engine.Part { return catalogue[p].needs }

// Drawing is a drawn panel. Its Title is plain text; its Legend and Lines carry colours.
type Drawing struct {
	Title, Legend string
	// Lines are exactly as many and as wide as was asked.
	Lines []string
	// Hidden is how far Scene.Scroll can usefully go.
	Hidden int
	// Spots are the cells of the drifts or candidates that can be pointed at, by their index.
	Spots []Spot
}

// Spot is a cell of a Drawing.
type Spot struct{ Column, Row int }

// Draw draws the panel at a size.
func (p Panel) Draw(scene *Scene, theme Theme, width, height int) Drawing {
	s := sheet{Scene: scene, panel: p, needs: p.Needs(), canvas: plot.NewCanvas(width, height, theme)}
	catalogue[p].draw(&s)
	s.out.Title = theme.Fold(s.out.Title)
	s.out.Lines = s.canvas.Lines()
	return s.out
}

// sheet is a panel while it is being drawn.
type sheet struct {
	*Scene
	panel  Panel
	needs  engine.Part
	canvas plot.Canvas
	out    Drawing
}

// title takes the first of several wordings that fits.
func (s *sheet) title(wordings ...string) {
	for _, s.out.Title = range wordings {
		if s.canvas.Look.Width(s.out.Title) <= s.canvas.Width-2 {
			return
		}
	}
}

// entry explains one series in a legend; short stands in for name where there is little room.
type entry struct {
	sample, name, short string
	ink                 plot.Ink
}

func explain(style plot.Style, name, short string) entry {
	return entry{style.Sample(), name, short, style.Ink}
}

// legend shows as many entries as fit, by their long names if all of those do.
func (s *sheet) legend(entries ...entry) {
	room, look := s.canvas.Width-2, s.canvas.Look
	length, shortLength := -2, -1
	for _, e := range entries {
		length, shortLength = length+look.Width(e.sample+e.name)+3, shortLength+look.Width(e.sample+e.short)+2
	}
	longest := room
	if shortLength > room {
		longest = max(9, (room+1)/len(entries)-3)
	}
	line, x := plot.NewCanvas(room, 1, look), 0
	for _, e := range entries {
		name, gap := e.name, 2
		if length > room {
			name, gap = look.Cut(e.short, longest), 1
		}
		if x == 0 {
			gap = 0
		}
		if x+gap+len([]rune(e.sample))+1+look.Width(name) > room {
			break
		}
		x += gap
		for _, glyph := range e.sample {
			line.Put(x, 0, glyph, e.ink)
			x++
		}
		x = line.Text(x+1, 0, name, plot.Muted)
	}
	if x > 0 {
		s.out.Legend = line.Part(0, 0, x, 1).Lines()[0]
	}
}

// say fills the panel with one remark, in place of a plot.
func (s *sheet) say(remark string) {
	lines := s.canvas.Look.Wrap(remark, min(s.canvas.Width-2, 64))
	for i, line := range lines {
		s.canvas.Centre(s.canvas.Width/2, max(0, (s.canvas.Height-len(lines))/2)+i, line, plot.Muted)
	}
}

// absent explains a missing result: it is on its way, or failed, or else the reason given holds.
func (s *sheet) absent(reason string) {
	simulated := engine.PartCurves | engine.PartRatios | engine.PartSurface
	switch {
	case s.Results.Err != nil:
		s.say(s.Results.Err.Error())
	case s.Results.DesignErr != nil && s.needs&simulated != 0:
		s.say(s.Results.DesignErr.Error())
	case !s.Results.Settled && (s.needs != 0 || s.Results.Own.Fit == nil):
		s.say("computing…")
	default:
		s.say(reason)
	}
}
