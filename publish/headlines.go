package publish

import (
	"slices"

	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/series"
)

const summaryFile = "summary.json"

// A summary is what the index shows of a study. It is kept in the study's folder, so that the index needs no study to be run.
type summary struct {
	Title       string     `json:"title"`
	Language    string     `json:"language"`
	Simulated   bool       `json:"simulated"`
	Benchmark   string     `json:"benchmark"`
	Origin      string     `json:"origin"` // the newest
	Origins     int        `json:"origins"`
	Pseudo      int        `json:"pseudo_origins"`
	Failures    int        `json:"failures"`
	Doubts      int        `json:"doubts"`
	Skipped     int        `json:"skipped"`
	Conditional string     `json:"conditional,omitempty"` // the names of such models
	Headlines   []headline `json:"headlines"`
}

func (p *report) summary() summary {
	s := summary{
		Title: p.title(), Language: string(p.Locale), Simulated: p.Simulated, Benchmark: p.Benchmark,
		Origins: len(p.origins), Failures: len(p.Failures), Doubts: len(p.Doubts), Skipped: len(p.Skipped), Conditional: p.conditionalNames(),
	}
	for _, origin := range p.origins {
		if s.Origin = origin.String(); p.pseudo[origin] {
			s.Pseudo++
		}
	}
	for _, subject := range p.subjects {
		s.Headlines = append(s.Headlines, p.headline(subject))
	}
	return s
}

// alerts takes the address of the study's page.
func (s summary) alerts(l locale.Locale, page string) []fact {
	troubles := page + "#failures"
	return slices.DeleteFunc([]fact{
		{when(s.Pseudo > 0, l.Text("† Pseudo real time at %d of %d origins", s.Pseudo, s.Origins)), "", true},
		{when(s.Conditional != "", l.Text("§ Conditional on actual later values: %s", s.Conditional)), "", true},
		{when(s.Failures > 0, l.Text("Failed fits: %d", s.Failures)), troubles, true},
		{when(s.Doubts > 0, l.Text("Doubts about fits: %d", s.Doubts)), troubles, true},
		{when(s.Skipped > 0, l.Text("Skipped origins: %d", s.Skipped)), troubles, false},
	}, func(f fact) bool { return f.Text == "" })
}

// A card is a headline in words.
type card struct {
	Target, Expression, Period, Value, Band, Change, Winner, Basis string
	Pseudo                                                         bool
	// Index and Drawn tie it to the switches of a study's page.
	Index int
	Drawn string
}

func (h headline) card(l locale.Locale, benchmark string) card {
	c := card{Target: Printable(h.Target), Value: "–", Change: l.Word("No forecast at the newest origin"), Winner: l.Word("No winner yet: no error to compare")}
	if h.Forecast != nil {
		period, _ := series.ParsePeriod(h.Period) // a spoilt one is left blank
		c.Period, c.Value, c.Basis, c.Pseudo = l.Period(period), l.Number(*h.Forecast, h.Decimals), l.Word(h.Basis), h.Basis == series.Pseudo.String()
		c.Band, c.Change = l.Text("by %s", Printable(h.Model)), l.Word("First forecast of this period")
	}
	if h.Lower != nil && h.Upper != nil {
		c.Band += l.Text("; 68%% from %s to %s", l.Number(*h.Lower, h.Decimals), l.Number(*h.Upper, h.Decimals))
	}
	if since, err := series.ParseDate(h.Since); err == nil && h.Change != nil {
		switch change := l.Number(*h.Change, h.Decimals); {
		case change == l.Number(0, h.Decimals):
			c.Change = l.Text("Unchanged since %s", l.Date(since))
		case *h.Change > 0:
			c.Change = l.Text("▲ +%s since %s", change, l.Date(since))
		default:
			c.Change = l.Text("▼ %s since %s", change, l.Date(since))
		}
	}
	if h.RelativeMSFE != nil {
		if c.Winner = l.Text("Winning: %s, at %s of the benchmark's MSFE", Printable(h.Winner), l.Number(*h.RelativeMSFE, 2)); h.Winner == benchmark {
			c.Winner = l.Text("Winning: %s, the benchmark", Printable(h.Winner))
		}
		c.Winner += when(h.WinnerPseudo, " "+pseudoMark)
	}
	return c
}
