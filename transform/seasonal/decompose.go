package seasonal

import (
	"errors"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/transform/seasonal/internal/seats"
	"github.com/vindima/vindima/transform/seasonal/internal/x11"
)

// components are a series' parts other than the calendar's, in every period.
type components struct {
	seasonal, trend, irregular, transitory []float64
	project                                func(steps int) []float64 // the seasonal

	// For the diagnostics, the gaps being filled.
	adjusted, tested []float64   // the irregular that X-13 tests: X-11's without the outliers, SEATS's with them
	x11              *x11.Result // nil after SEATS
}

// decompose splits the series. SEATS falls back on the airline model, and then on X-11.
func (a *adjustment) decompose() (components, error) {
	if a.options.method != methodSEATS || a.fit == nil {
		return a.byX11()
	}
	parts, err := a.bySEATS()
	if err == nil {
		return parts, nil
	}
	chosen, spec := a.fit, a.fit.Spec
	spec.Order, spec.Constant = arima.Airline(a.perYear), false
	if chosen.Order != spec.Order {
		if airline, failed := arima.Estimate(a.scaled(), spec); failed == nil {
			a.fit = &airline
			if parts, failed = a.bySEATS(); failed == nil {
				a.fallBack("SEATS cannot use %s, since %v: the airline model is used", chosen.Order, err)
				return parts, nil
			}
		}
	}
	a.fit = chosen
	a.fallBack("SEATS cannot use %s, since %v: X-11 is used", chosen.Order, err)
	return a.byX11()
}

// linearised returns the series on the model's scale, without the effects of terms
// and outliers, with its gaps filled and h forecasts appended.
func (a *adjustment) linearised(h int) []float64 {
	z := a.fit.Noise(h)
	floats.Add(z, a.fit.Drift(len(z)))
	return z
}

// effects returns those on the trend, the irregular and the calendar, inside the sample.
func (a *adjustment) effects() (trend, irregular, calendar []float64) {
	// The model was fitted, so every regressor covers the sample.
	trend, _ = a.effect(TrendEffect, 0, len(a.y))
	irregular, _ = a.effect(IrregularEffect, 0, len(a.y))
	calendar, _ = a.effect(CalendarEffect, 0, len(a.y))
	return trend, irregular, calendar
}

func (a *adjustment) byX11() (components, error) {
	in := x11.Input{
		Values: a.y, Period: a.perYear, Start: a.periods[0].Index() % a.perYear,
		Multiplicative: a.logs, Filter: x11.Filter(a.options.seasonalFilter),
	}
	in.Henderson, _ = strconv.Atoi(a.options.trendFilter) // 0 if it is left to the data
	if a.fit != nil {
		in.Values, in.Forecasts = a.unlog(a.linearised(a.perYear)), a.perYear
	}
	in.LevelShifts, in.Outliers, in.Calendar = a.effects()
	r, err := x11.Adjust(in)
	if err != nil {
		return components{}, a.explain(err)
	}
	a.fallbacks = append(a.fallbacks, r.Notes...)
	return components{
		seasonal: r.Seasonal, trend: r.Trend, irregular: r.Irregular, project: r.Project,
		adjusted: r.Adjusted, tested: a.remove(r.Irregular, in.Outliers), x11: &r,
	}, nil
}

var errNoSeasonal = errors.New("it has no seasonal component and the series has")

func (a *adjustment) bySEATS() (components, error) {
	o := a.fit.Order
	model := seats.Model{Period: o.Period, D: o.D, SeasonalD: o.SD, Mean: a.fit.Constant}
	model.AR, model.SeasonalAR, model.MA, model.SeasonalMA = o.Split(a.fit.ARMA)
	r, err := seats.Decompose(a.linearised(0), model, a.logs)
	if err != nil {
		return components{}, err
	}
	if !r.HasSeasonal && a.verdict.Found {
		return components{}, errNoSeasonal
	}
	a.fallbacks = append(a.fallbacks, r.Notes...)
	shifts, outliers, _ := a.effects()
	parts := components{
		seasonal: r.Seasonal, trend: a.combine(r.Trend, shifts), irregular: a.combine(r.Irregular, outliers), project: r.Project,
		adjusted: a.combine(a.combine(r.Adjusted, shifts), outliers), tested: a.combine(r.Irregular, outliers),
	}
	if slices.Min(r.Transitory) < slices.Max(r.Transitory) {
		parts.transitory = r.Transitory
	}
	return parts, nil
}
