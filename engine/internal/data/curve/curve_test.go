package curve

import (
	"slices"
	"testing"
)

func TestRepairMakesACurveFall(t *testing.T) {
	got, did := Repair([]Point{{2, 0.5}, {-0.1, 0.99}, {0, 1}, {1, 0.75}, {1, 1}, {3, 0.625}, {4, -0.01}})
	if want := []Point{{1, 0.75}, {2, 0.5}, {3, 0.5}, {4, 0}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if want := (Repairs{Negative: 1, Repeated: 1, Rising: 1, LargestRise: 0.125}); did != want {
		t.Errorf("got %+v, want %+v", did, want)
	}
}

func TestReconstructMeetsDropsAndCounts(t *testing.T) {
	// Of 10, one dies at 1 and one is censored at 2; 2 of the 8 die at 3; 3 of the 6 die at 5; the curve ends at 7.
	got := Reconstruct([]Point{{1, 0.9}, {3, 0.675}, {5, 0.3375}, {7, 0.3375}}, []Count{{0, 10}, {4, 6}})
	if want := []float64{1, 2, 3, 3, 5, 5, 5, 7, 7, 7}; !slices.Equal(got.Time, want) {
		t.Errorf("got times %v, want %v", got.Time, want)
	}
	if want := []bool{true, false, true, true, true, true, true, false, false, false}; !slices.Equal(got.Event, want) {
		t.Errorf("got events %v, want %v", got.Event, want)
	}
}

func TestReconstructMeasuresACurveThatItsCountsCannotGive(t *testing.T) {
	if got := Reconstruct([]Point{{1, 0.5}}, []Count{{0, 100}, {2, 90}}); got.Misfit < 0.399 || len(got.Time) != 100 {
		t.Errorf("got misfit %v with %d patients, want 0.4 with 100", got.Misfit, len(got.Time))
	}
}
