package explorer

import (
	"context"
	"fmt"
	"sync"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/panels"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/resume"
	"github.com/borrowlab/borrowlab/ui/internal/explorer/widget"
)

// model is the explorer's state. Only Update changes it.
type model struct {
	options Options
	ctx     context.Context
	cancel  context.CancelFunc
	runner  *engine.Runner
	keeper  *resume.Keeper
	// toldOfKeeper says that the user knows that the keeper is failing.
	toldOfKeeper bool
	working      sync.WaitGroup
	job          *job
	// commands are started when the present Update ends.
	commands []tea.Cmd
	// failure ends the program.
	failure error

	// settings has no study while the form for the first file is open.
	settings
	undo, redo []settings
	results    results
	scene      panels.Scene
	search     search

	view, page int
	// zoom is the index of the view's panel that fills the window, tour the tour's step and slide the pin that is
	// shown in the place of slideBase; each is -1 when there is none.
	zoom, tour, slide int
	slideBase         *engine.Study
	presenting        bool

	controls []control
	// focus is the key of the chosen control, and typing the value that is being typed for it.
	focus  string
	typing *widget.Field
	// refusal says why the chosen control did not take a value, and note is any other message; a key clears both.
	refusal string
	note    note
	dialog  dialog

	terminal      terminal
	paint         *widget.Painter
	width, height int
	frame         frame
	hold          hold
	// dragging is the slider that the mouse has hold of.
	dragging *drag
}

type note struct {
	text    string
	warning bool
}

func (m *model) tell(text string) { m.note = note{text: text} }

func (m *model) warn(text string) { m.note = note{text, true} }

func (m *model) do(command tea.Cmd) { m.commands = append(m.commands, command) }

func (m *model) started() tea.Cmd {
	commands := m.commands
	m.commands = nil
	return tea.Batch(commands...)
}

// Init starts to listen for results.
func (m *model) Init() tea.Cmd {
	m.do(m.listen)
	if !m.terminal.chosen && m.terminal.Colours > 0 {
		m.do(tea.RequestBackgroundColor)
	}
	return m.started()
}

// Update handles one message, and draws the frame that follows from it. A fault of ours ends the program in good
// order, with the terminal restored and the settings kept.
func (m *model) Update(msg tea.Msg) (next tea.Model, command tea.Cmd) {
	defer func() {
		if fault := recover(); fault != nil {
			m.failure = fmt.Errorf("the explorer met a fault of its own (%v); the next start offers your settings back", fault)
			next, command = m, tea.Quit
		}
	}()
	m.update(msg)
	return m, m.started()
}

func (m *model) update(msg tea.Msg) {
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		m.key(msg)
	case tea.PasteMsg:
		m.paste(msg.Content)
	case tea.MouseMsg:
		m.mouse(msg)
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
		if m.frame.text != "" {
			m.hold.active = false
		}
	case tea.BackgroundColorMsg:
		m.learnBackground(msg.IsDark())
	case engine.Snapshot:
		m.receive(msg)
		m.do(m.listen)
	case holdMsg:
		m.hold.elapse(msg, m)
	case jobMsg:
		m.advance(msg)
	default:
		return
	}
	m.ensureResults()
	if !m.hold.active || m.frame.width != m.width || m.frame.height != m.height {
		m.draw()
	}
}

// View gives the last frame.
func (m *model) View() tea.View {
	view := tea.NewView(m.frame.text)
	view.AltScreen, view.MouseMode = true, tea.MouseModeCellMotion
	return view
}

func (m *model) key(key tea.KeyPressMsg) {
	if key.String() == "ctrl+j" { // Enter, if it was typed before the program had started
		key = tea.KeyPressMsg{Code: tea.KeyEnter}
	}
	switch name := key.String(); {
	case name == "ctrl+c":
		m.do(tea.Interrupt)
	case name == "ctrl+z":
		m.do(tea.Suspend)
	case name == "ctrl+l":
		m.do(tea.ClearScreen)
	case m.tooSmall():
		if name == "q" {
			m.do(tea.Quit)
		}
	case m.dialog != nil:
		m.dialog.key(m, key)
	case m.typing != nil:
		m.typeKey(key)
	case m.study != nil:
		m.press(name)
	}
}

func (m *model) paste(text string) {
	if target, ok := m.dialog.(interface{ paste(string) }); ok {
		target.paste(text)
	} else if m.typing != nil {
		m.typing.Insert(text)
	}
}
