package evaluate

import (
	"math"

	"github.com/vindima/vindima/series"
)

// Maintenance is back-to-back periods of some calendar days, one of which begins on Start. A reserve
// requirement rests on the mean over such a period, in which errors of opposite sign cancel. The zero value is none.
type Maintenance struct {
	Start series.Date
	Days  int
}

// A Loss sums up errors. Its MAPE, in percent, is NaN if some outturn is zero.
type Loss struct{ MAE, MSFE, MAPE, RelativeMSFE float64 }

// A PeriodAccuracy is a model's errors in the k-th whole maintenance period after the target's last known day,
// on the origins that it shares with the benchmark (Silveira 2008, table 18).
type PeriodAccuracy struct {
	Target, Model string
	Period, N     int
	Mean, Daily   Loss // of the period's mean, and of its days
	Basis         series.Basis
}

// A stay is one model's errors over one maintenance period, from one origin.
type stay struct {
	origin      series.Date
	mean, daily Loss
	basis       series.Basis
}

func (m Maintenance) index(day series.Date) int {
	return int(math.Floor(float64(day-m.Start) / float64(m.Days)))
}

// Assess takes daily forecasts at every horizon, ordered by model, target, origin and horizon.
func (m Maintenance) Assess(contests []Contest, forecasts []Forecast) (all []PeriodAccuracy) {
	if m.Days == 0 {
		return nil
	}
	type key struct {
		target, model string
		period        int
	}
	stays, last := map[key][]stay{}, 0
	for from, to := 0, 0; from < len(forecasts); from = to {
		first := &forecasts[from]
		for to < len(forecasts) && forecasts[to].Model == first.Model && forecasts[to].Target == first.Target && forecasts[to].Origin == first.Origin {
			to++
		}
		if first.Period.Frequency() == series.Daily {
			m.split(forecasts[from:to], func(period int, s stay) {
				at := key{first.Target, first.Model, period}
				stays[at], last = append(stays[at], s), max(last, period)
			})
		}
	}
	for _, c := range contests {
		for period := 1; period <= last; period++ {
			for _, model := range c.Models {
				a := summariseStays(stays[key{c.Target, model, period}], stays[key{c.Target, c.Benchmark, period}])
				if a.Target, a.Model, a.Period = c.Target, model, period; a.N > 0 {
					all = append(all, a)
				}
			}
		}
	}
	return all
}

// split finds the periods that one origin's forecasts cover whole, and whose outturns are out. A day
// with no outturn counts as closed if a later one has its own.
func (m Maintenance) split(days []Forecast, found func(period int, s stay)) {
	weekends, out := false, 0
	for i, f := range days {
		if f.Horizon != i+1 { // as in a model made elsewhere, which may lack some
			days = days[:i]
			break
		}
		if weekends = weekends || !f.Period.FirstDay().IsBusinessDay(); f.Outturn != nil {
			out = i + 1
		}
	}
	if out == 0 {
		return
	}
	next := days[out-1].Period.FirstDay() + 1
	for !weekends && !next.IsBusinessDay() {
		next++
	}
	known := m.index(days[0].Known.FirstDay())
	for from, to := 0, 0; from < out; from = to {
		index := m.index(days[from].Period.FirstDay())
		for to < out && m.index(days[to].Period.FirstDay()) == index {
			to++
		}
		if s, scored := newStay(days[from:to]); scored && index > known && index < m.index(next) {
			found(index-known, s)
		}
	}
}

func newStay(days []Forecast) (s stay, scored bool) {
	var n, miss, outturn float64
	for _, f := range days {
		if f.Outturn != nil {
			n, miss, outturn = n+1, miss+f.Miss(), outturn+f.Outturn.Value
			s.daily.add(lossOf(f.Miss(), f.Outturn.Value), n)
		}
	}
	s.origin, s.basis, s.mean = days[0].Origin, days[0].Basis, lossOf(miss/n, outturn/n)
	return s, n > 0
}

func lossOf(miss, outturn float64) Loss {
	l := Loss{MAE: math.Abs(miss), MSFE: miss * miss, MAPE: math.NaN()}
	if outturn != 0 {
		l.MAPE = 100 * math.Abs(miss/outturn)
	}
	return l
}

// add brings the n-th loss into a mean.
func (l *Loss) add(next Loss, n float64) {
	l.MAE, l.MSFE, l.MAPE = l.MAE+(next.MAE-l.MAE)/n, l.MSFE+(next.MSFE-l.MSFE)/n, l.MAPE+(next.MAPE-l.MAPE)/n
}

// summariseStays takes all of a model's origins if the benchmark has none.
func summariseStays(own, benchmark []stay) (a PeriodAccuracy) {
	var against stay
	at := map[series.Date]stay{}
	for _, s := range benchmark {
		at[s.origin] = s
	}
	a.Basis = series.Live
	for _, s := range own {
		if other, shared := at[s.origin]; shared || len(benchmark) == 0 {
			a.N, a.Basis = a.N+1, min(a.Basis, s.basis)
			a.Mean.add(s.mean, float64(a.N))
			a.Daily.add(s.daily, float64(a.N))
			against.mean.add(other.mean, float64(a.N))
			against.daily.add(other.daily, float64(a.N))
		}
	}
	a.Mean.RelativeMSFE, a.Daily.RelativeMSFE = math.NaN(), math.NaN()
	if against.mean.MSFE > 0 {
		a.Mean.RelativeMSFE, a.Daily.RelativeMSFE = a.Mean.MSFE/against.mean.MSFE, a.Daily.MSFE/against.daily.MSFE
	}
	return a
}
