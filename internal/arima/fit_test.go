package arima

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
)

var allKinds = []Kind{Additive, LevelShift, Temporary}

func order(text string, period int) Order {
	o := testkit.Must(ParseOrder(text))
	o.Period = period
	return o
}

// The tolerance is the reference's own. The fits are checked through the kind arima.
func TestLikelihoodAtRsCoefficients(t *testing.T) {
	reference := testkit.ReadJSON[struct {
		SARIMA map[string]struct {
			R struct {
				Coef           []float64
				LogLik, Sigma2 float64
			}
		}
	}](testkit.Shared(t, "reference/stats/results.json")).SARIMA
	brazil, us := testkit.ReadCSV(testkit.Shared(t, "reference/stats/br_monthly.csv")), testkit.ReadCSV(testkit.Shared(t, "reference/stats/us_macro.csv"))
	for name, c := range map[string]struct {
		order Order
		y     []float64
	}{
		"energia_011_011":  {Airline(12), testkit.Column(brazil, "ENERGIA_BR")},
		"hiper_210_011":    {order("(2 1 0)(0 1 1)", 12), testkit.Column(brazil, "PMC_HIPER")},
		"ipc_101_100_mean": {order("(1 0 1)(1 0 0)", 12), testkit.Column(brazil, "IPC_FIPE")},
		"une_201_mean":     {order("(2 0 1)", 4), testkit.Column(us, "une")},
	} {
		want, o := reference[name].R, c.order
		for i, v := range c.y {
			if c.y[i] = math.Log(v); o.D == 0 {
				c.y[i] = v - want.Coef[o.size()]
			}
		}
		// R lists φ, θ, Φ, Θ, and gives θ and Θ the other sign.
		r := want.Coef
		arma := slices.Concat(r[:o.P], r[o.P+o.Q:][:o.SP], r[o.P:][:o.Q], r[o.P+o.Q+o.SP:][:o.SQ])
		for i := o.P + o.SP; i < len(arma); i++ {
			arma[i] *= -1
		}
		fit := testkit.Must(Evaluate(c.y, Spec{Order: o}, arma))
		testkit.Near(t, name+" loglik", fit.LogLik, want.LogLik, 1e-8)
		testkit.Near(t, name+" variance", fit.Variance/want.Sigma2, 1, 1e-8)
	}
}

func TestEstimateRecoversASimulatedModel(t *testing.T) {
	o, want := order("(2 1 1)(1 1 1)", 4), []float64{0.9, -0.5, -0.4, -0.3, 0.6}
	y, x := simulate(o, want, 1500, 1), noise(2, 1500)
	addScaled(y, 3, x)
	y[5], y[700], y[701] = math.NaN(), math.NaN(), math.NaN()
	fit := testkit.Must(Estimate(y, Spec{Order: o, Terms: []Term{{Regressors: []Regressor{{"x", x}}}}}))
	hessian, _ := fit.HessianErrors()
	for i, se := range fit.ARMAErrors() {
		testkit.Near(t, o.Names()[i], fit.ARMA[i], want[i], 3*se)
		testkit.Near(t, "the ratio of its two standard errors", hessian[i]/se, 1, 0.1)
	}
	testkit.Near(t, "beta", fit.Beta[0]/3, 1, fit.BetaErrors[0])
	testkit.Near(t, "variance", fit.Variance, 1, 0.1)
}

func TestEstimateIsAMaximum(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		o := order(rapid.SampledFrom([]string{"(0 1 1)(0 1 1)", "(2 1 0)(0 1 1)", "(1 1 1)(0 1 1)", "(0 1 2)(1 0 0)", "(0 2 3)"}).Draw(t, "order"), 4)
		c := []float64{rapid.Float64Range(-0.8, 1).Draw(t, "theta"), rapid.Float64Range(0, 1).Draw(t, "seasonal theta")}
		y := simulate(Airline(4), c, 80, rapid.Uint64().Draw(t, "seed"))
		fit := testkit.Must(Estimate(y, Spec{Order: o}))
		if !within(fit.ARMA[:o.P], 0.999) {
			return // two factors cancel on the unit circle, where the likelihood rises to an edge
		}
		if !fit.Converged {
			t.Fatalf("stopped at %v", fit.ARMA)
		}
		for i := range 2 * len(fit.ARMA) {
			moved := slices.Clone(fit.ARMA)
			moved[i/2] += 1e-3 * float64(i%2*2-1)
			if near, err := Evaluate(y, fit.Spec, moved); err == nil && near.LogLik > fit.LogLik+1e-6 {
				t.Fatalf("%v gives %v, above the %v of %v", moved, near.LogLik, fit.LogLik, fit.ARMA)
			}
		}
	})
}

func TestLikelihoodDoesNotAllocate(t *testing.T) {
	c := []float64{0.3, 0.4, 0.6}
	o := order("(1 1 1)(0 1 1)", 12)
	l := testkit.Must(Evaluate(simulate(o, c, 200, 1), Spec{Order: o, Constant: true}, c)).likelihood()
	if n := testing.AllocsPerRun(10, func() { testkit.Must(l.evaluate(c)); l.differentiate(c) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestModelsThatCannotBeFittedSayWhy(t *testing.T) {
	y, line, noJanuary := noise(1, 60), make([]float64, 60), noise(1, 60)
	for i := range line {
		line[i] = 1e9 + 0.1*float64(i)
		if i%12 == 0 {
			noJanuary[i] = math.NaN()
		}
	}
	airline := Spec{Order: Airline(12)}
	for want, err := range map[error]error{
		ErrTooShort: second(Estimate(y[:26], airline)),
		ErrExact:    second(Estimate(line, airline)),
		ErrGaps:     second(Estimate(noJanuary, airline)),
		ErrSingular: second(Estimate(y, Spec{Order: Airline(12), Terms: []Term{{Regressors: []Regressor{{"time", line}}}}})),
	} {
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	for _, text := range []string{"", "(1 1)", "(0 3 1)", "(0 1 1)(0 2 1)", "(0 1 1) x"} {
		testkit.Fails(t, second(ParseOrder(text)), "order")
	}
}

func second[V any](_ V, err error) error { return err }

// The values are those that X-13ARIMA-SEATS prints.
func TestCriticalValues(t *testing.T) {
	testkit.Near(t, "at 72", CriticalValue(72), 3.7323, 2e-5)
	testkit.Near(t, "at 216", CriticalValue(216), 3.9714, 2e-5)
}

func TestSearchFindsPlantedOutliersAndTerms(t *testing.T) {
	const n, runs = 200, 20
	planted := []Outlier{{Additive, 40}, {LevelShift, 90}, {Temporary, 150}}
	exact, useless := 0, 0
	for seed := range uint64(runs) {
		y, x := simulate(Airline(12), []float64{0.5, 0.6}, n, seed), noise(seed+100, n)
		addScaled(y, 0.6, x)
		for _, o := range planted {
			addScaled(y, 10, o.Values(n, 12))
		}
		found := testkit.Must(Search{Spec: Spec{Order: Order{Period: 12}}, Identify: true, TestConstant: true, Kinds: allKinds, Choices: [][]Term{
			{{Name: "real", Regressors: []Regressor{{"x", x}}}}, {{Name: "useless", Regressors: []Regressor{{"z", noise(seed+200, n)}}}},
		}}.Run(y))
		if !found.Has("real") {
			t.Errorf("seed %d: the regressor was dropped", seed)
		}
		if found.Has("useless") {
			useless++
		}
		if found.Order == Airline(12) && slices.Equal(found.Outliers, planted) {
			exact++
		}
	}
	if exact < 15 || useless > 4 {
		t.Errorf("of %d runs, %d found the model and its outliers, and %d kept a useless regressor", runs, exact, useless)
	}
}

func TestSearchIdentifiesSimulatedOrders(t *testing.T) {
	const runs = 20
	for text, c := range map[string][]float64{
		"(0 0 0)": nil, "(0 1 0)": nil, "(1 0 0)": {0.6}, "(0 1 1)": {0.6}, "(0 2 1)": {0.5}, "(2 0 0)": {1.1, -0.5},
		"(2 1 0)(0 1 1)": {-0.8, -0.45, 0.6}, "(1 0 0)(0 1 1)": {0.6, 0.6}, "(0 1 1)(1 0 0)": {0.5, 0.4},
	} {
		o, right := order(text, 12), 0
		for seed := range uint64(runs) {
			search := Search{Spec: Spec{Order: Order{Period: 12}}, Identify: true, TestConstant: true}
			if testkit.Must(search.Run(simulate(o, c, 300, seed))).Order == o {
				right++
			}
		}
		if t.Logf("%s: %d of %d", o, right, runs); right < 15 {
			t.Fail()
		}
	}
}
