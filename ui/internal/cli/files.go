package cli

import (
	"github.com/borrowlab/borrowlab/engine"
	"github.com/borrowlab/borrowlab/ui/internal/present"
)

type initCommand struct {
	Preset string `arg:"" name:"PRESET" help:"The preset to copy."`
	Dir    string `arg:"" name:"DIR" help:"The folder to write. No file there is replaced."`
}

func (*initCommand) Help() string {
	return `Examples:

	borrowlab init colorectal my-study`
}

func (c *initCommand) Run(s *session) error {
	if len(s.Set) > 0 {
		return badInput("init copies a preset as it is: leave out --set, and edit the study file that it writes")
	}
	written, err := engine.Init(c.Preset, c.Dir)
	if err != nil {
		return err
	}
	return s.listWritten(written...)
}

type presetsCommand struct{}

func (*presetsCommand) Help() string {
	return `Examples:

	borrowlab presets
	borrowlab presets --json`
}

type presetList struct {
	Presets []engine.Preset `json:"presets"`
}

func (*presetsCommand) Run(s *session) error {
	list := presetList{engine.Presets()}
	return answer(s, list, nil, func() *page {
		table := present.Table{Head: []string{"name", "data", "title"}, Labels: 3}
		for _, p := range list.Presets {
			data := "real"
			if p.Synthetic {
				data = "synthetic"
			}
			table.Rows = append(table.Rows, []string{p.Name, data, p.Title})
		}
		p := &page{ascii: s.ASCII}
		p.tables(table)
		p.paragraph(`Open one with "borrowlab NAME", or copy it with "borrowlab init NAME DIR".`, "With --json this list gives each source.")
		return p
	})
}
