package explorer

import (
	"slices"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/borrowlab/borrowlab/engine"
)

// binding is one line of the help. Its action gets the index of the key that was pressed.
type binding struct {
	// keys are separated by spaces, and shown as label.
	keys, label, help string
	act               func(m *model, key int)
}

type keyGroup struct {
	title    string
	bindings []binding
}

func plain(act func(*model)) func(*model, int) { return func(m *model, _ int) { act(m) } }

// directed is for keys that come in pairs: back, then forth.
func directed(act func(*model, int)) func(*model, int) {
	return func(m *model, key int) { act(m, 2*(key%2)-1) }
}

// keyMap is the one table of keys; it gives both their actions and the help.
func keyMap() []keyGroup {
	return []keyGroup{
		{"Adjust", []binding{
			{"up down k j", "↑ ↓ k j", "choose a control", directed((*model).moveFocus)},
			{"left right h l", "← → h l", "step it", directed(func(m *model, by int) { m.adjust(by, false) })},
			{"shift+left shift+right H L", "Shift ← →", "step it finely", directed(func(m *model, by int) { m.adjust(by, true) })},
			{"enter", "Enter", "type a value", plain((*model).enter)},
			{":", ":", "set any key of the study", plain((*model).assign)},
			{"u", "u", "undo", plain((*model).stepBack)},
			{"U ctrl+r", "U", "redo", plain((*model).stepForward)},
		}},
		{"Look", []binding{
			{"1 2 3 4 5 6 7 8 9", "1 to 9", "go to a view", (*model).pick},
			{"shift+tab tab", "Tab", "next view", directed(func(m *model, by int) { m.goTo(m.view + by) })},
			{"space", "Space", "next page; flip a switch", plain((*model).space)},
			{"backspace b", "b", "previous page", func(m *model, _ int) { m.turn(-1) }},
			{"z", "z", "zoom; Space for next panel", plain((*model).toggleZoom)},
			{", . < >", ", .", "move the cursor", directed((*model).moveCursor)},
			{"pgup pgdown", "PgUp PgDn", "scroll tables and text", directed((*model).pageKey)},
			{"d", "d", "drift, or control medians", plain((*model).toggleMedians)},
			{"v", "v", "MSE, or its root", func(m *model, _ int) { m.scene.Root = !m.scene.Root }},
			{"=", "=", "fit the axes anew", func(m *model, _ int) { m.scene.Refit() }},
			{"n", "n", "read the notices", plain((*model).showNotices)},
			{"t", "t", "dark or light colours", plain((*model).nextTheme)},
		}},
		{"Compare and decide", []binding{
			{"p", "p", "pin these settings", plain((*model).pin)},
			{"a", "a", "pin the usual priors", plain((*model).lineUp)},
			{"x", "x", "remove a pin", plain((*model).unpin)},
			{"[ ]", "[ ]", "step through the pins", directed((*model).stepSlide)},
			{"c", "c", "calibrate", plain((*model).calibrate)},
			{"m", "m", "check by MCMC", plain((*model).sample)},
		}},
		{"Files", []binding{
			{"s", "s", "save the study", plain((*model).save)},
			{"r", "r", "write a report", plain((*model).report)},
			{"y", "y", "copy the command", plain((*model).copyCommand)},
			{"o", "o", "open a preset", plain((*model).pickPreset)},
			{"f", "f", "open a file", func(m *model, _ int) { m.pickFile(".") }},
			{"R", "R", "reload the files", plain((*model).reload)},
			{"e", "e", "type in summaries", plain((*model).editSummaries)},
		}},
		{"Show", []binding{
			{"P", "P", "present", plain((*model).togglePresentation)},
			{"T", "T", "take the tour", plain((*model).takeTour)},
			{"? f1", "?", "help", func(m *model, _ int) { m.dialog = &reader{title: "Keys", lines: m.helpLines, wide: true} }},
			{"esc", "Esc", "back out; cancel", plain((*model).back)},
			{"q", "q", "quit", func(m *model, _ int) { m.do(tea.Quit) }},
		}},
	}
}

func (m *model) press(name string) {
	m.refusal, m.note = "", note{}
	for _, group := range keyMap() {
		for _, b := range group.bindings {
			if key := slices.Index(strings.Fields(b.keys), name); key >= 0 {
				b.act(m, key)
				return
			}
		}
	}
}

// hint is a key and what it does just now.
type hint struct{ key, does string }

// hints lists the keys that matter most where the user is, the most useful first.
func (m *model) hints() []hint {
	switch {
	case m.typing != nil:
		return []hint{{"Enter", "apply"}, {"Esc", "cancel"}}
	case m.tour >= 0:
		return []hint{{"Space", "next"}, {"b", "back"}, {"←→", "adjust"}, {"↑↓", "other sliders"}, {"Esc", "explore"}}
	case m.presenting:
		return []hint{{"←→", "adjust"}, {"↑↓", "other sliders"}, {"Space", "next plot"}, {"[ ]", "pins"}, {"Esc", "leave"}, {"Tab", "view"}}
	}
	hints := []hint{{"←→", "adjust"}, {"↑↓", "choose"}}
	switch pages := m.pages(); {
	case m.zoom >= 0:
		hints = append(hints, hint{"Space", "next panel"}, hint{"Esc", "back"})
	case len(pages) > 1:
		key := "Space"
		if m.focused().isSwitch {
			key = strconv.Itoa(m.view + 1)
		}
		hints = append(hints, hint{key, pages[(min(m.page, len(pages)-1)+1)%len(pages)].name})
	}
	return slices.Concat(hints, m.viewHints(), []hint{
		{"p", "pin"}, {"s", "save"}, {"z", "zoom"}, {"u", "undo"}, {"Enter", "type"}, {"o", "presets"}, {"f", "file"}, {"r", "report"},
		{"m", "MCMC"}, {"P", "present"},
	})
}

func (m *model) viewHints() []hint {
	survival := m.study.Text("endpoint") == "survival"
	switch {
	case m.view == designView && m.needs()&engine.PartCurves != 0 && survival:
		return []hint{{", .", "cursor"}, {"d", "medians"}, {"v", "root"}}
	case m.view == designView && m.needs()&engine.PartCurves != 0:
		return []hint{{", .", "cursor"}, {"v", "root"}}
	case m.view == compareView && len(m.study.Pins()) == 0:
		return []hint{{"a", "usual priors"}}
	case m.view == compareView:
		return []hint{{"x", "unpin"}, {"[ ]", "slides"}}
	case m.view == calibrateView:
		return []hint{{"c", "search"}}
	case !survival && (m.view == dataView || m.view == outcomeView):
		return []hint{{"e", "edit"}}
	case m.view == dataView:
		return []hint{{"R", "reload"}}
	}
	return nil
}
