// Package transform turns series into series: arithmetic, changes over time, of
// frequency and of base, each with the inverse that carries a forecast back; and a filter.
//
// A missing input gives a missing result. A result that has no finite value,
// such as the log of zero, is left out and reported as an [UndefinedError],
// which comes with the rest of the series.
package transform

import (
	"fmt"
	"math"

	"github.com/vindima/vindima/series"
)

// An UndefinedError names the last period at which a result has no finite value.
type UndefinedError struct {
	Period   series.Period
	operands []float64
	reason   string // if set, the whole message
}

func (e *UndefinedError) Error() string {
	if e.reason != "" {
		return e.reason
	}
	if len(e.operands) == 2 {
		return fmt.Sprintf("no finite value at %s, from %g and %g", e.Period, e.operands[0], e.operands[1])
	}
	if len(e.operands) == 1 {
		return fmt.Sprintf("no finite value at %s, from %g", e.Period, e.operands[0])
	}
	return fmt.Sprintf("no finite value at %s", e.Period)
}

// A builder collects results in order and sets aside those that are not finite.
type builder struct {
	periods   []series.Period
	values    []float64
	undefined error
}

func newBuilder(size int) builder {
	return builder{periods: make([]series.Period, 0, size), values: make([]float64, 0, size)}
}

func (b *builder) add(p series.Period, value float64, operands ...float64) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		b.undefined = &UndefinedError{Period: p, operands: append([]float64(nil), operands...)}
		return
	}
	b.periods, b.values = append(b.periods, p), append(b.values, value)
}

func (b *builder) done() (series.Series, error) { return series.New(b.periods, b.values), b.undefined }

// Map applies f to each value.
func Map(x series.Series, f func(float64) float64) (series.Series, error) {
	out := newBuilder(x.Len())
	for i := range x.Len() {
		out.add(x.Period(i), f(x.Value(i)), x.Value(i))
	}
	return out.done()
}

// Zip applies f to the values of x and y at each period that both have.
func Zip(x, y series.Series, f func(x, y float64) float64) (series.Series, error) {
	if x.Len() > 0 && y.Len() > 0 && x.Frequency() != y.Frequency() {
		return series.Series{}, fmt.Errorf("mixed frequencies, %s and %s; convert one with %s(x, \"mean\") or the like",
			x.Frequency(), y.Frequency(), min(x.Frequency(), y.Frequency()))
	}
	out := newBuilder(min(x.Len(), y.Len()))
	for i, j := 0, 0; i < x.Len() && j < y.Len(); {
		order := x.Period(i).Compare(y.Period(j))
		if order == 0 {
			out.add(x.Period(i), f(x.Value(i), y.Value(j)), x.Value(i), y.Value(j))
		}
		if order <= 0 {
			i++
		}
		if order >= 0 {
			j++
		}
	}
	return out.done()
}
