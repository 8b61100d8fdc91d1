package varmax

import (
	"fmt"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/series"
)

// National stands, among [Model.Holidays], for all of Brazil's bank holidays.
const National = "national"

// holidays are a user's own.
type holidays struct {
	listed   map[series.Date]bool
	national bool
	last     series.Date
}

func (m Model) holidays() (h holidays, err error) {
	h.listed = map[series.Date]bool{}
	for _, text := range m.Holidays {
		switch day, err := series.ParseDate(text); {
		case text == National:
			h.national = true
		case err != nil:
			return h, &estimate.OptionError{Key: "holidays", Reason: fmt.Sprintf("are dates, or %q: %v", National, err)}
		default:
			h.listed[day], h.last = true, max(h.last, day)
		}
	}
	return h, nil
}

func (h holidays) open(day series.Date) bool {
	return !weekend(day) && !h.listed[day] && (!h.national || day.IsBusinessDay())
}

func weekend(day series.Date) bool { return day.Weekday()%6 == 0 }

// A timeline is the model's periods: some before the sample, for the delays; the sample's; and those to be forecast.
type timeline struct {
	periods    []series.Period
	start, end int         // of the sample
	y          [][]float64 // on all the periods, and zero outside the sample
	// wanted has, for each variable and step asked for, how many periods after the sample it lies.
	wanted   [][]int
	warnings []string
}

func (m Model) timeline(p estimate.Problem, before int) (t timeline, err error) {
	shift := p.Variables[0].Shift
	if len(m.Holidays) == 0 {
		var sample balanced.Sample
		sample, err = balanced.Cut(p, m.Window.Window)
		t.periods = sample.Periods
	} else {
		h, _ := m.holidays() // which Validate has checked
		shift = func(period series.Period, by int) series.Period {
			for period = period.Add(by); !h.open(period.FirstDay()); {
				period = period.Add(by)
			}
			return period
		}
		err = t.openDays(p, h, m.Window.Window)
	}
	if err != nil {
		return t, err
	}
	t.start, t.end = before, before+len(t.periods)
	t.periods = append(make([]series.Period, before), t.periods...)
	for i := before - 1; i >= 0; i-- {
		t.periods[i] = shift(t.periods[i+1], -1)
	}
	t.wanted = make([][]int, len(p.Variables))
	for v, x := range p.Variables {
		for _, period := range x.Next(p.Steps[v]) {
			for t.periods[len(t.periods)-1].Compare(period) < 0 {
				t.periods = append(t.periods, shift(t.periods[len(t.periods)-1], 1))
			}
			// A step that falls on one of the user's holidays gets the next open day's forecast.
			at, _ := slices.BinarySearchFunc(t.periods, period, series.Period.Compare)
			t.wanted[v] = append(t.wanted[v], at-t.end)
		}
	}
	for _, x := range p.Variables {
		column := make([]float64, len(t.periods))
		for i := t.start; i < t.end; i++ {
			column[i], _ = x.At(t.periods[i])
		}
		t.y = append(t.y, column)
	}
	if h, _ := m.holidays(); len(m.Holidays) > 0 && !h.national {
		if last := t.periods[len(t.periods)-1]; series.Annual.PeriodOf(h.last).LastDay() < last.LastDay() {
			t.warnings = append(t.warnings, fmt.Sprintf("the holidays end on %s and the forecast on %s; list the later ones", h.last, last))
		}
	}
	return t, nil
}

// lacking returns the first variable that has no value for the period, or −1.
func lacking(p estimate.Problem, period series.Period) int {
	return slices.IndexFunc(p.Variables, func(x series.Series) bool {
		_, has := x.At(period)
		return !has
	})
}

// openDays sets the periods to the latest that the variables share on the user's calendar.
func (t *timeline) openDays(p estimate.Problem, h holidays, window int) error {
	first, last := p.Variables[0].First(), p.Variables[0].Last()
	for v, x := range p.Variables {
		if x.Frequency() != series.Daily {
			return fmt.Errorf("holidays are for daily variables, and %s is %s; remove them", estimate.Variable(v), x.Frequency())
		}
		first, last = series.Daily.Period(max(first.Index(), x.First().Index())), series.Daily.Period(min(last.Index(), x.Last().Index()))
	}
	var closed []series.Period
	for period := last; period.Compare(first) >= 0 && (window == 0 || len(t.periods) < window); period = period.Add(-1) {
		switch v, open := lacking(p, period), h.open(period.FirstDay()); {
		case open && v >= 0:
			return fmt.Errorf("gap in the sample: %s has no value for %s; import it, or add that day or %q to holidays", estimate.Variable(v), period, National)
		case open:
			t.periods = append(t.periods, period)
		case v < 0 && !weekend(period.FirstDay()):
			closed = append(closed, period)
		}
	}
	if slices.Reverse(t.periods); len(t.periods) == 0 {
		return fmt.Errorf("the sample is too short: the %d variables have no business day in common; import more of their history", len(p.Variables))
	}
	if len(closed) > 0 {
		t.warnings = append(t.warnings, fmt.Sprintf("the values on %d of the holidays are left out, the last on %s", len(closed), closed[0]))
	}
	return nil
}

// pick returns the steps asked for, as a path of an [estimate.Forecast], out of paths that begin that many periods after the sample.
func (t timeline) pick(paths [][]float64, after int) []float64 {
	var picked []float64
	for v, steps := range t.wanted {
		picked = slices.Grow(picked, len(steps)*(len(t.wanted)-v))
		for _, step := range steps {
			if picked = append(picked, 0); step >= after {
				picked[len(picked)-1] = paths[v][step-after]
			}
		}
	}
	return picked
}
