//go:build unix

package coincident

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// peerScript reads a series from each line, and prints the CPU seconds of one start and its log-likelihood.
const peerScript = `import sys, time, numpy, statsmodels.api as sm
y = numpy.loadtxt(sys.stdin).T
start = time.process_time()
fit = sm.tsa.DynamicFactor(y, k_factors=1, factor_order=2, error_order=2).fit(maxiter=2000, disp=False, cov_type="none")
print(time.process_time() - start, fit.llf)`

// peerPython returns a Python that has statsmodels, or "".
func peerPython() string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import statsmodels").Run() == nil {
			return python
		}
	}
	fmt.Println("peer not installed: the Python package statsmodels; there is no ratio to print")
	return ""
}

// BenchmarkStart divides the CPU time of a whole default fit, with its standard errors, index, tests
// and forecasts, by its starts. The peer makes one start, and nothing else.
func BenchmarkStart(b *testing.B) {
	python := peerPython()
	against := func(b *testing.B, input []series.Series) {
		m, logLik, start := Default(), 0.0, testkit.CPUTime()
		for b.Loop() {
			logLik = mustFit(b, m, problem(3, input...)).LogLik
		}
		ours := (testkit.CPUTime() - start).Seconds() / float64(b.N*m.Starts)
		if b.ReportMetric(1e3*ours, "cpu-ms/start"); python == "" {
			return
		}
		command := exec.Command(python, "-c", peerScript)
		command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
		command.Stdin = strings.NewReader(strings.NewReplacer("[", "", "]", "\n").Replace(fmt.Sprint(sampleOf(input...).columns)))
		words := strings.Fields(string(testkit.Must(command.Output())))
		b.ReportMetric(1e3*testkit.Float(words[0]), "statsmodels-cpu-ms/start")
		b.ReportMetric(testkit.Float(words[0])/ours, "times-statsmodels")
		b.ReportMetric(logLik-testkit.Float(words[1]), "loglik-gain")
	}
	b.Run("Brazil/4", func(b *testing.B) {
		_, input := readPeer(b)
		against(b, input)
	})
	b.Run("simulated/8", func(b *testing.B) {
		input, _ := simulate(1, 191, 1, 0.8, 0.6, 0.4, 1, 0.8, 0.6, 0.4)
		against(b, input)
	})
}
