package publish

import (
	"slices"
	"strconv"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/publish/internal/chart"
	"github.com/vindima/vindima/publish/internal/typeset"
)

// A section is a heading of a page and the figures under it.
type section struct {
	ID, Title string
	Figures   []*figure
}

// A scope says when a figure is shown: each field that is set must be the reader's choice.
type scope struct {
	Target, Horizon, Model string
	name                   string // for files
}

func (s *subject) scope() scope { return scope{Target: strconv.Itoa(s.index), name: s.Name} }

func (s *subject) at(h int) scope {
	return scope{Target: strconv.Itoa(s.index), Horizon: strconv.Itoa(h), name: s.Name + "-h" + strconv.Itoa(h)}
}

func (p *report) of(s *subject, model string) scope {
	return scope{Target: strconv.Itoa(s.index), Model: strconv.Itoa(slices.Index(p.drawn, model)), name: s.Name + "-" + model}
}

func (s *section) table(at scope, kind string, wide bool, t typeset.Table) {
	if len(t.Rows) > 0 {
		s.Figures = append(s.Figures, &figure{scope: at, Kind: kind, Wide: wide || t.HasLongNames(), table: t})
	}
}

func (s *section) chart(at scope, kind string, c *chart.Chart, caption string) {
	if c != nil {
		s.Figures = append(s.Figures, &figure{scope: at, Kind: kind, chart: c, Caption: caption})
	}
}

// sections lays out a study's page.
func (p *report) sections() []*section {
	now, accuracy, record := &section{ID: "forecast", Title: p.Word("Forecast")}, &section{ID: "accuracy", Title: p.Word("Accuracy")}, &section{ID: "record", Title: p.Word("Track record")}
	densities, robustness := &section{ID: "densities", Title: p.Word("Densities")}, &section{ID: "robustness", Title: p.Word("Robustness")}
	revisions, fits := &section{ID: "revisions", Title: p.Word("Data revisions")}, &section{ID: "fits", Title: p.Word("Inside the models")}
	for _, s := range p.subjects {
		for _, model := range s.drawn {
			now.chart(p.of(s, model), "fan", p.fanChart(s, model), "")
			record.chart(p.of(s, model), "paths", p.pathChart(s, model), p.Word("Each thin line is one origin's forecast, from the last value that was then known."))
		}
		accuracy.table(s.scope(), "grids", len(p.horizons) > 5, p.familyTable(s))
		accuracy.table(s.scope(), "choices", len(p.horizons) > 5, p.luckTable(s))
		accuracy.table(s.scope(), "msfe", len(p.horizons) > 5, p.pointTable(s))
		accuracy.table(s.scope(), "log-scores", len(p.horizons) > 5, p.densityTable(s))
		p.periodTables(accuracy, s)
		for _, h := range p.horizons {
			now.table(s.at(h), "current", false, p.currentTable(s, h))
			accuracy.table(s.at(h), "errors", true, p.errorTable(s, h))
			accuracy.table(s.at(h), "tests", true, p.checkTable(s, h))
			record.chart(s.at(h), "loss", p.lossChart(s, h), p.Word("By origin. A line rises while its model beats the benchmark."))
			densities.chart(s.at(h), "pit", p.pitChart(s, h), p.Word("Where the outturns fell in the densities. Flat is right; a hump means bands too wide, and a U too narrow."))
			densities.table(s.at(h), "densities", false, p.calibrationTable(s, h))
			robustness.chart(s.at(h), "fluctuation", p.fluctuationChart(s, h), p.Word("Giacomini-Rossi, by the last origin of each window. Beyond the dashed 5% bounds, a model was better (above) or worse (below) for a time."))
			for _, by := range []string{evaluate.ByOutturn, evaluate.BySubsample, evaluate.ByBasis} {
				robustness.table(s.at(h), by, false, p.partTable(s, h, by))
			}
			crossed := p.crossTables(s, h)
			for _, t := range crossed {
				robustness.table(s.at(h), "options", false, t)
			}
			if len(crossed) == 0 {
				robustness.table(s.at(h), "options", false, p.gridTable(s, h))
			}
		}
		record.chart(s.scope(), "weeks", p.weekChart(s), p.Word("All horizons together. breakdown.csv has the number of errors behind each point."))
		for _, c := range p.approachCharts(s) {
			record.chart(s.scope(), "approach", c, "")
		}
		if s.revised() {
			revisions.chart(s.scope(), "revisions", p.heatMap(s), p.Word("A blank is a vintage that is missing, or still to come."))
			revisions.table(s.scope(), "triangle", false, p.cornerTable(s))
			revisions.table(s.scope(), "ages", true, p.ageTable(s))
		}
	}
	for _, fit := range p.Fits {
		if i := slices.Index(p.drawn, fit.Model); i >= 0 {
			at := scope{Model: strconv.Itoa(i), name: fit.Model}
			for _, c := range p.fitCharts(fit) {
				fits.chart(at, "fit", c, "")
			}
			for _, t := range fit.Tables {
				fits.table(at, "fit", len(t.Columns) > 5, p.fitTable(fit, t))
			}
		}
	}
	transforms := &section{ID: "transforms", Title: p.Word("Transforms")}
	transforms.table(scope{}, "transforms", true, p.flipTable())
	troubles := &section{ID: "failures", Title: p.Word("Failures and caveats")}
	troubles.table(scope{}, "failures", true, p.troubleTable(p.Word("Fits that failed"), "failures.csv", p.Failures))
	troubles.table(scope{}, "doubts", true, p.troubleTable(p.Word("Fits in doubt"), "doubts.csv", p.Doubts))
	troubles.table(scope{}, "left-out", true, p.leftOutTable())
	troubles.table(scope{}, "skipped", true, p.remarkList(p.Word("Origins that were skipped"), "skipped.csv", p.Skipped))
	troubles.table(scope{}, "warnings", true, p.remarkList(p.Word("Origins with stale data"), "warnings.csv", p.Warnings))
	return slices.DeleteFunc([]*section{now, p.newsSection(), accuracy, record, densities, robustness, revisions, fits, p.indexSection(), transforms, troubles}, func(s *section) bool { return len(s.Figures) == 0 })
}

// A fact is a short label under a page's title. Alerts stand out.
type fact struct {
	Text, Link string
	Alert      bool
}

func (p *report) facts() (all []fact) {
	if n := len(p.origins); n > 0 {
		all = append(all, fact{Text: p.Text("Origins: %d, from %s to %s", n, p.Date(p.origins[0]), p.Date(p.origins[n-1]))})
	}
	all = append(all, fact{Text: p.Text("Benchmark: %s", Printable(p.Benchmark)) + when(p.againstHindsight(), ", "+p.Word("chosen with hindsight"))}, fact{Text: p.Text("Outturn: %s", p.outturnName(p.Outturn))})
	return append(append(all, p.summary().alerts(p.Locale, "")...), p.headFact())
}
