package publish

import (
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/publish/internal/typeset"
)

func (s *subject) revised() bool { return s.Revisions != nil && s.Revisions.Revised() }

// heatMap colours each period at each age by how far it then stood from its first release.
func (p *report) heatMap(s *subject) *chart.Chart {
	const mostPeriods = 120
	periods := s.Revisions.Periods[max(0, len(s.Revisions.Periods)-mostPeriods):]
	var sizes []float64
	for _, h := range periods {
		for _, v := range h.ByAge {
			if size := math.Abs(v - h.ByAge[0]); size > 0 {
				sizes = append(sizes, size)
			}
		}
	}
	if len(sizes) == 0 {
		return nil
	}
	slices.Sort(sizes)
	// The classes are multiples of a round number near a third of the median revision.
	unit, _ := strconv.ParseFloat(strconv.FormatFloat(sizes[len(sizes)/2]/3, 'e', 0, 64), 64)
	bounds := []float64{unit, 3 * unit, 6 * unit}
	panel := chart.Panel{X: chart.Axis{Time: true}, Y: chart.Axis{Label: p.Word("periods after the first release"), Whole: true, Plain: true}}
	for _, h := range periods {
		for age, v := range h.ByAge {
			if change := v - h.ByAge[0]; age > 0 && !math.IsNaN(change) {
				class, _ := slices.BinarySearch(bounds, math.Abs(change))
				panel.Boxes = append(panel.Boxes, chart.Box{
					X: [2]float64{float64(h.Period.FirstDay()), float64(h.Period.LastDay() + 1)}, Y: [2]float64{float64(age) - 0.5, float64(age) + 0.5},
					Ink: chart.Cold + 3 + chart.Ink(math.Copysign(float64(class), change)),
				})
			}
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(unit))))
	if locale.Decimals(unit) == locale.Scientific {
		decimals = locale.Scientific
	}
	legend := []chart.Key{area("0", chart.Cold+3)}
	for i, bound := range bounds {
		legend = slices.Concat([]chart.Key{area("< "+p.Number(-bound, decimals), chart.Cold+2-chart.Ink(i))}, legend, []chart.Key{area("> "+p.Number(bound, decimals), chart.Cold+4+chart.Ink(i))})
	}
	return p.chart(p.Text("%s: revision since the first release", s.name), false, legend, panel)
}

// cornerTable is the newest corner of the triangle.
func (p *report) cornerTable(s *subject) typeset.Table {
	t := s.Revisions
	days, head := t.Vintages[max(0, len(t.Vintages)-5):], []string{p.Word("Period")}
	for _, day := range days {
		head = append(head, p.Date(day))
	}
	var rows [][]typeset.Entry
	for _, h := range t.Periods[max(0, len(t.Periods)-8):] {
		row := []typeset.Entry{typeset.Text(p.Period(h.Period))}
		for _, day := range days {
			e := typeset.Number(h.AsOf(day), s.decimals)
			e.Bold = day == h.Editions[0].Vintage
			row = append(row, e)
		}
		rows = append(rows, row)
	}
	return p.table(p.Text("%s: the newest vintages", s.name), head, rows, p.Word("First releases are in bold. revisions.csv has the whole triangle."))
}

func (p *report) ageTable(s *subject) typeset.Table {
	var rows [][]typeset.Entry
	for _, r := range s.Revisions.Summary() {
		age := "+" + strconv.Itoa(r.Age)
		if r.Age == 0 {
			age = p.Word("latest vintage")
		}
		rows = append(rows, []typeset.Entry{
			typeset.Text(age), count(r.N), typeset.Number(r.Mean, s.decimals), pValue(r.Bias.Test), typeset.Number(r.MeanAbsolute, s.decimals), count(r.SignChanges),
			ratio(r.News.Estimate), pValue(r.News.Test), ratio(r.Noise.Estimate), pValue(r.Noise.Test),
		})
	}
	return p.table(p.Text("%s: revisions by age", s.name), p.Words("Age|n|Mean|p|Mean absolute|Changes of sign|News slope|News p|Noise slope|Noise p"), rows,
		p.Word("A low news p-value says that the first release predicts its revision, so revisions are not only news; a low noise p-value, that they are not only noise. A period whose first release is not held is left out."),
		when(s.Revisions.Rebased, p.Word("The series changed base, which passes here for a revision; look at growth rates instead.")))
}
