package varmax

import (
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// An exogenous is a regressor on the timeline, before any delay.
type exogenous struct {
	Regressor
	name   string
	values []float64   // NaN before it begins, and in a gap
	shocks [][]float64 // of its own forecast; NaN where it is known
}

const (
	// longestHistory is the most values that a regressor's own model sees.
	longestHistory = 600
	// longestClosure is how many days a daily regressor's last value stands, as when its market is shut.
	longestClosure = 7
)

// newExogenous carries a regressor on at its own frequency, through the given day, and then spreads it over the timeline.
func newExogenous(r Regressor, name string, known, path series.Series, through series.Date, t *timeline) (exogenous, error) {
	e, frequency := exogenous{Regressor: r, name: name}, t.periods[0].Frequency()
	switch own := known.Frequency(); {
	case known.Len() == 0:
		return e, fmt.Errorf("the sample is too short: %s has no values; use an earlier start or later origins", name)
	case own != frequency && frequency != series.Daily:
		return e, fmt.Errorf("mixed frequencies: the variables are %s and the regressor %s is %s; convert it, or them, with %s(x, \"mean\") or the like", frequency, name, own, min(own, frequency))
	}
	if r.Future == Actual {
		known = known.Fill(path)
	}
	ahead := known.Next(known.StepsThrough(through))
	future, err := e.continuation(known, path, ahead, t)
	if err != nil {
		return e, err
	}
	if e.values, err = e.spread(known.Fill(series.New(slices.Clone(ahead), future.Mean)), t.periods); err != nil {
		return e, fmt.Errorf("%s: %w", name, err)
	}
	for _, shock := range future.Shocks {
		moved, err := e.spread(series.New(append([]series.Period{known.Last()}, ahead...), append([]float64{0}, shock...)), t.periods)
		if err != nil {
			return e, fmt.Errorf("%s: %w", name, err)
		}
		e.shocks = append(e.shocks, moved)
	}
	return e, nil
}

// continuation returns the regressor's values in the periods that follow those known.
func (e exogenous) continuation(known, path series.Series, ahead []series.Period, t *timeline) (arima.Forecast, error) {
	last := known.Value(known.Len() - 1)
	held := arima.Forecast{Mean: slices.Repeat([]float64{last}, len(ahead))}
	switch {
	case len(ahead) == 0 || e.Future == Last:
		return held, nil
	case e.Future == Focus || e.Future == Scenario:
		return e.follow(known, path, ahead, t)
	case e.Future == Actual:
		t.warnings = append(t.warnings, fmt.Sprintf("the actual values of %s end at %s, and its ARIMA model goes on from there", e.name, known.Last()))
	}
	_, y := known.Slice(max(0, known.Len()-longestHistory), known.Len()).Grid(0)
	search := arima.Search{Spec: arima.Spec{Order: arima.Order{Period: max(1, known.Frequency().PerYear())}}, Identify: true, TestConstant: true}
	if len(y) < 3*search.Order.Period {
		search.Order.Period = 1
	}
	if cycle := cycleOf(y); cycle > 0 {
		for h := range ahead {
			held.Mean[h] = y[len(y)-cycle+h%cycle]
		}
		return held, nil
	}
	found, err := search.Run(y)
	if err != nil {
		return held, fmt.Errorf("%s has no ARIMA forecast: %w; give it a scenario, or future = %q", e.name, err, Last)
	}
	return found.Forecast(len(ahead)), nil
}

// cycleOf returns the length of the pattern that y repeats exactly, three times or more, or 0. No ARIMA model can be fitted to that.
func cycleOf(y []float64) int {
	for cycle := 1; cycle <= len(y)/3; cycle++ {
		if slices.Equal(y[cycle:], y[:len(y)-cycle]) {
			return cycle
		}
	}
	return 0
}

// follow draws straight lines from the last known value through the path's, each at its period's end, and holds the last.
func (e exogenous) follow(known, path series.Series, ahead []series.Period, t *timeline) (f arima.Forecast, err error) {
	day, value := known.Last().LastDay(), known.Value(known.Len()-1)
	next := path.Through(day).Len()
	if next == path.Len() {
		return f, fmt.Errorf("the %s path of %s has no value after %s; import or write a longer one, or use earlier origins", e.Future, e.name, known.Last())
	}
	for _, period := range ahead {
		for ; next < path.Len() && path.Period(next).LastDay() <= period.LastDay(); next++ {
			day, value = path.Period(next).LastDay(), path.Value(next)
		}
		if f.Mean = append(f.Mean, value); next < path.Len() {
			f.Mean[len(f.Mean)-1] += (path.Value(next) - value) * float64(period.LastDay()-day) / float64(path.Period(next).LastDay()-day)
		}
	}
	if e.Future == Focus && day < ahead[len(ahead)-1].LastDay() && next == path.Len() {
		t.warnings = append(t.warnings, fmt.Sprintf("the focus path of %s ends at %s, and its last value is held from there", e.name, path.Last()))
	}
	return f, nil
}

// spread returns x on the periods.
func (e exogenous) spread(x series.Series, periods []series.Period) (values []float64, err error) {
	daily := periods[0].Frequency() == series.Daily
	if daily && x.Frequency() != series.Daily {
		if x, err = transform.BusinessDaily(x, map[bool]transform.Method{false: transform.Last, true: transform.Sum}[e.Flow]); err != nil {
			return nil, err
		}
	}
	values, at := slices.Repeat([]float64{math.NaN()}, len(periods)), -1
	for i, period := range periods {
		for at+1 < x.Len() && x.Period(at+1).Compare(period) <= 0 {
			at++
		}
		if at >= 0 && (x.Period(at) == period || daily && period.Index()-x.Period(at).Index() <= longestClosure) {
			values[i] = x.Value(at)
		}
	}
	return values, nil
}

// readExogenous returns the regressors, each as far as the forecast needs it at its shortest delay.
func (m Model) readExogenous(p estimate.Problem, t *timeline) ([]exogenous, error) {
	all := make([]exogenous, len(m.Exogenous))
	if len(p.Panel) != 2*len(all) {
		return nil, fmt.Errorf("%d regressors need a panel of %d series, each and then each one's path, and it has %d", len(all), 2*len(all), len(p.Panel))
	}
	for j, r := range m.Exogenous {
		var err error
		through := t.periods[len(t.periods)-1-r.Delay.Order].LastDay()
		if all[j], err = newExogenous(r, estimate.Variable(len(p.Variables)+j), p.Panel[j], p.Panel[len(all)+j], through, t); err != nil {
			return nil, err
		}
		if at, last := t.end-1-(t.end-t.start)/4-r.Delay.Order, p.Panel[j].Last(); r.Future != Actual && t.periods[at].FirstDay() > last.LastDay() {
			t.warnings = append(t.warnings, fmt.Sprintf("%s ends at %s, so over a quarter of its sample is not data but its own forecast; import a longer copy", all[j].name, last))
		}
	}
	return all, nil
}
