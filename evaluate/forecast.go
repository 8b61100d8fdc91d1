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
}

// An Outturn is the value that a forecast is scored against.
type Outturn struct {
	Value   float64
	Vintage series.Date
	Late    bool // for want of the right vintage, it comes from one that runs further
	Rebased bool // the target's level changed base between the origin and the vintage
}

// Score sets the forecast's SD, outturn and scores. Either argument may be nil.
func (f *Forecast) Score(density series.Density, outturn *Outturn) {
	f.Outturn, f.SD, f.LogScore, f.CRPS = outturn, math.NaN(), math.NaN(), math.NaN()
	if density == nil {
		return
	}
	f.SD = density.StdDev()
	if outturn != nil {
		f.LogScore, f.CRPS = density.LogPDF(outturn.Value), density.CRPS(outturn.Value)
	}
}

// Miss returns the forecast error: outturn minus forecast.
func (f *Forecast) Miss() float64 {
	if f.Outturn == nil {
		return math.NaN()
	}
	return f.Outturn.Value - f.Point
}
