// Package evaluate turns forecasts and outturns into errors, scores and tests.
// A figure that is unknown is NaN; package publish writes it as an empty cell.
package evaluate

import (
	"math"

	"github.com/vindima/vindima/series"
)

// A Forecast is one model's forecast of one target, from one origin, for one period.
type Forecast struct {
	Model, Target string
	Origin        series.Date
	Known         series.Period // the target's last period at the origin
	Period        series.Period
	Horizon       int
	Basis         series.Basis
	Point, SD     float64

	Outturn        *Outturn // nil while the forecast is unscored
	LogScore, CRPS float64
	PIT            float64 // the probability that the density gave to a value no greater than the outturn

	Last float64 // the target's value at Known, as of the origin
	// Makeshift marks a combination that lacked some of its models, or the errors to weight them by.
	Makeshift bool
	// Hindsight marks the forecast of a model that was chosen by errors which came later.
	Hindsight bool
}

// An Outturn is the value that a forecast is scored against.
type Outturn struct {
	Value   float64
	Vintage series.Date
	Late    bool // for want of the right vintage, it comes from one that runs further
	Rebased bool // the target's level changed base between the origin and the vintage

	// First, Later and Latest are the value under each rule that results are compared across, or NaN.
	First, Later, Latest float64
	// Released is the day of the period's first release, if Dated.
	Released series.Date
	Dated    bool
	// Last is the value, in this vintage, of the last period that was known at the origin, or NaN.
	Last float64
}

// Score sets the forecast's SD, outturn and scores. Either argument may be nil.
func (f *Forecast) Score(density series.Density, outturn *Outturn) {
	f.Outturn, f.SD, f.LogScore, f.CRPS, f.PIT = outturn, math.NaN(), math.NaN(), math.NaN(), math.NaN()
	if density == nil {
		return
	}
	f.SD = density.StdDev()
	if outturn != nil {
		f.LogScore, f.CRPS = density.LogPDF(outturn.Value), density.CRPS(outturn.Value)
		if f.SD > 0 {
			f.PIT = density.CDF(outturn.Value)
		}
	}
}

// Miss returns the forecast error: outturn minus forecast.
func (f *Forecast) Miss() float64 {
	if f.Outturn == nil {
		return math.NaN()
	}
	return f.Outturn.Value - f.Point
}

// directions returns the sign of the change from the last known period that was forecast, and of the one that came.
// Each is taken within one vintage, so that a revision or a rebasing is not mistaken for a change.
func (f *Forecast) directions() (called, came float64) {
	sign := func(to, from float64) float64 {
		if !(math.Abs(to-from) > 1e-9*max(math.Abs(to), math.Abs(from))) {
			return 0
		}
		return math.Copysign(1, to-from)
	}
	if math.IsNaN(f.Outturn.Last) {
		return 0, 0
	}
	return sign(f.Point, f.Last), sign(f.Outturn.Value, f.Outturn.Last)
}
