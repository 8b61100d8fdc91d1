package publish

import (
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/series"
)

// Results are what one study publishes.
type Results struct {
	Study, Title, Benchmark string
	Simulated               bool
	Conditional             map[string]bool // the models that are given actual values from beyond the origin

	Forecasts   []evaluate.Forecast
	Accuracy    []evaluate.Accuracy
	Maintenance []evaluate.PeriodAccuracy
	Failures    []Failure
	Skipped     []Remark   // origins that the data cannot serve
	Warnings    []Remark   // origins that were served, with a caveat
	Doubts      []Failure  // fits that gave a forecast, and a reason to doubt it
	News        []News     // by model, origin, target and horizon
	Decisions   []Decision // by origin
	LeftOut     []Omission // by origin

	// The rest serves the report.
	Language         string // one of the [Languages], or "" for English
	Outturn          string // the rule, as a study writes it
	DensityBenchmark string
	Assessment       evaluate.Assessment
	Targets          []Target
	Fits             []Fit
	Provenance       Provenance
	Trail            Trail
	Indices          []CoincidentIndex
}

// Languages returns those that pages and typeset tables can be in.
func Languages() []string { return []string{string(locale.English), string(locale.Portuguese)} }

// A Failure is a model that gave no forecast at an origin.
type Failure struct {
	Model  string
	Origin series.Date
	Reason string
}

// A Remark is something to know about an origin.
type Remark struct {
	Origin series.Date
	Reason string
}

// labels joins the labels that are not empty, after "simulated" if the data are.
func (r Results) labels(separator string, labels ...string) Cell {
	all := append([]string{when(r.Simulated, "simulated")}, labels...)
	return Text(strings.Join(slices.DeleteFunc(all, func(label string) bool { return label == "" }), separator))
}

func when(holds bool, label string) string {
	if holds {
		return label
	}
	return ""
}

// ForecastTable returns forecasts.csv.
func (r Results) ForecastTable() Table {
	fleeting := r.fleetingForecasts()
	return Table{fleeting.Columns, func(yield func([]Cell) bool) {
		fleeting.Rows(func(row []Cell) bool { return yield(slices.Clone(row)) })
	}}
}

// fleetingForecasts is that table for a writer that keeps no row, since the next overwrites it.
func (r Results) fleetingForecasts() Table {
	const columns = "model,target,origin,period,horizon,forecast,sd,outturn,outturn_vintage,error,log_score,crps,basis,flags,pit"
	return Table{strings.Split(columns, ","), func(yield func([]Cell) bool) {
		day, period := remember(func(d series.Date) Cell { return Text(d.String()) }), remember(func(p series.Period) Cell { return Text(p.String()) })
		flags := remember(func(has [5]bool) Cell {
			return r.labels(" ", when(has[0], "late_outturn"), when(has[1], "rebased"), when(has[2], "makeshift"), when(has[3], "hindsight"), when(has[4], "conditional"))
		})
		var row []Cell
		for i := range r.Forecasts {
			f := &r.Forecasts[i]
			outturn, vintage, has := Cell{}, Cell{}, [5]bool{2: f.Makeshift, 3: f.Hindsight, 4: r.conditional(f.Model) != ""}
			if o := f.Outturn; o != nil {
				outturn, vintage, has[0], has[1] = Number(o.Value), day(o.Vintage), o.Late, o.Rebased
			}
			row = append(row[:0],
				Text(f.Model), Text(f.Target), day(f.Origin), period(f.Period), Count(f.Horizon), Number(f.Point), Number(f.SD),
				outturn, vintage, Number(f.Miss()), Number(f.LogScore), Number(f.CRPS), Text(f.Basis.String()), flags(has), Number(f.PIT))
			if !yield(row) {
				return
			}
		}
	}}
}

func remember[K comparable](cell func(K) Cell) func(K) Cell {
	known := map[K]Cell{}
	return func(key K) Cell {
		c, seen := known[key]
		if !seen {
			c = cell(key)
			known[key] = c
		}
		return c
	}
}

const accuracyColumns = "target,horizon,model,n,bias,mae,msfe,rmse,relative_msfe,relative_rmse,log_score,crps,dm_p,basis,sample,late_outturns,rebased,note," +
	"mcs_p,hit_rate,coverage_68,coverage_90,log_score_diff,log_score_p"

// AccuracyTable returns accuracy.csv.
func (r Results) AccuracyTable() Table { return NewTable(accuracyColumns, r.Accuracy, r.accuracyRow) }

func (r Results) accuracyRow(a evaluate.Accuracy) []Cell {
	row := []Cell{
		Text(a.Target), Count(a.Horizon), Text(a.Model), Count(a.N), Number(a.Bias), Number(a.MAE), Number(a.MSFE), Number(math.Sqrt(a.MSFE)),
		Number(a.RelativeMSFE), Number(math.Sqrt(a.RelativeMSFE)), Number(a.LogScore), Number(a.CRPS), Number(a.DieboldMariano.P),
		Text(a.Basis.String()), sample(a), Count(a.Late), Count(a.Rebased), r.labels("; ", r.conditional(a.Model), hindsightNote(a), a.DieboldMariano.Note),
		Number(a.ConfidenceP), Number(a.HitRate), Number(a.Coverage68), Number(a.Coverage90), Number(a.LogScoreGain), Number(a.LogScoreTest.P),
	}
	if a.Horizon == 0 { // the horizons are pooled
		row[1] = Cell{}
	}
	return row
}

func sample(a evaluate.Accuracy) Cell {
	if a.Own {
		return Text("own")
	}
	return Text("common")
}

func failureTable(failures []Failure) Table {
	return NewTable("model,origin,reason", failures, func(f Failure) []Cell {
		return []Cell{Text(f.Model), Text(f.Origin.String()), Text(f.Reason)}
	})
}

func remarkTable(remarks []Remark) Table {
	return NewTable("origin,reason", remarks, func(r Remark) []Cell { return []Cell{Text(r.Origin.String()), Text(r.Reason)} })
}

// RelativeTable returns the relative MSFEs of several studies, one to a row.
func RelativeTable(studies []Results) Table {
	var rows [][]Cell
	for _, r := range studies {
		for _, a := range r.Accuracy {
			rows = append(rows, []Cell{
				Text(r.Study), Text(a.Target), Count(a.Horizon), Text(a.Model), Count(a.N), Number(a.MSFE), Number(a.RelativeMSFE),
				Text(a.Basis.String()), sample(a), r.labels("; ", r.conditional(a.Model), hindsightNote(a)),
			})
		}
	}
	return TableOf("study,target,horizon,model,n,msfe,relative_msfe,basis,sample,note", rows)
}
