package publish

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/publish/internal/typeset"
)

func stars(p float64) string {
	return when(p < 0.1, "*") + when(p < 0.05, "*") + when(p < 0.01, "*")
}

func marks(a evaluate.Accuracy) string {
	return basisMark(a.Basis) + when(a.Own, ownMark) + when(a.Hindsight, hindsightMark)
}

func ratio(v float64) typeset.Entry { return typeset.Number(v, 3) }
func count(n int) typeset.Entry     { return typeset.Number(float64(n), 0) }

func percent(share float64) typeset.Entry { return typeset.Number(100*share, 0) }

// pValue gives the reason for one that is missing, or that departs from the usual.
func pValue(t evaluate.Test) typeset.Entry {
	e := ratio(t.P)
	e.Bold, e.Hint = t.P < 0.05, t.Note
	return e
}

func modelEntry(a evaluate.Accuracy) typeset.Entry {
	e := userText(a.Model)
	e.Marks = marks(a)
	return e
}

func (p *report) shownNote(s *subject) string {
	return when(len(s.listed) < s.standing.Models, p.Text("Shown: %d of %d models, the best of a grid being chosen with hindsight; accuracy.csv has them all.", len(s.listed), s.standing.Models))
}

// A column is the accuracy of each listed model under one heading.
type column struct {
	head string
	of   func(model string) (evaluate.Accuracy, bool)
}

func (p *report) byHorizon(s *subject) (columns []column) {
	for _, h := range p.horizons {
		columns = append(columns, column{"h=" + strconv.Itoa(h), func(model string) (evaluate.Accuracy, bool) {
			t, ok := s.tracks[trackKey{model, h}]
			return t.Accuracy, ok
		}})
	}
	return columns
}

// A measure is what a table in the papers' style compares: the reference model's own figure, and the others' against it.
type measure struct {
	reference, label string
	own              func(evaluate.Accuracy) typeset.Entry
	// against also returns a loss, by which the best is found.
	against func(evaluate.Accuracy) (figure, p, loss float64)
}

func (p *report) squaredError() measure {
	return measure{p.Benchmark, p.Word("MSFE"),
		func(a evaluate.Accuracy) typeset.Entry { return typeset.Number(a.MSFE, locale.Decimals(a.MSFE)) },
		func(a evaluate.Accuracy) (float64, float64, float64) {
			return a.RelativeMSFE, a.DieboldMariano.P, a.RelativeMSFE
		},
	}
}

// compare sets the listed models down and the columns across, with the best of each in bold and the number of errors below.
func (p *report) compare(s *subject, title string, m measure, columns []column, notes ...string) typeset.Table {
	models := slices.DeleteFunc(slices.Clone(s.listed), func(model string) bool { return model == m.reference })
	if len(models) < len(s.listed) {
		models = slices.Insert(models, 0, m.reference)
	}
	head, rows := []string{p.Word("Model")}, make([][]typeset.Entry, len(models)+1)
	for i, model := range models {
		rows[i] = []typeset.Entry{userText(model + when(model == m.reference, " ("+m.label+")"))}
	}
	rows[len(models)] = []typeset.Entry{typeset.Text(p.Word("Errors"))}
	for j, c := range columns {
		losses, n := slices.Repeat([]float64{math.Inf(1)}, len(models)), 0
		for i, model := range models {
			e := ratio(math.NaN())
			if a, ok := c.of(model); ok && a.N > 0 {
				figure, pValue, loss := m.against(a)
				if e = ratio(figure); model == m.reference {
					e = m.own(a)
				}
				e.Link = p.trailLink(s, a)
				if e.Marks, n = stars(pValue)+marks(a)+p.conditionalMark(model), max(n, a.N); !a.Own && !math.IsNaN(loss) {
					losses[i] = loss
				}
			}
			rows[i] = append(rows[i], e)
		}
		for i, least := 0, slices.Min(append(losses, math.MaxFloat64)); i < len(models); i++ {
			rows[i][1+j].Bold = losses[i] == least
		}
		head, rows[len(models)] = append(head, c.head), append(rows[len(models)], count(n))
	}
	t := p.table(title, head, rows, notes...)
	t.Foot = 1
	return t
}

func (p *report) pointTable(s *subject) typeset.Table {
	late, rebased := false, false
	for _, t := range s.tracks {
		late, rebased = late || t.Late > 0, rebased || t.Rebased > 0
	}
	return p.compare(s, p.Text("%s: MSFE relative to %s", s.name, Printable(p.Benchmark)), p.squaredError(), p.byHorizon(s),
		p.Word("Under 1 beats the benchmark, and the best is in bold. Stars: Diebold-Mariano test, two-sided, at 10%, 5% and 1%."),
		p.Text("Outturn: %s.", p.outturnName(p.Outturn)), p.shownNote(s),
		when(late, p.Word("Some outturns come from a later vintage than that, which is missing.")),
		when(rebased, p.Word("Some outturns are levels on another base than their forecast; score growth rates instead.")))
}

func (p *report) densityTable(s *subject) typeset.Table {
	m := measure{p.DensityBenchmark, p.Word("log score"),
		func(a evaluate.Accuracy) typeset.Entry { return ratio(a.LogScore) },
		func(a evaluate.Accuracy) (float64, float64, float64) {
			return a.LogScoreGain, a.LogScoreTest.P, -a.LogScoreGain
		},
	}
	return p.compare(s, p.Text("%s: mean log score less that of %s", s.name, Printable(p.DensityBenchmark)), m, p.byHorizon(s),
		p.Word("Above 0 is the better density, and the best is in bold. Stars: test of equal scores, two-sided, at 10%, 5% and 1%."), p.shownNote(s))
}

func (p *report) outturnName(rule string) string {
	switch rule {
	case "first":
		return p.Word("first release")
	case "latest":
		return p.Word("latest vintage")
	}
	return p.Text("first release %s", rule)
}

// perModel returns a table with a row for each listed model at one horizon.
func (p *report) perModel(s *subject, h int, title string, head []string, row func(evaluate.Track) []typeset.Entry, notes ...string) typeset.Table {
	var rows [][]typeset.Entry
	var reasons []string
	for _, model := range s.listed {
		t := s.tracks[trackKey{model, h}]
		rows = append(rows, append([]typeset.Entry{modelEntry(t.Accuracy)}, row(t)...))
		rows[len(rows)-1][0].Link = p.trailLink(s, t.Accuracy)
		for _, e := range rows[len(rows)-1] {
			if reason := p.reason(e.Hint); reason != "" && !slices.Contains(reasons, reason) {
				reasons = append(reasons, reason)
			}
		}
	}
	notes = append(notes, when(len(reasons) > 0, p.Text("Where a test is blank or departs from the usual: %s.", strings.Join(reasons, "; "))))
	return p.table(p.Text("%s, horizon %d: %s", s.name, h, title), append([]string{p.Word("Model")}, head...), rows, notes...)
}

// reason translates a test's note, which may hold a number.
func (p *report) reason(note string) string {
	words := strings.Fields(strings.TrimPrefix(note, "dm_p "))
	if len(words) > 2 {
		if n, err := strconv.Atoi(words[1]); err == nil {
			return p.Text(words[0]+" %d "+strings.Join(words[2:], " "), n)
		}
	}
	return p.Word(strings.Join(words, " "))
}

func (p *report) errorTable(s *subject, h int) typeset.Table {
	return p.perModel(s, h, p.Word("errors"), p.Words("n|Bias|MAE|RMSE|MSFE|Relative MSFE|DM p|MCS p|Hit rate, %"), func(t evaluate.Track) []typeset.Entry {
		set := ratio(t.ConfidenceP)
		set.Bold = t.ConfidenceP >= 0.1
		return []typeset.Entry{
			count(t.N), typeset.Number(t.Bias, s.decimals), typeset.Number(t.MAE, s.decimals), typeset.Number(math.Sqrt(t.MSFE), s.decimals),
			typeset.Number(t.MSFE, locale.Decimals(t.MSFE)), ratio(t.RelativeMSFE), pValue(t.DieboldMariano), set, percent(t.HitRate),
		}
	}, p.Word("An error is the outturn less the forecast. Bold MCS p-values are in the 90% model confidence set. The hit rate is the share of forecast changes that went the right way."), p.shownNote(s))
}

func (p *report) checkTable(s *subject, h int) typeset.Table {
	head := p.Words("Clark-West p|Fluctuation p|Bias p|MZ intercept|MZ slope|MZ p|Direction p")
	return p.perModel(s, h, p.Word("tests"), head, func(t evaluate.Track) []typeset.Entry {
		find := func(name string) evaluate.Finding {
			if i := slices.IndexFunc(t.Checks, func(c evaluate.Check) bool { return c.Name == name }); i >= 0 {
				return t.Checks[i].Finding
			}
			return evaluate.Finding{Test: evaluate.Test{P: math.NaN()}}
		}
		return []typeset.Entry{
			pValue(find(evaluate.CheckClarkWest).Test), pValue(find(evaluate.CheckFluctuation).Test), pValue(find(evaluate.CheckBias).Test),
			typeset.Number(find(evaluate.CheckIntercept).Estimate, s.decimals), ratio(find(evaluate.CheckSlope).Estimate),
			pValue(find(evaluate.CheckEfficiency).Test), pValue(find(evaluate.CheckDirection).Test),
		}
	}, p.Word("Bold p-values are under 5%. They speak for: a gain on a model that this one nests (Clark-West); a gain or loss on the benchmark at some time (fluctuation); a mean error other than 0 (bias); an intercept other than 0 or a slope other than 1 (Mincer-Zarnowitz); and skill at the sign of the change (direction)."))
}

func (p *report) calibrationTable(s *subject, h int) typeset.Table {
	return p.perModel(s, h, p.Word("densities"), p.Words("Log score|CRPS|% in 68% band|% in 90% band"), func(t evaluate.Track) []typeset.Entry {
		return []typeset.Entry{ratio(t.LogScore), typeset.Number(t.CRPS, s.decimals), percent(t.Coverage68), percent(t.Coverage90)}
	}, p.Word("A higher log score and a lower CRPS are better."))
}

// partTable compares the groups of one way to break accuracy down. It is empty if there are too few.
func (p *report) partTable(s *subject, h int, by string) typeset.Table {
	var groups []string
	parts := map[[2]string]evaluate.Accuracy{}
	for _, part := range p.Assessment.Breakdown {
		if part.Target == s.Name && part.Horizon == h && part.By == by {
			if parts[[2]string{part.Group, part.Model}] = part.Accuracy; !slices.Contains(groups, part.Group) {
				groups = append(groups, part.Group)
			}
		}
	}
	var columns []column
	title, note, name := p.Word("by subsample"), "", Printable
	switch by {
	case evaluate.ByOutturn:
		title, note, name = p.Word("by outturn"), p.Word("On the forecasts that have all three outturns, on one base."), p.outturnName
	case evaluate.ByBasis:
		title, name = p.Word("by basis"), p.Word
	default:
		columns = append(columns, column{p.Word("all"), p.byHorizon(s)[slices.Index(p.horizons, h)].of})
	}
	for _, group := range groups {
		columns = append(columns, column{name(group), func(model string) (evaluate.Accuracy, bool) {
			a, ok := parts[[2]string{group, model}]
			return a, ok
		}})
	}
	if len(columns) < 2 {
		return typeset.Table{}
	}
	return p.compare(s, p.Text("%s, horizon %d: %s", s.name, h, title), p.squaredError(), columns, cmp.Or(note, p.Word("MSFE relative to the benchmark.")))
}

func (p *report) gridTable(s *subject, h int) typeset.Table {
	const mostValues = 12
	var rows [][]typeset.Entry
	seen, more := map[[2]string]int{}, false
	for _, o := range p.Assessment.Options {
		if key := [2]string{o.Grid, o.Option}; o.Target == s.Name && o.Horizon == h && o.Models > 1 {
			if seen[key]++; seen[key] > mostValues || len(rows) >= 5*mostValues {
				more = true
				continue
			}
			label := userText(o.Grid + ": " + o.Option + " = " + o.Value)
			label.Marks = basisMark(o.Basis)
			rows = append(rows, []typeset.Entry{label, count(o.Models), ratio(o.RelativeMSFE), ratio(o.Best), ratio(o.LogScore)})
		}
	}
	return p.table(p.Text("%s, horizon %d: %s", s.name, h, p.Word("grids, averaged by option")), p.Words("Option|Models|Relative MSFE|Best|Log score"), rows,
		when(more, p.Word("options.csv has the rest.")))
}
