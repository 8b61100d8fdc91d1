//go:build unix

package mle

import (
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// BenchmarkPapersSize fails unless 49 of 50 simulated samples converge. Run it with -benchtime 1x.
func BenchmarkPapersSize(b *testing.B) {
	const samples = 50
	var converged, inside float64
	start := testkit.CPUTime()
	for seed := range uint64(samples) {
		y, x := papersSize(seed)
		f := fit(b, y, x, diagonal)
		if f.Converged {
			converged++
		}
		if f.Converged && !f.OnEdge && f.Spread != nil {
			inside++
		} else {
			b.Logf("sample %d: %s", seed, f.Stop)
		}
	}
	b.ReportMetric(converged, "converged")
	b.ReportMetric(inside, "strict-and-inside")
	b.ReportMetric((testkit.CPUTime()-start).Seconds()/samples, "cpu-s/fit")
	if converged < samples-1 {
		b.Errorf("%v of %d converged", converged, samples)
	}
}
