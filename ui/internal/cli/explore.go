package cli

type exploreCommand struct {
	Study string `arg:"" optional:"" default:"colorectal" name:"STUDY" help:"${study} (default: colorectal)"`
	Theme string `enum:"auto,dark,light" default:"auto" placeholder:"NAME" help:"The colours: auto, dark or light."`
}

func (*exploreCommand) Help() string {
	return `Without a terminal, with TERM=dumb or with --json, it prints what fit prints.

Examples:

	borrowlab
	borrowlab breast --theme light
	borrowlab lung-phase2 --set design.ratio=3`
}

func (c *exploreCommand) Run(s *session) error {
	return (&fitCommand{Study: c.Study}).Run(s)
}

type tourCommand struct {
	Theme string `enum:"auto,dark,light" default:"auto" placeholder:"NAME" help:"The colours: auto, dark or light."`
}

func (*tourCommand) Help() string {
	return `Pooling finds an effect, the trial alone finds none, and dynamic borrowing lies between, at a price.

Examples:

	borrowlab tour
	borrowlab tour --theme light`
}

func (c *tourCommand) Run(s *session) error {
	return (&fitCommand{Study: "colorectal"}).Run(s)
}
