package expr

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/seasonal"
)

func adjustCall(c call, x *Expr) (*Expr, error) {
	var settings Seasonal
	rest := ""
	if len(c.args) > 1 {
		name, quoted := c.text(1)
		var known bool
		switch settings, known = c.dialect.Seasonal[name]; {
		case !quoted:
			return nil, fmt.Errorf(`the settings of %s are a name in double quotes, as in %[1]s(x, "seats")`, c.name)
		case len(c.dialect.Seasonal) == 0:
			return nil, fmt.Errorf("unknown seasonal settings %q; add the table [seasonal.%[1]s] to vindima.toml", name)
		case !known:
			return nil, &UnknownWordError{"seasonal settings", name, slices.Sorted(maps.Keys(c.dialect.Seasonal))}
		}
		rest = ", " + strconv.Quote(name)
	}
	e, err := c.node(operator{reversible: true, bind: settings.bind}, x, rest)
	for i := 0; i < len(settings.Regressors) && err == nil; i++ {
		e.beside = append(e.beside, settings.Regressors[i].Expr)
	}
	return e, err
}

// Evaluate returns the regressors' values in a view.
func (s Seasonal) Evaluate(env *Env) (all []seasonal.Regressor, err error) {
	for _, r := range s.Regressors {
		values, err := env.Eval(r.Expr)
		if isFatal(err) { // a value that is undefined matters only if the adjustment needs it
			return nil, err
		}
		all = append(all, seasonal.Regressor{Name: r.Expr.text, Values: values, Effect: r.Effect})
	}
	return all, nil
}

func (s Seasonal) bind(env *Env, x series.Series) (operator, error) {
	regressors, err := s.Evaluate(env)
	if err != nil {
		return operator{}, err
	}
	op, err := s.operator(x, regressors)
	op.redo = func(longer series.Series) (operator, error) {
		return s.operator(longer, continued(regressors, x, longer))
	}
	return op, err
}

// continued takes the regressors through the forecasts of x. Where they are not known, one of the
// irregular has ended, and one of the trend stays where it was. Nothing can be assumed of a calendar's.
func continued(regressors []seasonal.Regressor, x, longer series.Series) []seasonal.Regressor {
	regressors = slices.Clone(regressors)
	for i, r := range regressors {
		level := 0.0
		if r.Effect == seasonal.TrendEffect && r.Values.Len() > 0 {
			level = r.Values.Value(r.Values.Len() - 1)
		}
		if r.Effect != seasonal.CalendarEffect && r.Values.Frequency() == x.Frequency() {
			future, _ := transform.Map(after(x, longer), func(float64) float64 { return level }) // which is finite
			regressors[i].Values = r.Values.Fill(future)
		}
	}
	return regressors
}

// factors are what is remembered of an adjustment.
type factors struct {
	seasonal, ahead series.Series // empty if the series is left alone
	decision        Decision
}

// factorsAhead is how many are projected at once. More take a second adjustment.
const factorsAhead = 36

var adjustments memo[factors]

// operator returns the removal of x's own seasonal factors, whose inverse puts back their projection.
func (s Seasonal) operator(x series.Series, regressors []seasonal.Regressor) (operator, error) {
	key := fmt.Sprint(x.Digest(), s.Options, s.Always)
	for _, r := range regressors {
		key += fmt.Sprint(r.Values.Digest(), r.Effect, strconv.Quote(r.Name))
	}
	adjust := func(steps int) (factors, error) {
		return adjustments.do(key+strconv.Itoa(steps), x.Len()+steps, func() (factors, error) { return s.factors(x, regressors, steps) })
	}
	f, err := adjust(factorsAhead)
	remove, restore := subtract, add
	if f.decision.Transform == inLogs {
		remove, restore = divide, multiply
	}
	op := operator{
		apply: func(args operands) (series.Series, error) { return transform.Zip(args[0], f.seasonal, remove) },
		invert: func(_ int, args operands, result series.Series) (series.Series, error) {
			f, future := f, after(x, result)
			if future.Len() > 0 && x.StepsThrough(future.Last().LastDay()) > factorsAhead {
				f, _ = adjust(x.StepsThrough(future.Last().LastDay())) // which has succeeded once
			}
			future, err := transform.Zip(future, f.ahead, restore)
			return args[0].Fill(future), err
		},
	}
	op.cut = func(series.Series) operator { return withFactors(f.seasonal.Fill(f.ahead), remove, restore) }
	if !f.decision.Adjusted {
		op = identity()
	}
	op.decision = f.decision
	return op, err
}

func (s Seasonal) factors(x series.Series, regressors []seasonal.Regressor, steps int) (factors, error) {
	f := factors{decision: Decision{Differences: -1}}
	verdict, err := seasonal.Test(x)
	if errors.Is(err, seasonal.ErrConstant) || errors.Is(err, seasonal.ErrLinear) {
		f.decision.Notes = []string{err.Error()}
		return f, nil
	}
	if err != nil || !verdict.Found && !s.Always {
		f.decision.Notes = []string{"no seasonality was found"}
		return f, err
	}
	r, err := seasonal.Adjust(x, s.Options, regressors...)
	if err != nil {
		return f, err
	}
	// A regressor of the calendar may end sooner. A forecast that needs more then says that it lacks a value.
	for f.seasonal = r.Seasonal; steps > 0 && f.ahead.Len() == 0; steps-- {
		f.ahead, _ = r.Project(steps)
	}
	said := func(name string) string { entry, _ := r.Report.Get(name); return entry.Text }
	f.decision = Decision{
		Transform: said("transform"), Adjusted: true, Method: said("method"), ARIMA: said("arima"), Outliers: said("outliers"), Calendar: said("calendar"),
		Differences: -1, Notes: slices.Clone(r.Fallbacks),
	}
	if said("residual_seasonality") == "yes" {
		f.decision.Notes = append(f.decision.Notes, "some seasonality is left in the adjusted series")
	}
	return f, nil
}
