package explorer

import (
	"context"
	"fmt"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
)

// job is long work that the user asked for. One runs at a time, and Esc cancels it.
type job struct {
	name string
	done float64
	// follows says that the work is of no use once the settings change.
	follows  bool
	cancel   context.CancelFunc
	progress chan float64
	finished chan func()
}

// jobMsg carries a job's progress, or at its end what is to be done with the result.
type jobMsg struct {
	job    *job
	done   float64
	finish func()
}

// work runs off the screen's goroutine, and so may not touch the model; the function that it returns may.
type work func(ctx context.Context, o engine.Options) (finish func())

// start begins a job, unless one is running.
func (m *model) start(name string, run work) bool {
	if m.job != nil {
		m.warn("Still " + m.job.name + ": wait, or cancel with Esc.")
		return false
	}
	ctx, cancel := context.WithCancel(m.ctx)
	j := &job{name: name, cancel: cancel, progress: make(chan float64, 1), finished: make(chan func(), 1)}
	options, told := engine.Options{Threads: m.options.Threads}, 0.0
	options.Progress = func(done float64) {
		if done-told < 0.01 {
			return
		}
		select {
		case j.progress <- done:
			told = done
		default:
		}
	}
	m.job = j
	m.working.Go(func() {
		defer func() {
			if fault := recover(); fault != nil {
				j.finished <- func() { m.inform("Failed", fmt.Sprintf("borrowlab met a fault of its own while %s: %v", name, fault)) }
			}
		}()
		j.finished <- run(ctx, options)
	})
	m.do(j.listen)
	return true
}

func (j *job) listen() tea.Msg {
	select {
	case done := <-j.progress:
		return jobMsg{job: j, done: done}
	case finish := <-j.finished:
		return jobMsg{job: j, finish: finish}
	}
}

func (m *model) advance(msg jobMsg) {
	switch {
	case msg.job != m.job:
	case msg.finish == nil:
		m.job.done = msg.done
		m.do(m.job.listen)
	default:
		m.job.cancel()
		m.job = nil
		msg.finish()
	}
}

func (m *model) stopJob() {
	m.job.cancel()
	m.tell("Stopped " + m.job.name + ".")
	m.job = nil
}

// progress shows the running job's progress, until the job replaces it or Esc cancels it.
type progress struct{ title, about string }

func (d *progress) key(m *model, key tea.KeyPressMsg) {
	if name := key.String(); name == "esc" || name == "q" {
		m.dialog = nil
		m.stopJob()
		if m.study == nil {
			m.do(tea.Interrupt)
		}
	}
}

func (d *progress) content(m *model, width, _ int) sheet {
	lines := m.paint.Wrap(d.about, width)
	if m.job.done > 0 {
		lines = append(lines, "", m.paint.Bar(m.job.done, width-5)+fmt.Sprintf(" %3.0f%%", 100*m.job.done))
	}
	return sheet{d.title, lines, []hint{{"Esc", "cancel"}}}
}
