package data

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// FuzzRead holds that any table gives a valid data set or a mistake that the user can mend, all in harmless text.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{twoArms, adtte, stacked, wide, intervals + "n,0,0,1,1,5\nn,1,0,1,0,0\nh,0,0,1,2,9\nh,0,1,2,1,4",
		"start;end;events;at_risk;censored\n0;2,5;3;10;1", curves + "0,100,20\n2,75,\n3,76,9\n5,50,\n6,,0", "arm,y\n0,1\n0,3\n1,2\n1,6",
		"study,arm,n,mean,sd\na,0,5,1,2\n\x1b[2J,1,5,1,2", "Title\nn\tevents\n-\t(n)\n5\t1\nTotal\t1"} {
		f.Add(seed, "", uint8(0))
	}
	f.Add(wide, "age,stage", uint8(1))
	f.Fuzz(func(t *testing.T, content, covariates string, ratio uint8) {
		sel := Selection{Covariates: strings.FieldsFunc(covariates, func(r rune) bool { return r == ',' }), ThinToRatio: []float64{0, 2, math.Inf(1)}[ratio%3]}
		set, reading, err := of(content).choose(sel).run()
		shown := fmt.Sprint(reading.Current, reading.Files, reading.Arms, reading.Candidates)
		if err != nil {
			input := asInput(t, err)
			shown += fmt.Sprint(strings.ReplaceAll(input.Message, "\n", ""), input.Choices)
		} else {
			shown += fmt.Sprint(set.Notices, set.Covariates)
			checkSet(t, set)
		}
		if _, err := json.Marshal(reading); err != nil || shown != Clean(shown) {
			t.Fatalf("%q is not fit to show: %v", shown, err)
		}
	})
}

func checkSet(t *testing.T, set *Set) {
	if _, err := json.Marshal(set); err != nil {
		t.Fatalf("a number is not finite: %v", err)
	}
	for _, g := range groupsOf(set) {
		valid := g.Empty() || len(g.X) == len(set.Covariates) && g.Events >= 0 && (set.Endpoint != Normal || g.SD > 0)
		if g.Time != nil {
			valid = valid && len(g.Time) == g.Patients && slices.Min(g.Time) > 0 && g.Events == countEvents(g.Event)
		}
		end := 0.0
		for _, in := range g.Intervals {
			valid, end = valid && in.Start == end && in.End > end && (in.Exposure > 0 || in.Events == 0), in.End
		}
		if !valid {
			t.Fatalf("invalid group %+v", g)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1", "-1,234", "1.234,5", "1 234.5e-3", "12345678901234567.5"} {
		f.Add(seed)
	}
	swap := strings.NewReplacer(".", ",", ",", ".")
	f.Fuzz(func(t *testing.T, cell string) {
		n := parseNumber(cell)
		if x := n.under(point); math.IsNaN(x) || math.IsInf(x, 0) {
			t.Fatalf("%q is read as %v", cell, x)
		}
		if slow, ok := parseGrouped(cell, ".", ","); ok && (n.fits&point == 0 || slow != n.byPoint) {
			t.Fatalf("%q: the fast path gives %v and the slow one %v", cell, n, slow)
		}
		if mirror := parseNumber(swap.Replace(cell)); len(cell) == len([]rune(cell)) && mirror.under(comma) != n.under(point) {
			t.Fatalf("%q is %v, but with the marks swapped %v", cell, n, mirror)
		}
	})
}
