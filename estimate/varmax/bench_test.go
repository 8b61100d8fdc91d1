//go:build unix

package varmax

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/autoreg"
	"github.com/vindima/vindima/internal/testkit"
)

// Each peer's script fits the file that it is given, and prints the log-likelihood and the CPU seconds of the fit.
const (
	statsmodelsScript = `
import sys, time, pandas
from statsmodels.tsa.statespace.varmax import VARMAX
data = pandas.read_csv(sys.argv[1])
start = time.process_time()
fit = VARMAX(data.filter(regex="^y").values, data.filter(regex="^x").values, order=(2, 1), trend="c").fit(maxiter=1000, disp=False, cov_type="none")
print(fit.llf, time.process_time() - start)
`
	bekksScript = `library(BEKKs); e <- as.matrix(read.csv(commandArgs(TRUE)[1])[paste0("e", 1:5)]); ` +
		`run <- function() bekk_fit(bekk_spec(model = list(type = "dbekk", asymmetric = FALSE)), e); ` +
		`fit <- run(); took <- system.time(for (i in 1:3) run()); cat(format(fit$log_likelihood, digits = 12), sum(took[1:2]) / 3)`
)

// referenceProblem has the first five columns with the prefix as its variables, and the others that are named as its regressors.
func referenceProblem(file, prefix string, regressors ...string) estimate.Problem {
	rows := testkit.ReadCSV(file)
	var y, x [][]float64
	for i := range 5 {
		y = append(y, testkit.Column(rows, fmt.Sprint(prefix, i+1)))
	}
	for _, name := range regressors {
		x = append(x, testkit.Column(rows, name))
	}
	return problem(1, y, x...)
}

// race times whole fits, with their standard errors and a forecast, and then the peer's if that runs. It returns both log-likelihoods.
func race(b *testing.B, m *Model, p estimate.Problem, peer *exec.Cmd) (ours, theirs float64, ran bool) {
	var fit estimate.Result
	start := testkit.CPUTime()
	for b.Loop() {
		if fit = testkit.Must(m.Fit(b.Context(), p)); !fit.Converged {
			b.Fatal(fit.Stop)
		}
	}
	each := (testkit.CPUTime() - start).Seconds() / float64(b.N)
	if b.ReportMetric(each*1e3, "cpu-ms/op"); peer == nil {
		return fit.LogLik, 0, false
	}
	peer.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	out, err := peer.Output()
	if err != nil {
		b.Log("the peer is absent, so there is no ratio")
		return fit.LogLik, 0, false
	}
	var seconds float64
	testkit.Must(fmt.Sscan(string(out), &theirs, &seconds))
	b.ReportMetric(seconds*1e3, "peer-cpu-ms/op")
	b.ReportMetric(seconds/each, "times-as-fast")
	return fit.LogLik, theirs, true
}

func referenceModel(garch GARCH) *Model {
	m := Default()
	m.AR, m.MA, m.GARCH = autoreg.Lags{Order: 2}, autoreg.Lags{Order: 1}, garch
	m.Exogenous = []Regressor{{Future: Last}, {Future: Last}, {Future: Last}}
	return m
}

// Run these with -cpu 1.
func BenchmarkConstantCovariance(b *testing.B) {
	file, python := testkit.Shared(b, "reference/varmax/input.csv"), "python3"
	if exec.Command(python, "-c", "import statsmodels").Run() != nil {
		python = "/usr/bin/python3"
	}
	peer := exec.Command(python, "-c", statsmodelsScript, file)
	if _, theirs, ran := race(b, referenceModel(None), referenceProblem(file, "y", "x1", "x2", "x3"), peer); ran {
		testkit.Near(b, "the peer's exact log-likelihood", theirs, -6548.0594, 1e-6)
	}
}

func BenchmarkBEKKAlone(b *testing.B) {
	file, m := testkit.Shared(b, "reference/varmax/innovations.csv"), Default()
	m.AR.Order, m.Constant, m.GARCH = 0, false, Diagonal
	if ours, theirs, ran := race(b, m, referenceProblem(file, "e"), exec.Command("Rscript", "-e", bekksScript, file)); ran {
		testkit.Near(b, "log-likelihood", ours, theirs, 2e-6)
	}
}

func BenchmarkJoint(b *testing.B) {
	race(b, referenceModel(Diagonal), referenceProblem(testkit.Shared(b, "reference/varmax/input.csv"), "y", "x1", "x2", "x3"), nil)
}
