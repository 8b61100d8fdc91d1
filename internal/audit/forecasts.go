package audit

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/outside"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/vintages"
)

// A Submission is a file of dated forecasts, and how to take it.
type Submission struct {
	File      string
	Target    string // of the rows that name none; the rows of other targets are left out. It may be empty.
	Benchmark string // "" for the study's
}

// A Scorecard is what became of a submission.
type Scorecard struct {
	Simulated bool
	Benchmark string
	Forecasts []backtest.Dated
	Scores    []Score

	againstHindsight bool // the benchmark is chosen by the errors of those very days
}

// A Score is that of one model, target and horizon.
type Score struct {
	evaluate.Accuracy
	evaluate.Foresight
	Suspect bool
}

const (
	// suspicion is the chance that an honest model is suspected at one of a target's horizons, by either test.
	suspicion = 0.01
	// strongly is the correlation at which the revisions are over a third of the errors' variance, which is more than noise in first releases should give.
	strongly = -0.6
)

// Score sets each forecast against the view of its own day, the study's outturn and its benchmark. It stores nothing.
func (a Auditor) Score(ctx context.Context, s *study.Study, snapshot *vintages.Snapshot, sub Submission) (card Scorecard, err error) {
	card = Scorecard{Simulated: s.Simulated, Benchmark: cmp.Or(sub.Benchmark, s.Benchmark)}
	if err := s.CheckModel(card.Benchmark); err != nil {
		return card, err
	}
	card.againstHindsight = choosesWithHindsight(s, card.Benchmark)
	rows, err := sub.read(s)
	if err != nil {
		return card, err
	}
	b, err := backtest.New(ctx, s, a.Workspace.Store, snapshot, a.Now)
	if err != nil {
		return card, err
	}
	if card.Forecasts, err = b.ScoreDated(ctx, rows); err != nil {
		return card, err
	}
	if !slices.ContainsFunc(card.Forecasts, func(d backtest.Dated) bool { return d.Unscored == "" }) {
		return card, fmt.Errorf("%s:%d: %s; no forecast of the file can be scored", sub.File, card.Forecasts[0].Line, card.Forecasts[0].Unscored)
	}
	rivals, err := b.Rival(ctx, card.Benchmark, card.Forecasts, a.jobs())
	if err != nil {
		return card, fmt.Errorf("the benchmark %s gives no forecast on those days: %w; name another with --benchmark", card.Benchmark, err)
	}
	card.judge(rivals)
	return card, nil
}

// read gives every row a model and one of the study's targets.
func (sub Submission) read(s *study.Study) (kept []outside.Forecast, err error) {
	targets := targetNames(s)
	if sub.Target != "" && !slices.Contains(targets, sub.Target) {
		return nil, usage.Unknown("target", sub.Target, targets)
	}
	data, err := os.ReadFile(sub.File)
	if err != nil {
		return nil, err
	}
	rows, err := outside.Read(sub.File, data)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		row.Model = cmp.Or(row.Model, strings.TrimSuffix(filepath.Base(sub.File), filepath.Ext(sub.File)))
		if row.Target = cmp.Or(row.Target, sub.Target); row.Target == "" && len(targets) == 1 {
			row.Target = targets[0]
		}
		switch {
		case row.Target == "":
			return nil, usage.Errorf("%s:%d: the row names no target; add --target, with one of %q", sub.File, row.Line, targets)
		case sub.Target != "" && row.Target != sub.Target:
		case !slices.Contains(targets, row.Target):
			return nil, usage.Errorf("%s:%d: %w; --target leaves out the rows of other targets", sub.File, row.Line, usage.Unknown("target", row.Target, targets))
		default:
			kept = append(kept, row)
		}
	}
	if len(kept) == 0 {
		return nil, usage.Errorf("%s has no forecast of the target %s; check its column target", sub.File, sub.Target)
	}
	return kept, nil
}

// judge meets each model with the benchmark alone, since they need share no origin.
func (card *Scorecard) judge(rivals []evaluate.Forecast) {
	const benchmark = "" // which no model of the file is called
	rival := map[occasion]evaluate.Forecast{}
	for _, f := range rivals {
		f.Model = benchmark
		rival[occasionOf(f)] = f
	}
	type track struct{ target, model string }
	tracks := map[track]map[int][]evaluate.Forecast{}
	for _, d := range card.Forecasts {
		if at := (track{d.Target, d.Model}); d.Outturn != nil {
			if tracks[at] == nil {
				tracks[at] = map[int][]evaluate.Forecast{}
			}
			tracks[at][d.Horizon] = append(tracks[at][d.Horizon], d.Forecast)
			if f, has := rival[occasion{benchmark, d.Target, d.Origin, d.Period}]; has && f.Horizon == d.Horizon {
				tracks[at][d.Horizon] = append(tracks[at][d.Horizon], f)
			}
		}
	}
	for at, horizons := range tracks {
		for h, both := range horizons {
			byModel := map[string][]*evaluate.Forecast{}
			for i, f := range both {
				byModel[f.Model] = append(byModel[f.Model], &both[i])
			}
			contest := evaluate.Contest{Target: at.target, Horizons: []int{h}, Models: []string{at.model}, Benchmark: benchmark}
			s := Score{Accuracy: evaluate.Judge([]evaluate.Contest{contest}, both)[0], Foresight: evaluate.Foresee(byModel[at.model], byModel[benchmark])}
			level := suspicion / float64(2*len(horizons))
			s.Suspect = s.Errors.P < level && s.Errors.Correlation < strongly || s.Departures.P < level
			card.Scores = append(card.Scores, s)
		}
	}
	slices.SortFunc(card.Scores, func(a, b Score) int {
		return cmp.Or(cmp.Compare(a.Target, b.Target), cmp.Compare(a.Horizon, b.Horizon), cmp.Compare(a.Model, b.Model))
	})
}
