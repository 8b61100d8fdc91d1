package coincident

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// The names of the index's paths among those of a fit, by which they can be followed from origin to origin.
const (
	Line        = "Index"
	LevelChart  = "Level"
	GrowthChart = "Growth, %"
	CycleChart  = "HP cycle, %"
)

const indexGroup = "Coincident index"

// exhibit sets the result's paths and tables.
func (m *Model) exhibit(result *estimate.Result, x *index, r *reference) {
	draw := func(chart, line string, values series.Series) {
		if periods, values := values.Grid(0); len(values) > 0 {
			result.Paths = append(result.Paths, estimate.Path{Group: indexGroup, Chart: chart, Line: line, Periods: periods, Values: values})
		}
	}
	growth := x.growth()
	levels, base := level(growth, m.Base)
	switch {
	case growth.Len() == 0:
		result.Warnings = append(result.Warnings, "the Kalman gain has no steady state, so there is no index in levels; use fewer lags")
	case levels.Len() == 0:
		result.Warnings = append(result.Warnings, "the variables are too large to be changes in per cent, so there is no index in levels; write them as dlog(x)")
	case m.Base != 0 && base != m.Base:
		result.Warnings = append(result.Warnings, fmt.Sprintf("the index does not cover all of %d, so it is based on its first whole year; choose another base", m.Base))
	}
	draw(LevelChart, Line, levels)
	draw(GrowthChart, Line, growth)
	draw(CycleChart, Line, cycle(growth))
	result.Paths = append(result.Paths, x.factorPaths()...)
	result.Tables = []estimate.Table{x.weightTable(), {
		Name: indexGroup, Columns: []string{"Mean growth, %", "Growth per unit of the factor", "Number of series", "Periods"},
		Rows: []estimate.Row{{Name: baseName(base), Values: []float64{x.drift, x.scale, float64(len(x.members)), float64(x.periods)}}},
	}}
	if r == nil {
		return
	}
	l := r.compare(x, base)
	draw(LevelChart, r.name(), l.levels)
	first, own := overlap(r.inPercent())
	draw(CycleChart, r.name(), cycle(consecutive(first, own[0])))
	table, lead := r.crossCorrelations(x)
	result.Tables = append(result.Tables, estimate.Table{
		Name: "Against the reference", Columns: []string{"Correlation", "Correlation in levels", "MAPE", "Squared error", "Lead of the index"},
		Rows: []estimate.Row{{Name: r.name(), Values: []float64{l.correlation, l.levelCorrelation, l.mape, l.squaredError, lead}}},
	}, table)
}

func baseName(base Year) string {
	if base == 0 {
		return Line
	}
	return fmt.Sprintf("%d = 100", base)
}

// cycle is the HP cycle of 100 × the log of the level, or empty if there are too few changes.
func cycle(changes series.Series) series.Series {
	filter := transform.HP{}
	if changes.Frequency() == series.Annual {
		filter.Lambda = 100
	}
	c, err := filter.Cycle(logLevel(changes))
	if err != nil {
		return series.Series{}
	}
	return c
}

func (x *index) factorPaths() []estimate.Path {
	periods, values := x.factorPath().Grid(0)
	smoothed := estimate.Path{Group: "Common factor", Chart: "Smoothed", Periods: periods, Values: values}
	filtered := estimate.Path{Group: smoothed.Group, Chart: "Filtered", Periods: periods}
	band := func(p *estimate.Path, t int, variance float64) {
		half := math.Sqrt(max(variance, 0))
		p.Lower, p.Upper = append(p.Lower, p.Values[t]-half), append(p.Upper, p.Values[t]+half)
	}
	for t := range periods {
		mean, cov := x.filter.Filtered(t)
		filtered.Values = append(filtered.Values, mean[0])
		band(&filtered, t, cov.Data[0])
		band(&smoothed, t, x.filter.Cov(t).Data[0])
	}
	return []estimate.Path{smoothed, filtered}
}

// weightTable has the paper's weights, which are shares of the loadings, beside Stock and Watson's, from the filter.
func (x *index) weightTable() estimate.Table {
	table := estimate.Table{Name: "Weights and residual tests", Columns: []string{"Loading", "Weight", "Weight in the filter", "Ljung-Box p", "Jarque-Bera p", "ARCH p"}}
	loadings := x.system.Loadings.Column(0)
	for i, residuals := range x.residuals() {
		inFilter := math.NaN()
		if x.gains != nil {
			inFilter = x.gains[i] / floats.Norm(x.gains, 1)
		}
		normal, err := hypothesis.Normal(residuals)
		arch, _, archErr := hypothesis.ARCH(residuals, 4)
		table.Rows = append(table.Rows, estimate.Row{Name: x.members[i].name(), Values: []float64{
			loadings[i], loadings[i] / floats.Norm(loadings, 1), inFilter, x.ljungBox(residuals), pValue(normal.JarqueBera, err), pValue(arch, archErr),
		}})
	}
	return table
}

// crossCorrelations sets the index beside the reference up to a year earlier and later: their changes and, as in
// the paper, their changes over a year. The lead is where the latter peak; it is negative if the index lags.
func (r *reference) crossCorrelations(x *index) (table estimate.Table, lead float64) {
	table, lead = estimate.Table{Name: "Correlation with the reference, by the index's lead", Columns: []string{"Changes", "p", "Changes over a year"}}, math.NaN()
	year := r.x.Frequency().PerYear()
	_, changes := overlap(r.x, r.gather(x.factorPath()))
	yearly := make([][]float64, 2)
	for i, column := range changes {
		for t := year; t <= len(column); t++ {
			yearly[i] = append(yearly[i], floats.Sum(column[t-year:t]))
		}
	}
	short, err := hypothesis.CrossCorrelations(changes[0], changes[1], year)
	if err != nil {
		return table, lead
	}
	long := slices.Repeat([]float64{math.NaN()}, len(short))
	if results, err := hypothesis.CrossCorrelations(yearly[0], yearly[1], year); err == nil {
		for k, result := range results {
			long[k] = result.Statistic
		}
		lead = float64(floats.MaxIdx(long) - year)
	}
	for k, result := range short {
		table.Rows = append(table.Rows, estimate.Row{Name: strconv.Itoa(k - year), Values: []float64{result.Statistic, result.P, long[k]}})
	}
	return table, lead
}
