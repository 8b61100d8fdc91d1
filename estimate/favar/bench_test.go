//go:build unix

package favar

import (
	"fmt"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// BenchmarkSweep gives the CPU time of a Gibbs sweep of the paper's largest model, on its longest sample, by the panel's width.
func BenchmarkSweep(b *testing.B) {
	const sweeps = 1000
	for _, width := range []int{100, 200, 400, 800, 1600} {
		b.Run(fmt.Sprint(width), func(b *testing.B) {
			p, start := simulate(1, 132, 4, 4, width).problem(12), testkit.CPUTime()
			for b.Loop() {
				testkit.Must(fit(fmt.Sprintf(`{"method":"gibbs","factors":4,"lags":4,"draws":%d,"burn":%d}`, sweeps, sweeps-1), p))
			}
			b.ReportMetric(float64((testkit.CPUTime()-start).Microseconds())/float64(b.N*sweeps), "cpu-µs/sweep")
		})
	}
}
