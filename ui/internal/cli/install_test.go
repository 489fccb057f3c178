//go:build unix

package cli

import (
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/borrowlab/borrowlab/engine"
)

// runsEveryPreset tries an installed program in an empty folder.
func runsEveryPreset(t *testing.T, program string) {
	t.Helper()
	scratch(t)
	contains(t, shellOut(t, program, "--version"), engine.Version)
	for _, preset := range engine.Presets() {
		contains(t, shellOut(t, program, preset.Name), preset.Title)
		contains(t, shellOut(t, program, "simulate", preset.Name, fewTrials), "power")
	}
	shellOut(t, program, "report", "spondylitis", "-o", "report.html")
	contains(t, read(t, "report.html"), "<svg")
}

func TestGoInstallFromAClone(t *testing.T) {
	integration(t, "git, and time to build")
	clone, bin := filepath.Join(t.TempDir(), "borrowlab"), t.TempDir()
	shellOut(t, "git", "clone", "--quiet", "file://"+checkout, clone)
	t.Setenv("GOBIN", bin)
	shellOut(t, "go", "install", "-C", clone, ".")
	must(t, os.RemoveAll(clone))
	runsEveryPreset(t, filepath.Join(bin, "borrowlab"))
}

func TestReleaseArchive(t *testing.T) {
	integration(t, "git, and time to build")
	dist := t.TempDir()
	shellOut(t, filepath.Join(checkout, ".ci", "release"), "-o", dist, runtime.GOOS+"/"+runtime.GOARCH)
	name := fmt.Sprintf("borrowlab-%s-%s-%s", engine.Version, runtime.GOOS, runtime.GOARCH)
	archive := filepath.Join(dist, name+".tar.gz")
	contains(t, read(t, filepath.Join(dist, "SHA256SUMS")), fmt.Sprintf("%x %s.tar.gz", sha256.Sum256([]byte(read(t, archive))), name))
	contains(t, shellOut(t, "tar", "-xvzf", archive, "-C", dist), "LICENSE", "THIRD-PARTY.txt", "presets/README.md", "docs/reference.md")
	program := filepath.Join(dist, name, "borrowlab")
	if runtime.GOOS == "linux" {
		binary, err := elf.Open(program)
		must(t, err)
		defer binary.Close()
		if binary.Section(".interp") != nil {
			t.Error("the binary is not static")
		}
	}
	runsEveryPreset(t, program)
}
