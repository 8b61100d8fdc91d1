//go:build unix

package seasonal

import (
	"fmt"
	"os/exec"
	"slices"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// cpuTime returns that of this process, its garbage collector included, and of its children.
func cpuTime() (total time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		testkit.Must(0, syscall.Getrusage(who, &usage))
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

// BenchmarkAutomatic reports the CPU time of a fully automatic adjustment of the last 200
// months of eight Brazilian series, and that of X-13ARIMA-SEATS if x13as is on the PATH.
func BenchmarkAutomatic(b *testing.B) {
	names := []string{"ENERGIA_BR", "PMC_HIPER", "PMC_VEIC", "PMC_TEC", "ABPO", "PROD_ACO", "ABCR", "MDIC_TOTAL"}
	all := panel(b)
	report := func(b *testing.B, prepare func(x series.Series) func()) (mean, middle float64) {
		var runs []func()
		for _, name := range names {
			runs = append(runs, prepare(all[name].Slice(all[name].Len()-200, all[name].Len())))
		}
		times := make([]float64, len(names))
		for b.Loop() {
			for i, run := range runs {
				start := cpuTime()
				run()
				times[i] += (cpuTime() - start).Seconds() * 1000
			}
		}
		for i, name := range names {
			times[i] /= float64(b.N)
			b.ReportMetric(times[i], "ms/"+name)
		}
		mean, middle = stat.Mean(times, nil), median(slices.Clone(times))
		b.ReportMetric(mean, "mean-ms")
		b.ReportMetric(middle, "median-ms")
		b.ReportMetric(0, "ns/op")
		return mean, middle
	}
	for _, method := range []string{methodX11, methodSEATS} {
		var ourMean, ourMedian float64
		b.Run(method+"/vindima", func(b *testing.B) {
			ourMean, ourMedian = report(b, func(x series.Series) func() { return func() { testkit.Must(Adjust(x, options("method", method))) } })
		})
		b.Run(method+"/x13as", func(b *testing.B) {
			if _, err := exec.LookPath(peerProgram); err != nil {
				fmt.Println(peerProgram, "is not on the PATH, so X-13ARIMA-SEATS is not timed")
				b.SkipNow()
			}
			mean, middle := report(b, func(x series.Series) func() {
				dir := writeSpec(b, x, "regression{aictest=(td easter)} outlier{types=all}", method)
				return func() { runPeer(b, dir) }
			})
			b.ReportMetric(mean/ourMean, "mean-times-ours")
			b.ReportMetric(middle/ourMedian, "median-times-ours")
		})
	}
	b.Run("test", func(b *testing.B) {
		report(b, func(x series.Series) func() { return func() { testkit.Must(Test(x)) } })
	})
}
