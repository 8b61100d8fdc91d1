package publish

import (
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/typeset"
)

// gridTables returns those that sum up the grids of each target, for the typeset files.
func (p *report) gridTables() []typeset.Table {
	all := slices.Concat(p.ofEach(p.familyTable), p.ofEach(p.luckTable))
	for _, s := range p.subjects {
		for _, h := range p.horizons {
			all = append(all, p.crossTables(s, h)...)
		}
	}
	return slices.DeleteFunc(all, func(t typeset.Table) bool { return len(t.Rows) == 0 })
}

func (p *report) horizonHeads(first ...string) []string {
	for _, h := range p.horizons {
		first = append(first, "h="+strconv.Itoa(h))
	}
	return first
}

func (p *report) benchmarkNote() string {
	return when(p.againstHindsight(), p.Word("The benchmark is chosen with hindsight."))
}

// meanEntry returns the relative RMSE of the first mean that is wanted, or a blank.
func meanEntry(means []evaluate.OptionMean, wanted func(evaluate.OptionMean) bool) typeset.Entry {
	i := slices.IndexFunc(means, wanted)
	if i < 0 {
		return ratio(math.NaN())
	}
	e := ratio(means[i].RelativeRMSE)
	e.Marks = basisMark(means[i].Basis) + when(means[i].Own > 0, ownMark)
	return e
}

// familyTable sets a target's grids down and the horizons across.
func (p *report) familyTable(s *subject) typeset.Table {
	var rows [][]typeset.Entry
	for _, grid := range p.gridsOf(s.Name) {
		row := []typeset.Entry{userText(grid[0].Grid), count(grid[0].Models)}
		for _, h := range p.horizons {
			row = append(row, meanEntry(grid, func(g evaluate.OptionMean) bool { return g.Horizon == h }))
		}
		rows = append(rows, row)
	}
	for j := 2; j < 2+len(p.horizons); j++ {
		least := math.Inf(1)
		for _, row := range rows {
			if row[j].Value < least {
				least = row[j].Value
			}
		}
		for _, row := range rows {
			row[j].Bold = row[j].Value <= least*(1+1e-9) // grids may be one model by two routes
		}
	}
	return p.table(p.Text("%s: pooled RMSE of each grid, relative to %s", s.name, Printable(p.Benchmark)), p.horizonHeads(p.Word("Grid"), p.Word("Models")), rows,
		p.Word("Under 1 beats the benchmark, and the best is in bold."), p.benchmarkNote())
}

// luckTable sets the best model beside the combinations that choose one. It is empty if there is none of those.
func (p *report) luckTable(s *subject) typeset.Table {
	all, needs := p.choicesOf(s.Name), 0
	if len(all) < 2 {
		return typeset.Table{}
	}
	var rows [][]typeset.Entry
	add := func(label string, choices []evaluate.Choice, entry func(evaluate.Choice) typeset.Entry) {
		row := []typeset.Entry{typeset.Text(label)}
		for _, h := range p.horizons {
			row = append(row, ratio(math.NaN()))
			if i := slices.IndexFunc(choices, func(c evaluate.Choice) bool { return c.Horizon == h }); i >= 0 {
				row[len(row)-1], needs = entry(choices[i]), max(needs, choices[i].Needs)
			}
		}
		rows = append(rows, row)
	}
	for _, choices := range all {
		label := Printable(choices[0].Model)
		if choices[0].BestOfAll {
			label = p.Word("Best of all")
		} else if !choices[0].Hindsight {
			label = p.Text("%s: the best so far", label)
		}
		add(label, choices, func(c evaluate.Choice) typeset.Entry {
			e := ratio(math.Sqrt(c.RelativeMSFE))
			e.Marks, e.Hint = marks(c.Accuracy), when(c.BestOfAll, Printable(c.Model))
			return e
		})
	}
	add(p.Word("Models compared"), all[0], func(c evaluate.Choice) typeset.Entry { return count(c.Compared) })
	add(p.Word("In the confidence set"), all[0], func(c evaluate.Choice) typeset.Entry { return count(c.InSet) })
	t := p.table(p.Text("%s: what choosing a model earns", s.name), p.horizonHeads(p.Word("Choice")), rows,
		p.Word("RMSE relative to the benchmark. Among many models some win by luck; the best so far is what choosing at each origin, on the errors then known, would have earned. The 90% model confidence set holds those that cannot be told from the best."),
		when(needs > 0, p.Text("With fewer than %d errors, no model can be ruled out.", needs)))
	t.Foot = 2
	return t
}

// crossTables has a table for each option that several grids vary, with those grids down and its values across.
func (p *report) crossTables(s *subject, h int) (all []typeset.Table) {
	const mostValues = 8
	own := slices.DeleteFunc(slices.Clone(p.Assessment.Options), func(o evaluate.OptionMean) bool { return o.Target != s.Name || o.Horizon != h })
	if !slices.ContainsFunc(own, func(o evaluate.OptionMean) bool { return o.Models > 1 }) {
		return nil
	}
	for _, means := range groups(own, func(o evaluate.OptionMean) string { return o.Option }) {
		grids, values := groups(means, func(o evaluate.OptionMean) string { return o.Grid }), groups(means, func(o evaluate.OptionMean) string { return o.Value })
		if len(grids) < 2 || len(values) < 2 || len(values) > mostValues {
			continue
		}
		head, rows := []string{p.Word("Grid")}, make([][]typeset.Entry, len(grids))
		for i, grid := range grids {
			rows[i] = []typeset.Entry{userText(grid[0].Grid)}
		}
		for _, value := range values {
			head = append(head, Printable(value[0].Value))
			for i, grid := range grids {
				rows[i] = append(rows[i], meanEntry(value, func(o evaluate.OptionMean) bool { return o.Grid == grid[0].Grid }))
			}
		}
		all = append(all, p.table(p.Text("%s, horizon %d: pooled relative RMSE by %s", s.name, h, Printable(means[0].Option)), head, rows, p.benchmarkNote()))
	}
	return all
}
