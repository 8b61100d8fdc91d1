//go:build unix

package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// varScript prints the mean CPU seconds of a fit and a forecast, over the sizes of the credit study's two-step models.
const varScript = `
import math, time, numpy
from statsmodels.tsa.api import VAR
shapes = [(4, k, 4) for k in (1, 2, 3, 4)] + [(4, 4, p) for p in (1, 2, 3)] + [(3, 4, 4)]
def seconds(observed, k, p):
    y = numpy.random.default_rng(1).standard_normal((83, observed + k))
    start = time.process_time()
    for _ in range(200):
        VAR(y).fit(p).forecast(y[-p:], 12)
    return (time.process_time() - start) / 200
print(numpy.average([seconds(*s) for s in shapes], weights=[math.comb(10, k) + 8 for _, k, _ in shapes]))
`

// creditWorkspace has the ready-made study, without its Gibbs models, and its data.
func creditWorkspace(b *testing.B) string {
	b.Helper()
	dir, data := b.TempDir(), testkit.Must(filepath.Abs(testkit.Shared(b, "data/brazil")))
	vindima(b, dir, "init", "credit")
	vindima(b, dir, "import", filepath.Join(data, "credit.csv"))
	vindima(b, dir, "import", filepath.Join(data, "prices_rates.csv"), "--only", "selic_annual")
	text, _, _ := strings.Cut(string(testkit.Must(os.ReadFile(filepath.Join(dir, "studies/credit.toml")))), "[models.mcmc]")
	write(dir, "studies/credit.toml", text)
	return dir
}

// fixTransforms gives every series of the catalogue one that needs no seasonal adjustment.
func fixTransforms(dir string) {
	rows := testkit.Must(csv.NewReader(strings.NewReader(string(testkit.Must(os.ReadFile(filepath.Join(dir, "series.csv")))))).ReadAll())
	for _, row := range rows[1:] {
		row[slices.Index(rows[0], "transform")] = "diff(x)"
	}
	var text strings.Builder
	testkit.Must(0, csv.NewWriter(&text).WriteAll(rows))
	write(dir, "series.csv", text.String())
}

// BenchmarkCredit takes the credit study from the store to all its files, in one process on one core.
func BenchmarkCredit(b *testing.B) {
	const fits = 4 * (38_910 - 240)
	for _, panel := range []string{"stationary", "differenced"} {
		b.Run(panel, func(b *testing.B) {
			var state *os.ProcessState
			for b.Loop() {
				dir := creditWorkspace(b)
				if panel == "differenced" {
					fixTransforms(dir)
				}
				command := exec.Command(binary(), "-C", dir, "run", "--offline")
				command.Env = append(os.Environ(), "GOMAXPROCS=1")
				if out, err := command.CombinedOutput(); !strings.Contains(string(out), "computed 154696 fits") {
					b.Fatalf("%v\n%s", err, out)
				}
				state = command.ProcessState
			}
			spent := costOf(state)
			ours := spent.cpu.Seconds()
			b.ReportMetric(ours, "cpu-s")
			b.ReportMetric(ours/fits*1e6, "cpu-µs/fit")
			b.ReportMetric(spent.peakMB, "peak-MB")
			for _, python := range []string{"python3", "/usr/bin/python3"} {
				peer := exec.Command(python, "-c", varScript)
				peer.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
				if out, err := peer.Output(); err == nil {
					theirs := testkit.Float(strings.TrimSpace(string(out)))
					b.ReportMetric(theirs*1e6, "statsmodels-cpu-µs/fit")
					b.ReportMetric(theirs*fits/ours, "times-as-fast")
					return
				}
			}
			b.Log("statsmodels is absent, so there is no ratio")
		})
	}
}
