//go:build unix

package audit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// nightly stores monthly series as fetched from SGS on each of the last nights. Each month adds a value and revises the one before.
func (r rig) nightly(count, nights int) {
	r.with(func(a Auditor) {
		random, values := rand.New(rand.NewPCG(1, 2)), make([][]float64, count)
		payloads, held := make([]*vintages.Payload, count), make([]series.Series, count)
		for night := nights; night > 0; night-- {
			moment := now().AddDate(0, 0, -night)
			day, batches := series.DateOf(moment), make([]vintages.Batch, count)
			months := series.Monthly.PeriodOf(day-15).Index() - testkit.Period("2005-01").Index()
			for i := range batches {
				if len(values[i]) < months {
					for values[i] = values[i][:max(0, len(values[i])-1)]; len(values[i]) < months; {
						values[i] = append(values[i], math.Round(1e4+100*random.NormFloat64())/100)
					}
					held[i], payloads[i] = testkit.Series("2005-01", values[i]...), vintages.NewPayload()
					var rows []string
					for t, v := range values[i] {
						rows = append(rows, fmt.Sprintf(`{"data":"01/%02d/%d","valor":"%v"}`, t%12+1, 2005+t/12, v))
					}
					fmt.Fprintf(payloads[i], "[%s]", strings.Join(rows, ","))
				}
				batches[i] = vintages.Batch{
					Kind: vintages.Fetch, Source: fmt.Sprintf("http://127.0.0.1/dados/serie/bcdata.sgs.%d/dados?formato=json", i+1), Note: fmt.Sprintf("sgs:%d via sgs", i+1),
					Undated: true, Payload: payloads[i], Releases: []series.Release{{Name: fmt.Sprint("s", i), Vintage: day, Series: held[i]}},
				}
			}
			testkit.Must(a.Workspace.Store.Append(r.Context(), moment, batches...))
		}
	})
}

// BenchmarkAudit checks every fit and origin of a study that reads a tenth of the series, on Fridays, with a combination that learns.
func BenchmarkAudit(b *testing.B) {
	for _, size := range []struct{ count, nights int }{{20, 365}, {200, 365}, {20, 3650}, {500, 3650}} {
		b.Run(fmt.Sprintf("%dx%d", size.count, size.nights), func(b *testing.B) {
			r, study := rig{b, b.TempDir()}, "horizons = [1, 2]\norigins.every = \"friday\"\ntargets.s0 = \"s0\"\n"
			for i := range size.count / 10 {
				study += fmt.Sprintf("variables.s%d = \"s%[1]d\"\n", i)
			}
			r.write("studies/s.toml", study+"[models]\nrw.kind = \"rw\"\nar.kind = \"ar\"\npool = { kind = \"combine\", method = \"inverse_msfe\" }\n")
			r.nightly(size.count, size.nights)
			r.run()
			runtime.GC()
			peak, done := make(chan uint64), make(chan struct{})
			go watchHeap(peak, done)
			before := cpuTime()
			for b.Loop() {
				r.audit().isClean(b)
			}
			close(done)
			b.ReportMetric((cpuTime()-before).Seconds()/float64(b.N), "cpu-s/op")
			b.ReportMetric(float64(<-peak)/1e6, "heap-MB")
		})
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // which fails only for a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func watchHeap(peak chan<- uint64, done <-chan struct{}) {
	for most := uint64(0); ; {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		most = max(most, stats.HeapInuse)
		select {
		case <-done:
			peak <- most
			return
		case <-time.After(50 * time.Millisecond):
		}
	}
}
