package transform

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// A Method says how the values within a period make one.
type Method string

// The methods. Compound chains percent changes.
const (
	Mean     Method = "mean"
	Sum      Method = "sum"
	Last     Method = "last"
	Compound Method = "compound"
)

// longestClosure is how many business days in a row a daily series may lack and
// still have a mean or a last value. Exchanges close on a few days when banks open.
const longestClosure = 2

// of combines values, skipping NaN.
func (m Method) of(values []float64) float64 {
	n, sum, product, last := 0.0, 0.0, 1.0, 0.0
	for _, v := range values {
		if !math.IsNaN(v) {
			n, sum, product, last = n+1, sum+v, product*(1+v/100), v
		}
	}
	switch m {
	case Mean:
		return sum / n
	case Sum:
		return sum
	case Last:
		return last
	case Compound:
		return 100 * (product - 1)
	}
	panic("transform: unknown method " + string(m))
}

// share returns the value which, repeated n times after known, makes total.
func (m Method) share(total float64, known []float64, n int) float64 {
	switch m {
	case Mean:
		count := n
		for _, v := range known {
			if !math.IsNaN(v) {
				count++
			}
		}
		return (total*float64(count) - Sum.of(known)) / float64(n)
	case Sum:
		return (total - Sum.of(known)) / float64(n)
	case Compound:
		return 100 * (math.Pow((100+total)/(100+Compound.of(known)), 1/float64(n)) - 1)
	default:
		return total
	}
}

// An Aggregation takes a series to a lower frequency.
type Aggregation struct {
	To     series.Frequency
	Method Method
}

// spans yields the bounds of each run of periods that falls in one of a.To's.
func (a Aggregation) spans(periods []series.Period) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < len(periods); {
			end := periods[from].Frequency().PeriodOf(a.outer(periods[from]).LastDay() + 1)
			n, _ := slices.BinarySearchFunc(periods[from:], end, series.Period.Compare)
			if !yield(from, from+n) {
				return
			}
			from += n
		}
	}
}

func (a Aggregation) outer(p series.Period) series.Period { return a.To.PeriodOf(p.FirstDay()) }

// Apply returns one value for each period that x covers whole.
func (a Aggregation) Apply(x series.Series) (series.Series, error) {
	if x.Len() == 0 || x.Frequency() == a.To {
		return x, nil
	}
	if x.Frequency() < a.To {
		return series.Series{}, fmt.Errorf("a %s series cannot be made %s; convert the other series to %[1]s instead", x.Frequency(), a.To)
	}
	tolerated := 0
	if x.Frequency() == series.Daily && (a.Method == Mean || a.Method == Last) {
		tolerated = longestClosure
	}
	begun, unfinished := a.outer(x.Shift(x.First(), -1)), a.outer(x.Shift(x.Last(), 1))
	periods, values := x.Grid(0)
	var out builder
	for from, to := range a.spans(periods) {
		if p := a.outer(periods[from]); p != begun && p != unfinished && longestGap(values[from:to]) <= tolerated {
			out.add(p, a.Method.of(values[from:to]))
		}
	}
	return out.done()
}

func longestGap(values []float64) (longest int) {
	run := 0
	for _, v := range values {
		if run++; !math.IsNaN(v) {
			run = 0
		}
		longest = max(longest, run)
	}
	return longest
}

// Extend inverts Apply as far as that can be done: it continues x with equal
// values within each period of totals, such that Apply gives those totals back.
// The values are fit only to be aggregated again by the same method.
func (a Aggregation) Extend(x, totals series.Series) (series.Series, error) {
	if x.Len() == 0 || totals.Len() == 0 {
		return x, nil
	}
	ahead := x.StepsThrough(totals.Last().LastDay())
	periods, values := x.Grid(ahead)
	out := newBuilder(ahead)
	for from, to := range a.spans(periods) {
		unknown := max(from, len(periods)-ahead)
		if total, ok := totals.At(a.outer(periods[from])); ok && unknown < to {
			each := a.Method.share(total, values[from:unknown], to-unknown)
			for _, p := range periods[unknown:to] {
				out.add(p, each, total)
			}
		}
	}
	future, err := out.done()
	return x.Fill(future), err
}

// BusinessDaily spreads x over business days, so that aggregating by m gives x
// back. With [Sum] each value is divided evenly. With [Last] it stands on its
// period's last business day, and the days between lie on a straight line.
func BusinessDaily(x series.Series, m Method) (series.Series, error) {
	if m != Sum && m != Last {
		panic("transform: cannot spread by " + string(m))
	}
	if x.Frequency() == series.Daily {
		return series.Series{}, fmt.Errorf("the series is %s already; use it as it is", x.Frequency())
	}
	var out builder
	for i := range x.Len() {
		p, value := x.Period(i), x.Value(i)
		var days []series.Period
		for day, end := p.FirstDay(), p.LastDay(); day <= end; day++ {
			if day.IsBusinessDay() {
				days = append(days, series.Daily.PeriodOf(day))
			}
		}
		n := float64(len(days))
		before, linked := x.At(p.Add(-1))
		for j, day := range days {
			if left := n - float64(j+1); m == Sum {
				out.add(day, value/n)
			} else if linked || left == 0 {
				out.add(day, value-(value-before)*left/n)
			}
		}
	}
	return out.done()
}
