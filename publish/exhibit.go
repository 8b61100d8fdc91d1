package publish

import (
	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/series"
)

// A Target is what the report knows of one, besides its forecasts.
type Target struct {
	Name, Expression string
	// Known is the target at the newest origin, and Latest the target today.
	Known, Latest series.Series
	Revisions     *evaluate.Triangle // may be nil
	// Fans are some models' bands at the newest origin, by horizon.
	Fans map[string][]Bands
}

// Bands are the central 68% and 90% of the forecast of a period.
type Bands struct {
	Period                             series.Period
	Lower90, Lower68, Upper68, Upper90 float64
}

// A Fit is what a model wants shown of its newest fit.
type Fit struct {
	Model  string
	Origin series.Date
	Basis  series.Basis
	Paths  []Path
	Tables []NamedTable
}

// A Path is a line of a chart of a group. Without periods its values are steps 0, 1, …. Lower and Upper, if set, bound the central 68%.
type Path struct {
	Group, Chart, Line   string
	Periods              []series.Period
	Values, Lower, Upper []float64
}

// A NamedTable is a table with a title.
type NamedTable struct {
	Name string
	Table
}
