package cli

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/reference.md, and the output shown in the docs")

// asProgram makes the test binary act as borrowlab, so that a test of the real process needs no build.
const asProgram = "BORROWLAB_TEST_AS_PROGRAM"

// checkout is the project's root.
var checkout, _ = filepath.Abs("../../..")

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		os.Exit(Run(os.Args[1:], os.Stdout, os.Stderr))
	}
	os.Exit(m.Run())
}

type outcome struct {
	stdout, stderr string
	code           int
}

func run(args ...string) outcome {
	var stdout, stderr bytes.Buffer
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	code := Run(args, &stdout, &stderr)
	return outcome{stdout.String(), stderr.String(), code}
}

// succeed runs a command line that must work, and gives its standard output.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	got := run(args...)
	if got.code != 0 {
		t.Fatalf("borrowlab %s: exit %d\n%s", strings.Join(args, " "), got.code, got.stderr)
	}
	return got.stdout
}

func decode[T any](t *testing.T, text string) (result T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &result))
	return result
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("%q is missing from:\n%s", want, text)
		}
	}
}

// scratch moves the test to an empty folder, with its own cache and a UTF-8 locale.
func scratch(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	t.Setenv("LC_ALL", "C.UTF-8")
}

// install puts the program on the PATH of the processes that the test starts.
func install(t *testing.T) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell and signals")
	}
	self, err := os.Executable()
	must(t, err)
	bin := t.TempDir()
	must(t, os.Symlink(self, filepath.Join(bin, "borrowlab")))
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv(asProgram, "1")
}

// shellOut runs a program that must work, and gives its standard output.
func shellOut(t *testing.T, name string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.Command(name, args...)
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s%s", name, strings.Join(args, " "), err, output, &stderr)
	}
	return string(output)
}

func integration(t *testing.T, needs string) {
	t.Helper()
	if os.Getenv("BORROWLAB_INTEGRATION") != "1" {
		t.Skip("needs " + needs + ": set BORROWLAB_INTEGRATION=1, as .ci/run does")
	}
}
