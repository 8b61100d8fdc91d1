//go:build unix

package tvpvar

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/testkit"
)

// peerScript reads the data from standard input, and prints last the CPU seconds of a sweep, without R's start-up.
const peerScript = `y <- matrix(scan("stdin", quiet = TRUE), ncol = 3)
spent <- system.time(bvarsv::bvar.sv.tvp(y, p = 2, tau = 40, nf = 4, nburn = 200, nrep = 1800, thinfac = 10))
cat("\n", (spent[[1]] + spent[[2]]) / 2000)`

func peerInstalled() bool {
	return exec.Command("Rscript", "-e", `library(bvarsv)`).Run() == nil
}

// peerSweep returns the CPU seconds of one of bvarsv's sweeps, on one thread.
func peerSweep(b *testing.B, columns [][]float64) float64 {
	command := exec.Command("Rscript", "-e", peerScript)
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	command.Stdin = strings.NewReader(strings.Trim(fmt.Sprint(slices.Concat(columns...)), "[]") + "\n")
	out, err := command.Output()
	if err != nil {
		b.Fatalf("bvarsv: %v", err)
	}
	words := strings.Fields(string(out))
	return testkit.Float(words[len(words)-1])
}

// BenchmarkSweep divides the CPU time of a whole default fit, with its forecasts, bands and diagnostics,
// by its sweeps. The data are simulated: three variables, two lags, and T periods after training.
func BenchmarkSweep(b *testing.B) {
	installed := peerInstalled()
	if !installed {
		fmt.Println("peer not installed: the R package bvarsv; there is no ratio to print")
	}
	for _, periods := range []int{70, 153} {
		b.Run(kernel.Name()+"/T="+strconv.Itoa(periods), func(b *testing.B) {
			m := Default()
			m.Training = 40
			columns := simulated(1, m.Lags+m.Training+periods, steadyCoefficients, wavingVolatility)
			start := testkit.CPUTime()
			for b.Loop() {
				testkit.Must(m.Fit(b.Context(), problem(1, columns...)))
			}
			ours := (testkit.CPUTime() - start).Seconds() / float64(b.N*m.Draws)
			b.ReportMetric(1e6*ours, "cpu-µs/sweep")
			if installed {
				theirs := peerSweep(b, columns)
				b.ReportMetric(1e6*theirs, "bvarsv-cpu-µs/sweep")
				b.ReportMetric(theirs/ours, "times-bvarsv")
			}
		})
	}
}
