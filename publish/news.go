package publish

import (
	"cmp"
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// News is why one forecast changed from an origin to the next. The releases' impacts, Revisions and Reestimation add up to After − Before.
type News struct {
	Model, Target string
	Origin, Since series.Date
	Period        series.Period
	Horizon       int
	Basis         series.Basis
	Before, After float64

	Releases                []Impact
	Revisions, Reestimation float64
	// Unexplained is why the change could not be split, if so.
	Unexplained string
}

// An Impact is what one new value did to a forecast. Actual and Expected are in the units in which the model saw the series.
type Impact struct {
	Series                   string
	Period                   series.Period
	Actual, Expected, Impact float64
}

// Released returns the sum of the releases' impacts.
func (n News) Released() (sum float64) {
	for _, r := range n.Releases {
		sum += r.Impact
	}
	return sum
}

// byWeight returns the places of the releases, from the largest impact down.
func (n News) byWeight() []int {
	order := make([]int, len(n.Releases))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(n.Releases[b].Impact), math.Abs(n.Releases[a].Impact)) })
	return order
}

func (r Results) newsTable() Table {
	t := TableOf("model,target,origin,previous_origin,period,horizon,previous_forecast,forecast,cause,series,series_period,actual,expected,impact,basis,note", nil)
	t.Rows = func(yield func([]Cell) bool) {
		for _, n := range r.News {
			head := []Cell{
				Text(n.Model), Text(n.Target), Text(n.Origin.String()), Text(n.Since.String()), Text(n.Period.String()), Count(n.Horizon), Number(n.Before), Number(n.After),
			}
			tail := []Cell{Text(n.Basis.String()), r.labels("; ", n.Unexplained)}
			whole := func(cause string, impact float64) []Cell { return []Cell{Text(cause), {}, {}, {}, {}, Number(impact)} }
			var parts [][]Cell
			for _, i := range n.Releases {
				parts = append(parts, []Cell{Text("release"), Text(i.Series), Text(i.Period.String()), Number(i.Actual), Number(i.Expected), Number(i.Impact)})
			}
			if parts = append(parts, whole("revisions", n.Revisions), whole("re-estimation", n.Reestimation)); n.Unexplained != "" {
				parts = [][]Cell{whole("unexplained", n.After-n.Before)}
			}
			for _, part := range parts {
				if !yield(slices.Concat(head, part, tail)) {
					return
				}
			}
		}
	}
	return t
}
