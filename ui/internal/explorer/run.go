// Package explorer is the interactive screen: sliders on the left, and panels that follow them.
//
// A key changes the study (change.go), the engine's runner answers with snapshots (results.go), and the panels of the
// current view (views.go) draw them (screen.go).
package explorer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/resume"
)

const defaultPreset = "colorectal"

// Options say what to open, and how.
type Options struct {
	// Name is a preset, a study file or a data file; "" is the colorectal preset.
	Name    string
	Set     []string
	Threads int
	Tour    bool
	// Theme is "dark", "light", or "" to ask the terminal.
	Theme       string
	ASCII       bool
	WriteReport func(ctx context.Context, s *engine.Study, path string) error
}

// Run loads the study and explores it until the user quits. An ambiguous data file leads to a form; other bad input is
// returned before the terminal is touched. An interrupt or a hang-up returns context.Canceled, and the next Run then
// offers the settings back.
func Run(ctx context.Context, o Options) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	stateDir, err := resume.Dir()
	if err != nil {
		stateDir = ""
	}
	m, err := newModel(ctx, o, detectTheme(o, os.Environ()), stateDir)
	if err != nil {
		return err
	}
	defer m.close()
	_, err = tea.NewProgram(m, tea.WithContext(ctx), tea.WithoutSignalHandler(), tea.WithFPS(120),
		tea.WithColorProfile(profileOf(m.terminal))).Run()
	switch {
	case m.failure != nil:
		return m.failure
	case ctx.Err() != nil || errors.Is(err, tea.ErrInterrupted):
		return context.Canceled
	case err != nil:
		return fmt.Errorf("the terminal failed: %w", err)
	}
	if m.unsaved() && m.tour < 0 {
		fmt.Fprintln(os.Stderr, m.paint.Fold("The settings were not saved. To return to them: "+m.command()))
	}
	m.forget()
	return nil
}

// newModel opens the study, or the form that its file needs. An empty stateDir keeps no state.
func newModel(ctx context.Context, o Options, terminal terminal, stateDir string) (*model, error) {
	from := request{name: cmp.Or(o.Name, defaultPreset), set: o.Set}
	opened, err := from.load()
	question := from.question(err)
	if err != nil && question == nil {
		return nil, err
	}
	m := &model{options: o, terminal: terminal, runner: engine.NewRunner(o.Threads), zoom: -1, tour: -1, slide: -1}
	m.ctx, m.cancel = context.WithCancel(ctx)
	m.scene.Cursor = -1
	m.restyle()
	if stateDir != "" {
		m.keeper = resume.NewKeeper(stateDir)
	}
	switch {
	case question != nil:
		m.ask(from, question)
	case o.Tour:
		m.open(opened)
		m.startTour()
	default:
		m.open(opened)
	}
	if stateDir != "" && !o.Tour {
		m.offerResume(stateDir, from.name)
	}
	return m, nil
}

// close ends all background work.
func (m *model) close() {
	m.cancel()
	m.runner.Close()
	m.working.Wait()
	if m.keeper != nil {
		m.keeper.Close()
	}
}
