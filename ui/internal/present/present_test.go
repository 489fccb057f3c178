package present

import (
	"math"
	"os/exec"
	"slices"
	"testing"

	"github.com/borrowlab/borrowlab/engine"
)

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0.74312), "0.743"}, {Number(1234.5678), "1235"}, {Number(-0.0000123), "-1.23e-05"}, {Number(math.NaN()), missing},
		{Fixed(-0.0004, 2), "0.00"}, {Short(0.30000000000000004), "0.3"}, {Short(100), "100"}, {Short(-1e-17), "0"},
		{Short(math.Inf(1)), "inf"}, {Probability(0.9999), ">0.999"}, {Probability(1e-9), "<0.001"}, {Probability(0.9284), "0.928"},
		{Count(1002003), "1,002,003"}, {Count(-1200), "-1,200"}, {Ratio(0.5), "1:2"}, {Ratio(math.Inf(1)), "single arm"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestSuccessIsPowerOnlyBeyondTheMargin(t *testing.T) {
	nonInferiority := Scale{Ratio: true, Margin: 0.2, lowerIsBetter: true}
	scenarios := []engine.Scenario{{Effect: 0.2}, {Effect: 0}, {Effect: 0.5}, {Effect: 0, Drift: 1}}
	var got []string
	for _, table := range nonInferiority.Scenarios(scenarios, true) {
		got = append(got, table.Head[1]+" in "+Count(len(table.Rows)))
	}
	if want := []string{"type I error in 1", "power in 2", "type I error in 1"}; !slices.Equal(got, want) {
		t.Errorf("the tables hold %q", got)
	}
}

func TestThinningKeepsBothSidesOfATippingPoint(t *testing.T) {
	points := make([]engine.TippingPoint, 41)
	for i := range points {
		points[i] = engine.TippingPoint{ProbBenefit: float64(i), Success: i > 12}
	}
	var kept []float64
	for _, p := range landmarks(points) {
		kept = append(kept, p.ProbBenefit)
	}
	if want := []float64{0, 5, 10, 12, 13, 15, 20, 25, 30, 35, 40}; !slices.Equal(kept, want) {
		t.Errorf("kept %v", kept)
	}
}

func TestCellsAreInertInSpreadsheets(t *testing.T) {
	for cell, want := range map[string]string{"=1+1": "'=1+1", " " + "@x": "' @x", "-2+3": "'-2+3", "+inf": "'+inf", "-1e-05": "-1e-05", "a=b": "a=b", "": ""} {
		if got := inert(cell); got != want {
			t.Errorf("%q is written %q, want %q", cell, got, want)
		}
	}
}

func TestShellWordsStayText(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs a POSIX shell")
	}
	for _, text := range []string{"plain.toml", "", "a b", "Ann's", "$(echo no)", "`echo no`", "a\nb", "*", "a;b", `\`, "~", "#"} {
		if got, err := exec.Command("sh", "-c", "printf '<%s>' "+ShellWord(text)).Output(); err != nil || string(got) != "<"+text+">" {
			t.Errorf("%q reached the command as %q, %v", text, got, err)
		}
	}
}
