package publish

import (
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// A Decision is what sa or stationary made of a series at one origin.
type Decision struct {
	Origin                            series.Date
	Expression, Transform             string
	Adjusted                          bool
	Differences                       int // −1 for sa
	Method, ARIMA, Outliers, Calendar string
	Notes                             []string
}

// flips names the steps that differ from those of an earlier decision.
func (d Decision) flips(before Decision) string {
	transform := d.Transform != before.Transform && d.Transform != "" && before.Transform != ""
	return strings.Join(strings.Fields(when(transform, "transform ")+when(d.Adjusted != before.Adjusted, "adjusted ")+when(d.Differences != before.Differences, "differences")), " ")
}

func (d Decision) differences() float64 {
	if d.Differences < 0 {
		return math.NaN()
	}
	return float64(d.Differences)
}

func yesOrNo(yes bool) string { return when(yes, "yes") + when(!yes, "no") }

func (r Results) byExpression() [][]Decision {
	return groups(r.Decisions, func(d Decision) string { return d.Expression })
}

func (r Results) decisionTable() Table {
	var rows [][]Cell
	for _, all := range r.byExpression() {
		for i, d := range all {
			rows = append(rows, []Cell{
				Text(d.Expression), Text(d.Origin.String()), Text(d.Transform), Text(yesOrNo(d.Adjusted)), Number(d.differences()), Text(d.flips(all[max(0, i-1)])),
				Text(d.Method), Text(d.ARIMA), Text(d.Outliers), Text(d.Calendar), r.labels("; ", d.Notes...),
			})
		}
	}
	return TableOf("expression,origin,transform,adjusted,differences,flipped,method,arima,outliers,calendar,note", rows)
}

func (p *report) flipTable() typeset.Table {
	var rows [][]typeset.Entry
	for _, all := range p.byExpression() {
		flips, last, pseudo := 0, "", false
		for i, d := range all {
			if pseudo = pseudo || p.pseudo[d.Origin]; d.flips(all[max(0, i-1)]) != "" {
				flips, last = flips+1, p.Date(d.Origin)
			}
		}
		d := all[len(all)-1]
		rows = append(rows, []typeset.Entry{
			{Text: Printable(d.Expression), Marks: when(pseudo, pseudoMark)}, count(flips), typeset.Text(last), typeset.Text(d.Transform),
			typeset.Text(p.Word(yesOrNo(d.Adjusted))), typeset.Number(d.differences(), 0), typeset.Text(d.ARIMA),
		})
	}
	slices.SortStableFunc(rows, func(a, b []typeset.Entry) int { return int(b[1].Value - a[1].Value) })
	return p.table(p.Word("What sa and stationary decided"), append(p.Words("Expression|Flips|Last flip|Transform|Adjusted|Differences"), "ARIMA"), rows[:min(len(rows), mostRows)],
		p.Word("As of the newest origin, those that flipped most coming first. A flip is a change of one of the three from an origin to the next. transforms.csv has every origin."))
}
