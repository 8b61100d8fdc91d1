package publish

import (
	"slices"
	"strings"

	"github.com/vindima/vindima/series"
)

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
