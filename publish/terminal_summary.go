package publish

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/series"
)

// The most models per target, and horizons, that a summary shows.
const (
	mostModels   = 12
	mostHorizons = 8
)

// WriteSummary writes the relative-MSFE table for a person to read, and what limits it.
func (r Results) WriteSummary(w io.Writer) error {
	var out strings.Builder
	out.WriteString(Printable(r.Title+when(r.Title != r.Study, " ("+r.Study+")")) + "\n")
	if r.Simulated {
		out.WriteString("Simulated data: these figures describe no real economy.\n")
	}
	fmt.Fprintf(&out, "Relative MSFE: each model's over that of %s; under 1 is better.\n\n", Printable(r.Benchmark)+when(r.againstHindsight(), ", which is chosen with hindsight"))
	table, partial := r.summaryTable()
	if err := table.WriteText(&out); err != nil {
		return err
	}
	if err := r.writeGridSummary(&out, partial); err != nil {
		return err
	}
	if notes := r.summaryNotes(partial); len(notes) > 0 {
		out.WriteString("\n" + strings.Join(notes, "\n") + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// A line is one model's accuracy for one target, by horizon.
type line []evaluate.Accuracy

// lines groups the accuracy by target, then model.
func (r Results) lines() (targets [][]line) {
	var at map[string]int
	for i, a := range r.Accuracy {
		if i == 0 || a.Target != r.Accuracy[i-1].Target {
			targets, at = append(targets, nil), map[string]int{}
		}
		lines := &targets[len(targets)-1]
		if _, seen := at[a.Model]; !seen {
			at[a.Model], *lines = len(*lines), append(*lines, nil)
		}
		(*lines)[at[a.Model]] = append((*lines)[at[a.Model]], a)
	}
	return targets
}

// tier puts last the models that missed origins, whose ratios cannot be set beside the others'.
func (l line) tier() int {
	if slices.ContainsFunc(l, func(a evaluate.Accuracy) bool { return a.Own }) {
		return 1
	}
	return 0
}

// score is the mean relative MSFE, or +Inf if there is none.
func (l line) score() float64 {
	sum, n := 0.0, 0.0
	for _, a := range l {
		if !math.IsNaN(a.RelativeMSFE) {
			sum, n = sum+a.RelativeMSFE, n+1
		}
	}
	if n == 0 {
		return math.Inf(1)
	}
	return sum / n
}

func (l line) row(target, label string, cell func(evaluate.Accuracy) Cell, remarks bool) []Cell {
	row := []Cell{Text(target), Text(label)}
	weakest, own := series.Basis(0), false
	for _, a := range l[:min(len(l), mostHorizons)] {
		row, own = append(row, cell(a)), own || a.Own
		if a.N > 0 {
			weakest = min(cmp.Or(weakest, a.Basis), a.Basis)
		}
	}
	return append(row, Text(when(remarks, strings.TrimPrefix(weakest.String()+when(own, ", own sample")+when(l[0].Hindsight, ", hindsight"), ", "))))
}

func (r Results) summaryTable() (table Table, partial bool) {
	columns := "target,model"
	var rows [][]Cell
	for i, lines := range r.lines() {
		target := lines[0][0].Target
		if i == 0 {
			for _, a := range lines[0][:min(len(lines[0]), mostHorizons)] {
				columns += fmt.Sprintf(",h=%d", a.Horizon)
			}
		} else {
			rows = append(rows, make([]Cell, len(rows[0])))
		}
		if at := slices.IndexFunc(lines, func(l line) bool { return l[0].Model == r.Benchmark }); at >= 0 {
			rows = append(rows,
				lines[at].row(target, "(errors)", func(a evaluate.Accuracy) Cell { return Count(a.N) }, false),
				lines[at].row("", "(MSFE of "+r.Benchmark+")", func(a evaluate.Accuracy) Cell { return significant(a.MSFE) }, false))
			target = ""
		}
		partial = partial || len(lines) > mostModels || len(lines[0]) > mostHorizons
		if len(lines) > mostModels {
			slices.SortStableFunc(lines, func(a, b line) int { return cmp.Or(a.tier()-b.tier(), cmp.Compare(a.score(), b.score())) })
		}
		for _, l := range lines[:min(len(lines), mostModels)] {
			rows = append(rows, l.row(target, l[0].Model+when(r.Conditional[l[0].Model], " (conditional)"), func(a evaluate.Accuracy) Cell { return fixed(a.RelativeMSFE, 3) }, true))
			target = ""
		}
	}
	return TableOf(columns+",basis", rows), partial
}

// significant shows three decimals, unless that would hide a small number or swell a large one.
func significant(v float64) Cell {
	switch {
	case v < 0.01:
		return Number(v)
	case v >= 1e6 && !math.IsInf(v, 1):
		return Cell{text: strconv.FormatFloat(v, 'e', 3, 64), number: v, numeric: true}
	}
	return fixed(v, 3)
}

func (r Results) summaryNotes(partial bool) []string {
	type occasion struct {
		target string
		origin series.Date
		period series.Period
	}
	origins, pseudo := map[series.Date]bool{}, map[series.Date]bool{}
	scored, late, rebased := map[occasion]bool{}, map[occasion]bool{}, map[occasion]bool{}
	for _, f := range r.Forecasts {
		origins[f.Origin] = true
		if f.Basis == series.Pseudo {
			pseudo[f.Origin] = true
		}
		if at := (occasion{f.Target, f.Origin, f.Period}); f.Outturn != nil {
			scored[at] = true
			if f.Outturn.Late {
				late[at] = true
			}
			if f.Outturn.Rebased {
				rebased[at] = true
			}
		}
	}
	notes := []string{
		when(len(scored) == 0, "No forecast has its outturn yet."),
		when(len(pseudo) > 0, fmt.Sprintf("pseudo: %d of %d origins use data rebuilt from a later vintage, which holds later revisions.", len(pseudo), len(origins))),
		when(len(r.Conditional) > 0, "conditional: given regressors' actual later values, and so no true forecasts: "+r.conditionalNames()+"."),
		when(len(r.Maintenance) > 0, "Errors by maintenance period are in maintenance.csv."),
		when(len(late) > 0, fmt.Sprintf("Late outturns: %d of %d come from a later vintage than asked for, as that one is missing.", len(late), len(scored))),
		when(len(rebased) > 0, fmt.Sprintf("Rebased: %d of %d outturns are levels on another base than their forecast; score growth rates instead.", len(rebased), len(scored))),
		when(len(r.Failures) > 0, fmt.Sprintf("Failures: %d, in failures.csv.", len(r.Failures))),
		when(len(r.Doubts) > 0, fmt.Sprintf("Doubts about fits: %d, in doubts.csv.", len(r.Doubts))),
		when(len(r.Skipped) > 0, fmt.Sprintf("Skipped origins: %d, in skipped.csv.", len(r.Skipped))),
		when(partial, fmt.Sprintf("Shown: at most the best %d models and the first %d horizons; accuracy.csv has them all.", mostModels, mostHorizons)),
	}
	return slices.DeleteFunc(notes, func(note string) bool { return note == "" })
}

// writeGridSummary sums up the grids for a terminal, if it could not show every model.
func (r Results) writeGridSummary(w io.Writer, partial bool) error {
	var horizons []int
	columns := "target,grid,models"
	for _, g := range r.Assessment.Grids {
		if !slices.Contains(horizons, g.Horizon) && len(horizons) < mostHorizons {
			horizons, columns = append(horizons, g.Horizon), fmt.Sprintf("%s,h=%d", columns, g.Horizon)
		}
	}
	var rows [][]Cell
	for _, s := range r.Assessment.Standings {
		target, grids := s.Target, r.gridsOf(s.Target)
		add := func(label string, models Cell) {
			rows, target = append(rows, append([]Cell{Text(target), Text(label), models}, make([]Cell, len(horizons))...)), ""
		}
		set := func(horizon int, ratio float64) {
			if i := slices.Index(horizons, horizon); i >= 0 {
				rows[len(rows)-1][3+i] = fixed(ratio, 3)
			}
		}
		for _, grid := range grids {
			add(grid[0].Grid, Count(grid[0].Models))
			for _, g := range grid {
				set(g.Horizon, g.RelativeRMSE)
			}
		}
		for _, choices := range r.choicesOf(s.Target) {
			if c := choices[0]; len(grids) > 0 && (c.Model != r.Benchmark || c.BestOfAll) {
				add("("+when(!c.BestOfAll, c.Model+": ")+when(c.Hindsight, "best in hindsight")+when(!c.Hindsight, "best so far")+")", Cell{})
				for _, c := range choices {
					set(c.Horizon, math.Sqrt(c.RelativeMSFE))
				}
			}
		}
	}
	if !partial || len(rows) == 0 {
		return nil
	}
	if _, err := io.WriteString(w, "\nRelative RMSE: each grid's errors pooled, and what choosing a model earns; grids.csv and choices.csv have more.\n\n"); err != nil {
		return err
	}
	return TableOf(columns, rows).WriteText(w)
}
