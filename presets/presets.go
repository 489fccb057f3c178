// Package presets embeds the example studies and their data.
package presets

import "embed"

// Files holds NAME.toml for each preset, and under data/ the tables that they name.
//
//go:embed *.toml data/*.csv
var Files embed.FS
