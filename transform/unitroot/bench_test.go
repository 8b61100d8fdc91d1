//go:build unix

package unitroot_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/transform/unitroot"
)

// peerScript prints adfuller's statistic on the values that it reads, and the CPU seconds of a call.
const peerScript = `
import sys, time, numpy
from statsmodels.tsa.stattools import adfuller
x = numpy.array(sys.stdin.read().split(), dtype=float)
run = lambda: adfuller(x, maxlag=15, regression="c", autolag="AIC")[0]
tau, start = run(), time.process_time()
for _ in range(300):
    run()
print(tau, (time.process_time() - start) / 300)
`

// BenchmarkADF gives the CPU time of a test with a constant and lags by AIC from 0 to 15, on 200
// simulated values, and how many times as long statsmodels takes on them. Run it with -cpu 1.
func BenchmarkADF(b *testing.B) {
	x := integrated(testkit.SimulateAR(rand.New(rand.NewPCG(1, 2)), 200, 0, 0.5))
	var test unitroot.DickeyFuller
	start := testkit.CPUTime()
	for b.Loop() {
		test = testkit.Must(unitroot.ADF(x, unitroot.Constant, unitroot.AIC(15)))
	}
	ours := (testkit.CPUTime() - start).Seconds() / float64(b.N)
	b.ReportMetric(ours*1e6, "cpu-µs/op")
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		peer := exec.Command(python, "-c", peerScript)
		peer.Stdin = strings.NewReader(strings.Trim(fmt.Sprint(x), "[]"))
		peer.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
		if out, err := peer.Output(); err == nil {
			var tau, theirs float64
			testkit.Must(fmt.Sscan(string(out), &tau, &theirs))
			testkit.Near(b, "tau", test.Statistic, tau, tolerance)
			b.ReportMetric(theirs*1e6, "statsmodels-cpu-µs/op")
			b.ReportMetric(theirs/ours, "times-as-fast")
			return
		}
	}
	b.Log("statsmodels is absent, so there is no ratio")
}
