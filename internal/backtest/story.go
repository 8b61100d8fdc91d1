package backtest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
)

// explain carries the model's news over to the targets.
func (t *turn) explain(before, after *slot) (story models.Story, err error) {
	forecast, err := before.outcome.ReadForecast()
	if err != nil {
		return story, err
	}
	news, err := before.task().Explain(*before.outcome, after.setup.inputs)
	if err != nil {
		return story, err
	}
	for _, r := range news.Releases {
		story.Releases = append(story.Releases, models.Release{Variable: r.Variable, Period: r.Period.String(), Actual: r.Actual, Expected: r.Expected})
	}
	for i, a := range before.setup.aims {
		later, target := after.setup.aims[i], before.setup.frame.study.Targets[a.target]
		moves, err := a.split(forecast, news)
		if err != nil {
			return story, err
		}
		revised := slices.ContainsFunc(slices.Concat(target.Expr.Names(), t.model.Set.Series()), func(name string) bool {
			return !models.Unrevised(before.setup.frame.view.Series[name].Series, after.setup.frame.view.Series[name].Series)
		})
		if revised {
			if err := a.restate(moves, forecast, news, later, after.setup.inputs.Steps()); err != nil {
				return story, err
			}
		}
		for _, period := range later.periods {
			if h := slices.Index(a.periods, period); h >= 0 {
				story.Moves = append(story.Moves, moves[h])
			}
		}
	}
	return story, nil
}

// split returns what the revisions and each release do to the target, by horizon, with its history and
// seasonal factors as they were. Where the target is not linear, a release's part depends slightly on
// which came before it; it gets the mean of its parts in one order and in the reverse.
func (a aim) split(f estimate.Forecast, news estimate.News) ([]models.Move, error) {
	projection := a.projection.Trimmed(f.Split(f.Mean))
	earlier, err := projection.Target(f.Split(f.Mean))
	if err != nil {
		return nil, err
	}
	revised, err := projection.Target(f.Split(news.Revised))
	if err != nil {
		return nil, err
	}
	moves, n := make([]models.Move, len(a.periods)), len(news.Releases)
	for h := range moves {
		moves[h] = models.Move{Revisions: revised[h] - earlier[h], Impacts: make([]float64, n)}
	}
	for _, order := range []func(int) int{func(k int) int { return k }, func(k int) int { return n - 1 - k }} {
		path, last := slices.Clone(news.Revised), revised
		for k := range n {
			floats.Add(path, news.Releases[order(k)].Impact)
			next, err := projection.Target(f.Split(path))
			if err != nil {
				return nil, err
			}
			for h := range moves {
				moves[h].Impacts[order(k)] += (next[h] - last[h]) / 2
			}
			last = next
		}
	}
	return moves, nil
}

// restate adds to the revisions what it does to build the same forecasts of the variables on the target's new history.
func (a aim) restate(moves []models.Move, f estimate.Forecast, news estimate.News, later aim, steps []int) error {
	path := slices.Clone(news.Revised)
	for _, r := range news.Releases {
		floats.Add(path, r.Impact)
	}
	onOld, err := a.projection.Target(f.Split(path))
	if err != nil {
		return err
	}
	onNew, err := later.projection.Target(estimate.Forecast{Steps: steps}.Split(news.Updated))
	if err != nil {
		return err
	}
	for h, period := range a.periods {
		if j := slices.Index(later.periods, period); j >= 0 {
			moves[h].Revisions += onNew[j] - onOld[h]
		}
	}
	return nil
}
