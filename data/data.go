// Package data embeds the series catalogue and the ready-made studies.
package data

import "embed"

// Files holds series.csv and studies/NAME.toml, laid out as in a workspace.
//
//go:embed series.csv studies/*.toml
var Files embed.FS
