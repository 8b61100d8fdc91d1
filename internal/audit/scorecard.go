package audit

import (
	"fmt"
	"math"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/publish"
)

// The flags of a scorecard.
const (
	afterOutturn     = "after_outturn"
	foreseesRevision = "related_to_revisions"
	unscored         = "unscored"
)

// A Flag is something to know of one forecast, or with no line of one score.
type Flag struct {
	Line                        int
	Model, Target, Name, Detail string
}

// Suspicious reports whether the flag puts forecasts in doubt, and does not merely say that the store falls short.
func (f Flag) Suspicious() bool { return f.Name != unscored }

func (f Flag) String() string {
	if f.Line > 0 {
		return fmt.Sprintf("line %d: %s", f.Line, f.Detail)
	}
	return fmt.Sprintf("%s on %s: %s", f.Model, f.Target, f.Detail)
}

// Summary counts the forecasts by what became of them.
func (card Scorecard) Summary() string {
	var scored, late, beyond int
	for _, d := range card.Forecasts {
		switch {
		case d.Outturn != nil:
			scored++
		case d.Public != 0:
			late++
		case d.Unscored != "":
			beyond++
		}
	}
	return fmt.Sprintf("of %d forecasts, %d are scored, %d are dated after their outturn was public, %d await it, and %d are beyond the store",
		len(card.Forecasts), scored, late, len(card.Forecasts)-scored-late-beyond, beyond)
}

// Flags returns those of the scores, and then of the forecasts.
func (card Scorecard) Flags() (all []Flag) {
	for _, s := range card.Scores {
		if s.Suspect {
			all = append(all, Flag{0, s.Model, s.Target, foreseesRevision, fmt.Sprintf(
				"at horizon %d, over %d periods, the later revisions have a rank correlation of %.2f with its errors, and of %.2f with its departures from %s",
				s.Horizon, s.Foresight.N, s.Errors.Correlation, s.Departures.Correlation, card.Benchmark)})
		}
	}
	for _, d := range card.Forecasts {
		if d.Public != 0 {
			all = append(all, Flag{d.Line, d.Model, d.Target, afterOutturn, fmt.Sprintf("it is dated %s, and %s was public by %s", d.Origin, d.Period, d.Public)})
		} else if d.Unscored != "" {
			all = append(all, Flag{d.Line, d.Model, d.Target, unscored, d.Unscored})
		}
	}
	return all
}

// Tables returns the scores, the flags and each forecast.
func (card Scorecard) Tables() []publish.NamedTable {
	count := func(n int) publish.Cell {
		if n == 0 {
			return publish.Cell{}
		}
		return publish.Count(n)
	}
	const scores = "target,horizon,model,n,bias,mae,msfe,relative_msfe,dm_p,log_score,basis,revised,error_correlation,error_p,departure_correlation,departure_p,flags"
	return []publish.NamedTable{
		{Name: "scores", Table: publish.NewTable(scores, card.Scores, func(s Score) []publish.Cell {
			return []publish.Cell{
				publish.Text(s.Target), publish.Count(s.Horizon), publish.Text(s.Model), publish.Count(s.Accuracy.N), publish.Number(s.Bias), publish.Number(s.MAE),
				publish.Number(s.MSFE), publish.Number(s.RelativeMSFE), publish.Number(s.DieboldMariano.P), publish.Number(s.LogScore), publish.Text(s.Basis.String()),
				publish.Count(s.Foresight.N), publish.Number(s.Errors.Correlation), publish.Number(s.Errors.P), publish.Number(s.Departures.Correlation), publish.Number(s.Departures.P),
				publish.Text(words(map[string]bool{foreseesRevision: s.Suspect, "simulated": card.Simulated, "rebased": s.Rebased > 0, benchmarkWithHindsight: card.againstHindsight})),
			}
		})},
		{Name: "flags", Table: publish.NewTable("line,model,target,flag,detail", card.Flags(), func(f Flag) []publish.Cell {
			return []publish.Cell{count(f.Line), publish.Text(f.Model), publish.Text(f.Target), publish.Text(f.Name), publish.Text(f.Detail)}
		})},
		{Name: "forecasts", Table: publish.NewTable("line,model,target,origin,period,horizon,forecast,outturn,outturn_vintage,error,basis,flags", card.Forecasts, func(d backtest.Dated) []publish.Cell {
			outturn, vintage := math.NaN(), ""
			if d.Outturn != nil {
				outturn, vintage = d.Outturn.Value, d.Outturn.Vintage.String()
			}
			return []publish.Cell{
				publish.Count(d.Line), publish.Text(d.Model), publish.Text(d.Target), publish.Text(d.Origin.String()), publish.Text(d.Period.String()), count(d.Horizon),
				publish.Number(d.Point), publish.Number(outturn), publish.Text(vintage), publish.Number(d.Miss()), publish.Text(d.Basis.String()),
				publish.Text(words(map[string]bool{afterOutturn: d.Public != 0, unscored: d.Unscored != "", "simulated": card.Simulated})),
			}
		})},
	}
}
