// Package sgs fetches from the time-series system of the Banco Central do Brasil: as JSON, or else by SOAP.
package sgs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/series"
)

// A code is the number of a series.
type code uint32

// Parse returns the series with the given number.
func Parse(text string) (source.Source, error) {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil || n == 0 {
		return source.Source{}, errors.New("write the series' number, as in sgs:433")
	}
	c := code(n)
	return source.Source{
		Routes: []source.Route{{Service: "sgs", Fetch: answering(c.fetchJSON)}, {Service: "sgs_soap", Fetch: answering(c.fetchSOAP)}},
		Title:  source.Titler{Service: "sgs_soap", Ask: c.title},
	}, nil
}

func answering(fetch func(context.Context, *source.Call) (series.Series, error)) func(context.Context, *source.Call) (source.Answer, error) {
	return func(ctx context.Context, call *source.Call) (source.Answer, error) {
		values, err := fetch(ctx, call)
		if call.Held.Len() == 0 && opensWithFakeZero(values) {
			call.Warnings = append(call.Warnings, fmt.Sprintf("it opens with a 0 in %s, which SGS may mean as no value; start a study after it", values.First()))
		}
		return source.Answer{Current: values}, err
	}
}

// opensWithFakeZero finds the likes of series 20539, a balance whose first row is 0.
func opensWithFakeZero(s series.Series) bool {
	if s.Len() < 2 || s.Value(0) != 0 {
		return false
	}
	_, rest := s.Slice(1, s.Len()).Grid(0)
	return !slices.ContainsFunc(rest, func(v float64) bool { return v < 1000 })
}

// A window is the days from one to another, both included.
type window struct{ from, to series.Date }

func (w window) String() string { return fmt.Sprintf("%s to %s", w.from, w.to) }

// beginning is earlier than any series.
var beginning = series.NewDate(1900, 1, 1)

func dayFirst(day series.Date) string {
	year, month, d := day.Civil()
	return fmt.Sprintf("%02d/%02d/%d", d, month, year)
}
