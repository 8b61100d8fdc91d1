package unitroot_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/transform/unitroot"
)

const tolerance = 1e-8 // the reference's own

type peer struct {
	Tau, Phi1, Phi2, Phi3, Stat, P float64
	Lags, Nobs                     int
	ZTau                           float64    `json:"z_tau"`
	ZAlpha                         float64    `json:"z_alpha"`
	P1994                          float64    `json:"p_1994"`
	Critical                       [3]float64 `json:"cv_2010_1_5_10"`
}

// eachCase calls f for each series and set of terms in a topic of the peers' results.
func eachCase[V any](t *testing.T, topic string, f func(what string, x []float64, terms unitroot.Terms, want V)) {
	var cases map[string]map[string]V
	all := testkit.ReadJSON[map[string]json.RawMessage](testkit.Shared(t, "reference/stats/results.json"))
	if err := json.Unmarshal(all[topic], &cases); err != nil || len(cases) == 0 {
		t.Fatalf("no cases of %s: %v", topic, err)
	}
	for name, byTerms := range cases {
		for word, want := range byTerms {
			terms := map[string]unitroot.Terms{"const": unitroot.Constant, "trend": unitroot.Trend}[word]
			f(name+" "+word, testkit.StatsInput(t, name), terms, want)
		}
	}
}

func TestADFMatchesStatsmodelsAndUrca(t *testing.T) {
	eachCase(t, "adf", func(what string, x []float64, terms unitroot.Terms, peers map[string]map[string]peer) {
		for rule, lags := range map[string]unitroot.Lags{"lags0": unitroot.Fixed(0), "lags4": unitroot.Fixed(4), "aic": unitroot.AIC(12), "bic": unitroot.BIC(12)} {
			got, want, what := testkit.Must(unitroot.ADF(x, terms, lags)), peers[rule]["statsmodels"], what+" "+rule
			if got.Lags != want.Lags || got.N != want.Nobs {
				t.Errorf("%s: %d lags on %d rows, want %d on %d", what, got.Lags, got.N, want.Lags, want.Nobs)
			}
			testkit.Near(t, what, got.Statistic, want.Tau, tolerance)
			testkit.Near(t, what+" p", got.P, want.P1994, tolerance)
			for i, critical := range got.Critical {
				testkit.Near(t, fmt.Sprint(what, " critical ", i), critical, want.Critical[i], tolerance)
			}
			// urca keeps the rows on which it compared the lags.
			urca := peers[rule]["urca"]
			for _, phi := range testkit.Must(unitroot.ADF(x[len(x)-urca.Nobs-urca.Lags-1:], terms, unitroot.Fixed(urca.Lags))).Phi {
				testkit.Near(t, what+" "+phi.Name, phi.Statistic, map[string]float64{"phi1": urca.Phi1, "phi2": urca.Phi2, "phi3": urca.Phi3}[phi.Name], tolerance)
			}
		}
	})
}

func TestPhillipsPerronMatchesHamiltonsFormula(t *testing.T) {
	eachCase(t, "pp", func(what string, x []float64, terms unitroot.Terms, want struct{ Formula peer }) {
		tau, alpha, err := unitroot.PhillipsPerron(x, terms, unitroot.Automatic)
		testkit.Near(t, what, testkit.Must(tau, err).Statistic, want.Formula.ZTau, tolerance)
		testkit.Near(t, what+" p", tau.P, want.Formula.P1994, tolerance)
		testkit.Near(t, what+" alpha", alpha.Statistic, want.Formula.ZAlpha, tolerance)
	})
}

func TestKPSSMatchesStatsmodels(t *testing.T) {
	eachCase(t, "kpss", func(what string, x []float64, terms unitroot.Terms, peers map[string]peer) {
		for name, lags := range map[string]int{"statsmodels": 4, "statsmodels_auto": unitroot.Automatic} {
			got := testkit.Must(unitroot.KPSS(x, terms, lags))
			testkit.Near(t, what+" "+name, got.Statistic, peers[name].Stat, tolerance)
			testkit.Near(t, what+" p "+name, got.P, peers[name].P, tolerance)
		}
	})
}
