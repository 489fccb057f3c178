package cli

import (
	"os"
	"strings"
	"testing"
)

func TestDefaultsThatCouldMisleadAreNoted(t *testing.T) {
	scratch(t)
	const history = "study,arm,n,mean,sd\nold,control,120,-2,6\n"
	must(t, os.WriteFile("history.csv", []byte(history), 0o600))
	must(t, os.WriteFile("trial.csv", []byte(history+"new,control,40,-2,6\nnew,treatment,80,-5,6\n"), 0o600))
	for _, c := range []struct{ line, notice, remedy string }{
		{"fit history.csv", `data.current = "planned"`, "data.current=planned"},
		{"fit history.csv --set prior.kind=pooled", `data.current = "planned"`, "data.current=planned"},
		{"fit trial.csv", `decision.better = "lower"`, "decision.better=higher"},
		{"simulate trial.csv", "80 treated to 40 controls", "design.ratio=1"},
	} {
		args := strings.Fields(c.line)
		contains(t, run(args...).stderr, c.notice)
		if got := run(append(args, "--set", c.remedy)...); got.code != 0 || strings.Contains(got.stderr, c.notice) {
			t.Errorf("%s, with %s: exit %d\n%s", c.line, c.remedy, got.code, got.stderr)
		}
	}
}

func TestTheFindingIsRoundedAsTheTableIs(t *testing.T) {
	contains(t, succeed(t, "fit", "normal-1"), "is 0.000 (95% interval -0.107 to 0.108)", "difference in means 0.000 -0.107 to 0.108")
}

func TestNoBorrowingIsNotComparedWithItself(t *testing.T) {
	text := strings.Join(strings.Fields(succeed(t, "calibrate", "normal-1", "--set", "calibrate.kinds=none")), " ")
	if !strings.Contains(text, "Best: no borrowing") || strings.Contains(text, "borrowing gains") || strings.Contains(text, "without history needs") {
		t.Error(text)
	}
}
