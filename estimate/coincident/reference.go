package coincident

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vindima/vindima/series"
)

// A reference is the series that the index is meant to track.
type reference struct {
	member
	// weights turn the index's changes, newest first, into its change over one of the reference's periods.
	// If those are longer, they are the triangle of Mariano and Murasawa (2003).
	weights []float64
}

func newReference(m member, of series.Frequency) (*reference, error) {
	if m.x.Frequency() > of {
		return nil, fmt.Errorf(`the reference %s is %s and the index is %s; convert it with %s(x, "mean") or the like`, m.name(), m.x.Frequency(), of, of)
	}
	r, k := &reference{member: m}, of.PerYear()/m.x.Frequency().PerYear()
	for j := 1; j < 2*k; j++ {
		r.weights = append(r.weights, float64(min(j, 2*k-j))/float64(k))
	}
	return r, nil
}

// gather returns changes at the reference's frequency, for those of its periods that they cover.
func (r *reference) gather(changes series.Series) series.Series {
	values := make([]float64, r.x.Len())
	periods := make([]series.Period, len(values))
	for t := range values {
		if periods[t], values[t] = r.x.Period(t), math.NaN(); changes.Len() == 0 {
			continue
		}
		end, sum := changes.Frequency().PeriodOf(periods[t].LastDay()), 0.0
		for j, weight := range r.weights {
			change, has := changes.At(end.Add(-j))
			if sum += weight * change; !has {
				sum = math.NaN()
			}
		}
		values[t] = sum
	}
	return series.New(periods, values)
}

// correlation returns that of some changes with the reference, its two-sided p-value, and the periods that they share.
func (r *reference) correlation(changes series.Series) (rho, p float64, n int) {
	gathered := r.gather(changes)
	own, theirs := make([]float64, gathered.Len()), make([]float64, gathered.Len())
	for t := range own {
		own[t], _ = r.x.At(gathered.Period(t))
		own[t], theirs[t] = own[t]/r.sd, gathered.Value(t)
	}
	if rho, n = correlation(own, theirs); n < 3 || math.IsNaN(rho) {
		return math.NaN(), math.NaN(), n
	}
	df := float64(n - 2)
	return rho, 2 * distuv.StudentsT{Sigma: 1, Nu: df}.Survival(math.Abs(rho)*math.Sqrt(df/max(1-rho*rho, 1e-300))), n
}

// A likeness is how closely an index tracks the reference.
type likeness struct {
	correlation float64 // of the changes
	// squaredError is the mean of what a line in the index's change leaves of the reference's.
	// Unlike their plain difference, it does not depend on the units of the index.
	squaredError           float64
	mape, levelCorrelation float64
	levels                 series.Series // the reference's, on the index's base
}

func (r *reference) compare(x *index, base Year) likeness {
	l := likeness{mape: math.NaN(), levelCorrelation: math.NaN()}
	l.correlation, _, _ = r.correlation(x.factorPath())
	l.squaredError = (1 - l.correlation*l.correlation) * r.sd * r.sd
	first, changes := overlap(r.gather(x.growth()), r.inPercent())
	ours, _ := level(consecutive(first, changes[0]), base)
	l.levels, _ = level(consecutive(first, changes[1]), base)
	if ours.Len() > 2 && l.levels.Len() > 2 {
		_, a := ours.Grid(0)
		_, b := l.levels.Grid(0)
		l.levelCorrelation = stat.Correlation(a, b, nil)
		floats.Div(a, b)
		floats.AddConst(-1, a)
		l.mape = 100 * floats.Norm(a, 1) / float64(len(a))
	}
	return l
}

// orient returns the fit's index, with the sign that makes it rise with the reference or, without one, with most of its series.
func orient(f fit, r *reference, periods int) (*index, error) {
	x, err := newIndex(f, periods)
	if err != nil {
		return nil, err
	}
	sign := 0.0
	for i := range f.members {
		sign += f.of(f.x, i)[0]
	}
	if r != nil {
		sign, _, _ = r.correlation(x.factorPath())
	}
	if sign < 0 {
		f.flip()
		return newIndex(f, periods)
	}
	return x, nil
}
