package unitroot

import (
	"math"
	"slices"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/internal/regress"
)

// Lags says how many lagged changes a Dickey-Fuller regression has. The zero value is AIC([Automatic]).
type Lags struct {
	rule  rule
	count int
	given bool
}

type rule int

const (
	akaike rule = iota
	schwarz
	fixed
)

// Fixed is exactly n lags. [Automatic] is the most that [AIC] would try.
func Fixed(n int) Lags { return Lags{fixed, n, n != Automatic} }

// AIC chooses from 0 to most lags by Akaike's criterion. [Automatic] is
// ⌈12(T/100)^¼⌉ (Schwert 1989), or fewer if that leaves under two rows for each coefficient.
func AIC(most int) Lags { return Lags{akaike, most, most != Automatic} }

// BIC is like [AIC], by Schwarz's criterion.
func BIC(most int) Lags { return Lags{schwarz, most, most != Automatic} }

// A DickeyFuller is the t test of γ = 0 in Δyₜ = a + bt + γyₜ₋₁ + Σ βᵢΔyₜ₋ᵢ + εₜ.
type DickeyFuller struct {
	Test
	// Phi are the F tests of Dickey and Fuller (1981). With a constant there is phi1, of
	// a = γ = 0. With a trend there are phi2, of a = b = γ = 0, and phi3, of b = γ = 0.
	Phi []Test

	trend float64 // the t ratio of b
}

// ADF is the augmented Dickey-Fuller test. Lags are compared on the rows that the
// most lags leave, and the test is then run on all the rows that the chosen number leaves.
func ADF(x []float64, terms Terms, lags Lags) (DickeyFuller, error) {
	s, err := newSample(x, lags.count)
	if err != nil {
		return DickeyFuller{}, err
	}
	return adf(s, terms, lags)
}

func adf(s hypothesis.Sample, terms Terms, lags Lags) (DickeyFuller, error) {
	m := newModel(s, terms)
	p, err := m.choose(lags)
	if err != nil {
		return DickeyFuller{}, err
	}
	r, err := m.regress(p)
	if err != nil {
		return DickeyFuller{}, err
	}
	rows, k := len(r.y), len(r.x)
	tau := r.ratio(k - 1)
	result := DickeyFuller{Test: Test{"tau", terms, p, rows, tau, tauP(tau, terms), tauCritical(terms, rows)}}
	phi := func(name string, restrictions int) Test {
		free := r.design.SumOfSquares(k)
		f := (r.design.SumOfSquares(k-restrictions)/free - 1) * float64(rows-k) / float64(restrictions)
		return Test{name, terms, p, rows, f, math.NaN(), tables[name].at(rows)}
	}
	switch terms {
	case Constant:
		result.Phi = []Test{phi("phi1", 2)}
	case Trend:
		result.Phi, result.trend = []Test{phi("phi2", 3), phi("phi3", 2)}, r.ratio(k-2)
	}
	return result, nil
}

// A model is the Dickey-Fuller regressions of one series, for any number of lags.
type model struct {
	terms           Terms
	levels, changes []float64
	rounding        float64
}

func newModel(s hypothesis.Sample, terms Terms) model {
	m := model{terms, s.Values, s.Changes(), s.Rounding}
	if terms == None {
		m.levels = s.Levels()
	}
	return m
}

// columns returns the terms and yₜ₋₁, the p lagged changes, and Δyₜ.
func (m model) columns(p int) (base, lagged, y [][]float64) {
	rows := len(m.changes) - p
	base = append(m.terms.columns(rows), hypothesis.Lagged(m.levels, rows, 1, 1)...)
	return base, hypothesis.Lagged(m.changes, rows, 1, p), hypothesis.Lagged(m.changes, rows, 0, 0)
}

// choose minimises T ln RSS + cp, where c is 2 or ln T. One factorisation gives every RSS.
func (m model) choose(lags Lags) (int, error) {
	n, k, most := len(m.levels), int(m.terms)+1, lags.count
	if !lags.given {
		// Near a perfect fit ln RSS falls without bound, and the most lags would always win.
		most = min(int(math.Ceil(12*math.Pow(float64(n)/100, 0.25))), (n-1-2*k)/3)
	}
	if err := hypothesis.CheckLength(n, most+1, k+most); err != nil || lags.rule == fixed {
		return most, err
	}
	base, lagged, y := m.columns(most)
	design, rows := regress.FactorProducts(slices.Concat(base, lagged), y), float64(len(y[0]))
	penalty := 2.0
	if lags.rule == schwarz {
		penalty = math.Log(rows)
	}
	best, lowest, rank := 0, math.Inf(1), design.Rank()
	for p := 0; k+p <= rank; p++ {
		rss := design.SumOfSquares(k + p)
		if math.Sqrt(rss/rows) <= m.rounding {
			return 0, ErrExact
		}
		if score := rows*math.Log(rss) + penalty*float64(p); score < lowest {
			best, lowest = p, score
		}
	}
	if rank < k {
		return 0, ErrExact
	}
	return best, nil
}

// A regression has the lags first and yₜ₋₁ last, so that each null drops trailing columns.
type regression struct {
	x        [][]float64
	y        []float64
	design   *regress.Design
	beta, se []float64
}

func (m model) regress(p int) (regression, error) {
	base, lagged, y := m.columns(p)
	x := slices.Concat(lagged, base)
	design, err := hypothesis.Regress(x, y, m.rounding)
	if err != nil {
		return regression{}, err
	}
	fit, err := design.Fit(len(x))
	if err != nil {
		return regression{}, err
	}
	return regression{x, y[0], design, fit.Coefficients[0], fit.StdErrors[0]}, nil
}

func (r regression) ratio(j int) float64 { return r.beta[j] / r.se[j] }
