package seasonal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/calendar"
)

// An Effect is the component that a regressor's effect belongs to.
type Effect int

// The effects. Only the calendar's is removed from the adjusted series.
const (
	IrregularEffect Effect = iota
	TrendEffect
	CalendarEffect
)

// A Regressor is one of the user's own, such as a strike or a local holiday.
type Regressor struct {
	Name string
	// Values must cover the series. With a [CalendarEffect] they should average zero in
	// each season, or the adjusted series will be off its level.
	Values series.Series
	Effect Effect
	// Optional leaves it to a test whether the regressor is kept.
	Optional bool
}

// termName keeps the user's names apart from those of the calendar.
func (r Regressor) termName() string { return "regressor " + r.Name }

func (r Regressor) term(first series.Period, n int) (arima.Term, error) {
	values := make([]float64, n)
	for t := range values {
		var ok bool
		if values[t], ok = r.Values.At(first.Add(t)); !ok {
			return arima.Term{}, fmt.Errorf("the regressor %s has no value for %s; give it one for every period, zero where it has no effect", r.Name, first.Add(t))
		}
	}
	return arima.Term{Name: r.termName(), Regressors: []arima.Regressor{{Name: r.termName(), Values: values}}}, nil
}

// calendarTerm returns a term for n periods. In logs, a leap year is not estimated:
// February has 29/28 of its usual flow, as in X-13.
func calendarTerm(name calendar.Term, first series.Period, n int, logs bool) arima.Term {
	term := arima.Term{Name: string(name)}
	if name == calendar.LeapYear && logs {
		term.Known = mapped(calendar.LeapFactors(first, n), math.Log)
		return term
	}
	for _, x := range name.Regressors(first, n) {
		term.Regressors = append(term.Regressors, arima.Regressor(x))
	}
	return term
}

// search says what the options leave to choose, on either scale, and what they ask for that cannot be had.
func (a *adjustment) search(logs bool) (s arima.Search, dropped []string, err error) {
	s = arima.Search{Identify: a.options.arima == "", TestConstant: true}
	if s.Order = arima.Airline(a.perYear); !s.Identify {
		s.Order, _ = arima.ParseOrder(a.options.arima) // the options hold only valid texts
		s.Order.Period = a.perYear
	}
	for i, r := range a.regressors {
		if slices.ContainsFunc(a.regressors[:i], func(other Regressor) bool { return other.Name == r.Name }) {
			return s, nil, fmt.Errorf("two regressors are named %q; rename one", r.Name)
		}
		if r.Effect < IrregularEffect || r.Effect > CalendarEffect {
			return s, nil, fmt.Errorf("the regressor %s has no valid Effect", r.Name)
		}
		term, err := r.term(a.periods[0], len(a.y))
		if err != nil {
			return s, nil, err
		}
		if r.Optional {
			s.Choices = append(s.Choices, []arima.Term{term})
		} else {
			s.Terms = append(s.Terms, term)
		}
	}
	dropped, err = a.addOutliers(&s)
	return s, append(dropped, a.addCalendar(&s, logs)...), err
}

func (a *adjustment) addCalendar(s *arima.Search, logs bool) (dropped []string) {
	if !isList(a.options.calendar) {
		return nil
	}
	names, _ := calendar.Parse(a.options.calendar)
	if !slices.Contains(names, calendar.LeapYear) && (slices.Contains(names, calendar.TradingDays) || slices.Contains(names, calendar.Weekdays)) {
		names = append(names, calendar.LeapYear)
	}
	for _, name := range names {
		if term := calendarTerm(name, a.periods[0], len(a.y), logs); term.Known != nil || name.Moves(a.periods[0], len(a.y)) {
			s.Terms = append(s.Terms, term)
		} else {
			dropped = append(dropped, fmt.Sprintf("%s is left out: it is the same in every year of the sample", name))
		}
	}
	return dropped
}

// calendarChoices returns the candidates that the sample can tell from seasonality.
func (a *adjustment) calendarChoices() (choices [][]arima.Term) {
	for _, names := range calendar.Candidates() {
		var choice []arima.Term
		for _, name := range names {
			if name.Moves(a.periods[0], len(a.y)) {
				choice = append(choice, calendarTerm(name, a.periods[0], len(a.y), a.logs))
			}
		}
		choices = append(choices, choice)
	}
	return choices
}

func (a *adjustment) addOutliers(s *arima.Search) (dropped []string, err error) {
	if !isList(a.options.outliers) {
		if a.options.outliers != none {
			s.Kinds = outlierKinds
		}
		return nil, nil
	}
	listed, _ := parseOutliers(a.options.outliers)
	for _, o := range listed {
		switch at := o.period.Index() - a.periods[0].Index(); {
		case o.period.IsZero():
			s.Kinds = append(s.Kinds, o.kind)
		case o.period.Frequency() != a.periods[0].Frequency():
			return nil, fmt.Errorf("the outlier %s is %s and the series is %s; date it as %s%s", o, o.period.Frequency(), a.periods[0].Frequency(), o.kind, a.periods[0])
		case at < 0 || at >= len(a.y) || at == 0 && o.kind == arima.LevelShift || math.IsNaN(a.y[at]) && o.kind == arima.Additive:
			// The same settings serve every vintage, the early ones too.
			dropped = append(dropped, fmt.Sprintf("the outlier %s is left out: the sample does not show it", o))
		default:
			s.Outliers = append(s.Outliers, arima.Outlier{Kind: o.kind, At: at})
		}
	}
	return dropped, nil
}

// effect returns what the model's terms and outliers add to a component in n periods
// from the given one, on the series' scale. Outliers have an effect only inside the sample.
func (a *adjustment) effect(component Effect, from, n int) ([]float64, error) {
	sum := make([]float64, n)
	if a.fit == nil {
		return a.unlog(sum), nil
	}
	for i, term := range a.fit.Terms {
		own := slices.IndexFunc(a.regressors, func(r Regressor) bool { return r.termName() == term.Name })
		if own >= 0 && a.regressors[own].Effect != component || own < 0 && component != CalendarEffect {
			continue
		}
		var err error
		if first := a.periods[0].Add(from); own < 0 {
			term = calendarTerm(calendar.Term(term.Name), first, n, a.logs)
		} else if term, err = a.regressors[own].term(first, n); err != nil {
			return nil, err
		}
		if term.Known != nil {
			floats.Add(sum, term.Known)
		}
		for j, beta := range a.fit.TermBeta(i) {
			floats.AddScaled(sum, beta, term.Regressors[j].Values)
		}
	}
	for i, o := range a.fit.Outliers {
		if component != CalendarEffect && (o.Kind == arima.LevelShift) == (component == TrendEffect) {
			floats.AddScaled(sum, a.fit.OutlierBeta()[i], o.Values(n, a.perYear))
		}
	}
	return a.unlog(sum), nil
}
