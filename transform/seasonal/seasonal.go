// Package seasonal adjusts monthly and quarterly series as X-13ARIMA-SEATS does: a
// regression with ARIMA errors takes out outliers and the calendar and extends the
// series, and X-11 or SEATS splits what is left. docs/seasonal.md is the manual.
package seasonal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/series"
)

// The series that cannot be adjusted.
var (
	ErrFrequency   = errors.New("the series is neither monthly nor quarterly")
	ErrTooShort    = errors.New("the series is too short")
	ErrConstant    = errors.New("the series is constant")
	ErrLinear      = errors.New("the series is exactly linear")
	ErrNotPositive = errors.New("a value is not positive")
	ErrGaps        = arima.ErrGaps
	// ErrExact is for a series that the terms asked for explain exactly, so that they cannot be estimated.
	ErrExact = arima.ErrExact
)

// A Result is an adjusted series. It never changes, so copies may share memory.
type Result struct {
	// Seasonal includes the calendar's effects. It centres on 1 if the result is
	// Multiplicative, and is then divided out of the series; otherwise on 0, and is subtracted.
	Seasonal, Adjusted series.Series
	// Trend, with the level shifts, and Irregular, with the other outliers, make up
	// Adjusted; so does Transitory, which is empty unless SEATS finds such a component.
	// Where the series has a gap, only Seasonal and Trend have a value.
	Trend, Irregular, Transitory series.Series
	Multiplicative               bool

	// Found is the verdict of [Test]. The series is adjusted whatever it is.
	Found bool
	// Report lists the decisions and diagnostics, Fallbacks among them.
	Report Report
	// Fallbacks say where the adjustment is not the one that was asked for, and why.
	Fallbacks []string

	project func(steps int) ([]float64, error)
}

// Project returns Seasonal for any number of periods after the last. It fails only
// if a [Regressor] with a [CalendarEffect] ends too soon.
func (r Result) Project(steps int) (series.Series, error) {
	if steps <= 0 {
		return series.Series{}, nil
	}
	values, err := r.project(steps)
	if err != nil {
		return series.Series{}, err
	}
	return series.New(r.Seasonal.Next(steps), values), nil
}

// An adjustment is the work in hand on one series.
type adjustment struct {
	sample
	options    Options
	regressors []Regressor
	verdict    Verdict

	logs      bool
	fit       *arima.Fit // nil if there is no model
	report    Report
	fallbacks []string
}

// Adjust splits a series of three years or more, which may have gaps. The result
// depends on nothing but the arguments.
func Adjust(x series.Series, options Options, regressors ...Regressor) (Result, error) {
	if err := options.Validate(); err != nil {
		return Result{}, err
	}
	s, err := newSample(x)
	if err != nil {
		return Result{}, err
	}
	a := &adjustment{sample: s, options: options, regressors: slices.Clone(regressors)}
	if a.verdict, err = s.test(); err != nil {
		return Result{}, err
	}
	if err := a.model(); err != nil {
		return Result{}, err
	}
	return a.finish()
}

func (a *adjustment) fallBack(format string, args ...any) {
	a.fallbacks = append(a.fallbacks, fmt.Sprintf(format, args...))
}

// finish decomposes the series by the model that has been fitted.
func (a *adjustment) finish() (Result, error) {
	parts, err := a.decompose()
	if err != nil {
		return Result{}, err
	}
	calendar, err := a.effect(CalendarEffect, 0, len(a.y))
	if err != nil {
		return Result{}, err
	}
	seasonal := a.combine(parts.seasonal, calendar)
	adjusted := a.remove(a.y, seasonal)
	for _, component := range [][]float64{seasonal, parts.trend, parts.irregular, parts.transitory} {
		if slices.ContainsFunc(component, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) || a.logs && v <= 0 }) {
			return Result{}, errors.New("the series swings too widely for its components to be computed; set transform to none, or start it later")
		}
	}
	a.describe(parts)
	return Result{
		Seasonal: a.everywhere(seasonal), Adjusted: a.whereObserved(adjusted), Trend: a.everywhere(parts.trend),
		Irregular: a.whereObserved(parts.irregular), Transitory: a.whereObserved(parts.transitory),
		Multiplicative: a.logs, Found: a.verdict.Found, Report: a.report, Fallbacks: a.fallbacks,
		project: func(steps int) ([]float64, error) {
			calendar, err := a.effect(CalendarEffect, len(a.y), steps)
			if err != nil {
				return nil, err
			}
			return a.combine(parts.project(steps), calendar), nil
		},
	}, nil
}

// combine returns the product of two components, or their sum if the adjustment is additive.
func (a *adjustment) combine(x, y []float64) []float64 {
	if a.logs {
		return floats.MulTo(make([]float64, len(x)), x, y)
	}
	return floats.AddTo(make([]float64, len(x)), x, y)
}

// remove undoes combine.
func (a *adjustment) remove(x, y []float64) []float64 {
	if a.logs {
		return floats.DivTo(make([]float64, len(x)), x, y)
	}
	return floats.SubTo(make([]float64, len(x)), x, y)
}

// unlog takes values from the model's scale to the series'.
func (a *adjustment) unlog(x []float64) []float64 {
	if a.logs {
		return mapped(x, math.Exp)
	}
	return x
}
