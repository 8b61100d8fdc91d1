package coincident

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/statespace"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

type peerFit struct {
	Series    []string           `json:"series"`
	Loadings  []float64          `json:"loadings"`
	Variances []float64          `json:"idio_innovation_var"`
	Factor    []float64          `json:"factor_ar"`
	Errors    [][]float64        `json:"idio_ar"`
	LogLik    float64            `json:"loglik"`
	Values    map[string]float64 `json:"peer_parameter_vector"`
	StdErrors map[string]float64 `json:"std_error_hessian"`
}

func readPeer(t testing.TB) (peer peerFit, input []series.Series) {
	peer = testkit.ReadJSON[peerFit](testkit.Shared(t, "reference/coincident/params.json"))
	rows := testkit.ReadCSV(testkit.Shared(t, "reference/coincident/input.csv"))
	for _, name := range peer.Series {
		input = append(input, testkit.Series(rows[0]["date"], testkit.Column(rows, name)...))
	}
	return peer, input
}

func TestAtStatsmodelsParameters(t *testing.T) {
	peer, input := readPeer(t)
	free := func(c []float64) []float64 {
		return testkit.Each([]float64{c[0] / (1 - c[1]), c[1]}, func(k float64) float64 { return math.Asin(k / mostPartial) })
	}
	inflation := func(c []float64) float64 { return 1 / (1 - c[0]*c[0]/(1-c[1])/(1-c[1])) / (1 - c[1]*c[1]) }
	f := fit{sample: sampleOf(input...), orders: orders{2, 2}, peak: peak{x: free(peer.Factor)}}
	for i := range input {
		f.x = slices.Concat(f.x, []float64{
			peer.Loadings[i] * math.Sqrt(inflation(peer.Factor)), math.Sqrt((peer.Variances[i] - leastVariance) * inflation(peer.Errors[i])),
		}, free(peer.Errors[i]))
	}
	testkit.Near(t, "log-likelihood", newLikelihood(f.sample, f.orders).evaluate(f.x)-peer.LogLik, 0, 1e-9)
	x := testkit.Must(newIndex(f, 0))
	paths := x.factorPaths()
	data, before := newStacked(f.sample, f.orders, f.periods).data, 0.0
	var filter statespace.Filter
	for p, row := range testkit.ReadCSV(testkit.Shared(t, "reference/coincident/factor.csv")) {
		soFar := testkit.Must(filter.Run(x.system, data.Slice(0, p+1)))
		testkit.Near(t, "a period's term", soFar-before, testkit.Float(row["loglik_t"]), 1e-9)
		before = soFar
		for j, name := range []string{"smoothed", "filtered"} {
			testkit.Near(t, name, paths[j].Values[p], testkit.Float(row[name]), 1e-9)
			sd := paths[j].Upper[p] - paths[j].Values[p]
			testkit.Near(t, name+" variance", sd*sd, testkit.Float(row[name+"_var"]), 1e-9)
		}
	}
}

func TestFitIsStatsmodels(t *testing.T) {
	peer, input := readPeer(t)
	result := mustFit(t, Default(), problem(1, input...))
	if !result.Converged || len(result.Warnings) > 0 || len(result.Parameters) != len(peer.Values) {
		t.Fatalf("%s; %q; %d parameters", result.Stop, result.Warnings, len(result.Parameters))
	}
	testkit.Near(t, "log-likelihood", result.LogLik-peer.LogLik, 0, 1e-8)
	names := map[string]string{"L1.f1.f1": "factor: ar1", "L2.f1.f1": "factor: ar2"}
	for i, name := range peer.Series {
		names["loading.f1."+name], names["sigma2."+name] = estimate.Variable(i)+": loading", estimate.Variable(i)+": variance"
		for _, lag := range []int{1, 2} {
			names[fmt.Sprintf("L%d.e(%s).e(%[2]s)", lag, name)] = fmt.Sprintf("%s: ar%d", estimate.Variable(i), lag)
		}
	}
	for theirs, ours := range names {
		testkit.Near(t, ours, parameter(result, ours).Value, peer.Values[theirs], 1e-5)
		testkit.Near(t, ours+", standard error", parameter(result, ours).StdError/peer.StdErrors[theirs], 1, 1e-3)
	}
}
