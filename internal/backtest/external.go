package backtest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/outside"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// absent is the place of a period that an external model has no forecast of.
const absent = -1

// prepareGiven is [frame.prepare] for a model of the kind external, which may lack some horizons.
func (f *frame) prepareGiven(set *study.Set) (inputs *models.Inputs, aims []aim, err error) {
	var values, sds []series.Series
	count := 0
	for target, route := range set.Routes {
		if route == nil {
			continue
		}
		a, err := f.aim(target, route)
		if err != nil {
			return nil, nil, err
		}
		path, spread, err := f.path(set.Given[len(aims)])
		if err != nil {
			return nil, nil, err
		}
		if path.Len() > 0 && path.Frequency() != a.history.Frequency() {
			return nil, nil, fmt.Errorf("the forecasts are %s and the target %s is %s; give them a target of their own frequency",
				path.Frequency(), f.study.Targets[target].Name, a.history.Frequency())
		}
		var periods []series.Period
		var v, sd []float64
		for _, period := range a.periods {
			place := absent
			if value, has := path.At(period); has {
				s, _ := spread.At(period)
				periods, v, sd, place = append(periods, period), append(v, value), append(sd, s), count
				count++
			}
			a.places = append(a.places, place)
		}
		values, sds, aims = append(values, series.New(periods, v)), append(sds, series.New(periods, sd)), append(aims, a)
	}
	if count == 0 {
		return nil, nil, errors.New("it had published no forecast of the periods asked for; add its earlier forecasts, or use other origins")
	}
	return models.GivenInputs(values, sds), aims, nil
}

// path returns what was expected at the origin.
func (f *frame) path(g study.Given) (values, sds series.Series, err error) {
	if g.Series.Expr == nil {
		values, sds = outside.Path(g.Rows, f.origin)
		return values, sds, nil
	}
	// A view that is rebuilt from a later vintage holds what was expected later.
	if f.view.Basis(g.Series.Expr.Names()) == series.Pseudo {
		return values, sds, nil
	}
	if values, err = f.view.Eval(g.Series.Expr); errors.Is(err, vintages.ErrNoVintage) {
		return series.Series{}, sds, nil
	}
	return values, sds, err
}

// carryGiven is [aim.carry] for a model of the kind external. A horizon that it lacks is NaN.
func (a aim) carryGiven(f estimate.Forecast) (points []float64, densities []series.Density) {
	points, densities = slices.Repeat([]float64{math.NaN()}, len(a.places)), make([]series.Density, len(a.places))
	for h, place := range a.places {
		if place == absent {
			continue
		}
		if points[h] = f.Mean[place]; f.Density(place).StdDev() > 0 {
			densities[h] = f.Density(place)
		}
	}
	return points, densities
}
