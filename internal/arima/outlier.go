package arima

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Kind is the shape of an outlier.
type Kind uint8

// The kinds of Chen and Liu (1993).
const (
	Additive   Kind = iota // 1 in one period
	LevelShift             // −1 before it, so that the present level is the reference
	Temporary              // 1, then falling by 30% a month
)

func (k Kind) String() string { return [...]string{"AO", "LS", "TC"}[k] }

// decay is the share of an outlier's step that is left a period later.
func (k Kind) decay(period int) float64 {
	return [...]float64{Additive: 0, LevelShift: 1, Temporary: math.Pow(0.7, 12/float64(period))}[k]
}

// An Outlier begins at the given index of the series.
type Outlier struct {
	Kind Kind
	At   int
}

// Values returns the first n > At values of the outlier's regressor.
func (o Outlier) Values(n, period int) []float64 {
	x := make([]float64, n)
	if o.Kind == LevelShift {
		for t := range o.At {
			x[t] = -1
		}
		return x
	}
	// Past 10⁻²⁰ the tail is lost in rounding, and would end in slow subnormal numbers.
	for t, v, decay := o.At, 1.0, o.Kind.decay(period); t < n && v > 1e-20; t, v = t+1, v*decay {
		x[t] = v
	}
	return x
}

func (o Outlier) compare(p Outlier) int {
	return cmp.Or(cmp.Compare(o.At, p.At), cmp.Compare(o.Kind, p.Kind))
}

// CriticalValue returns the |t| that makes an outlier among n values. It is that of
// X-13ARIMA-SEATS: the extreme-value limit of Ljung (1993) at 100 and 200 values, and
// the exact value at 2, joined by a function linear in that limit's two constants.
func CriticalValue(n int) float64 {
	constants := func(n float64) (a, b float64) {
		a = math.Sqrt(2 * math.Log(n))
		return a, (math.Log(math.Log(n)) + math.Log(4*math.Pi)) / (2 * a)
	}
	a0, b0 := constants(2)
	exact := distuv.UnitNormal.Quantile((1 + math.Sqrt(0.95)) / 2)
	fromTwo := func(n float64) (da, db, dLimit float64) {
		a, b := constants(n)
		return a - a0, b - b0, a - b - math.Log(-math.Log(2-math.Sqrt(1.05))/2)/a - exact
	}
	a1, b1, c1 := fromTwo(100)
	a2, b2, c2 := fromTwo(200)
	a, b, _ := fromTwo(float64(n))
	return exact + (a*(c1*b2-c2*b1)+b*(a1*c2-a2*c1))/(a1*b2-a2*b1)
}

// mostOutliers is the number at which the search stops: a series that needs more has another model.
func mostOutliers(n int) int { return min(n/5, 40) }

// findOutliers adds the largest outlier and refits until none is left, and then
// drops, one at a time, those that the others have made needless (Findley and others
// 1998). It reports whether it stopped with outliers left to add.
func (l *likelihood) findOutliers(fit Fit, kinds []Kind, given []Outlier) (_ Fit, cutShort bool) {
	if len(kinds) == 0 {
		return fit, false
	}
	critical := CriticalValue(len(l.y))
	for {
		l.restore(fit)
		next, t := l.largestOutlier(kinds)
		if !(t > critical) {
			break
		}
		spec := fit.Spec
		spec.Outliers = append(slices.Clone(spec.Outliers), next)
		slices.SortFunc(spec.Outliers, Outlier.compare)
		wider, err := l.widen(spec, fit)
		if cutShort = err != nil || len(spec.Outliers)-len(given) > mostOutliers(fit.N); cutShort {
			break
		}
		fit = wider
	}
	for {
		weakest, lowest := -1, critical
		for i, o := range fit.Outliers {
			if t := fit.tValue(len(fit.Beta) - len(fit.Outliers) + i); t < lowest*(1-tie) && !slices.Contains(given, o) {
				weakest, lowest = i, t
			}
		}
		if weakest < 0 {
			return fit, cutShort
		}
		spec := fit.Spec
		spec.Outliers = slices.Delete(slices.Clone(spec.Outliers), weakest, weakest+1)
		narrower, err := l.refit(spec, fit)
		if err != nil {
			return fit, cutShort
		}
		fit, cutShort = narrower, false
	}
}
