package estimate

import "github.com/vindima/vindima/series"

// A Path is a line that a fit wants drawn, such as a volatility or an impulse response. The report
// draws the paths of one Group and Chart together, and knows nothing else of them. Any name may hold a [Variable].
type Path struct {
	Group, Chart string
	Line         string // for the legend; it may be empty if the chart has one line
	// Periods date the values. Without them, the values are steps 0, 1, ….
	Periods []series.Period
	Values  []float64 // NaN where unknown
	// Lower and Upper, if set, bound the central 68% of each value.
	Lower, Upper []float64
}

// A Table is figures that a fit wants shown, such as weights or diagnostics. Any name may hold a [Variable].
type Table struct {
	Name    string
	Columns []string // of the values
	Rows    []Row
}

// A Row is one line of a [Table].
type Row struct {
	Name   string
	Values []float64 // NaN where unknown
	Texts  []string  // if set, signs to show in place of the values
}
