package backtest

import (
	"fmt"

	"github.com/vindima/vindima/estimate/varmax"
	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// exogenous returns the panel of a model with regressors: each as it was known, and then each one's path beyond that.
func (f *frame) exogenous(regressors []study.Regressor, variables []series.Series, steps []int) ([]series.Series, error) {
	// A user's holidays can put the last step a few days later.
	var end series.Date
	for i, v := range variables {
		if day := v.Shift(v.Last(), steps[i]).LastDay() + 7; i == 0 || day > end {
			end = day
		}
	}
	all := make([]series.Series, 2*len(regressors))
	for j, r := range regressors {
		known, err := f.eval(r.Definition)
		path := r.Written
		switch {
		case err != nil:
		case r.Future == varmax.Actual:
			path, err = f.actual(r.Definition, known, end)
		case r.Path.Expr != nil:
			path, err = f.eval(r.Path)
		}
		if err != nil {
			return nil, err
		}
		all[j], all[len(regressors)+j] = known, path.Slice(path.Through(known.Last().LastDay()).Len(), path.Len())
	}
	return all, nil
}

// actual returns a regressor's values as they are known today, on the origin's base, as far as the given day needs.
// It is the one thing that reaches a model from beyond the origin, and every result that rests on it is marked conditional.
func (f *frame) actual(d study.Definition, known series.Series, end series.Date) (series.Series, error) {
	later, err := (&frame{study: f.study, origin: f.origin, view: f.hindsight}).eval(d)
	if err != nil {
		return later, err
	}
	if later.Frequency() != known.Frequency() {
		return later, fmt.Errorf("%s was %s and is now %s, so it has no actual values to go on with; use later origins", d.Name, known.Frequency(), later.Frequency())
	}
	factor := evaluate.Rebasing(known, later)
	return transform.Map(later.Through(later.Frequency().PeriodOf(end).LastDay()), func(v float64) float64 { return v / factor })
}
