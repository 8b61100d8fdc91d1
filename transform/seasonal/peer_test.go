package seasonal

import (
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/arima"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

const peerProgram = "x13as"

// panel returns the monthly series of the panel BRGDP, of the R package nowcasting.
func panel(t testing.TB) map[string]series.Series {
	rows := testkit.ReadCSV(testkit.Shared(t, "reference/dfm/base_full.csv"))
	all := map[string]series.Series{}
	for name := range rows[0] {
		if name == "date" {
			continue
		}
		column := make([]float64, len(rows))
		for i, row := range rows {
			if column[i] = math.NaN(); row[name] != "" {
				column[i] = testkit.Float(row[name])
			}
		}
		all[name] = testkit.Series(rows[0]["date"], column...)
	}
	return all
}

// writeSpec returns a new folder with an automatic run of X-13, which saves four tables and prints none.
func writeSpec(t testing.TB, x series.Series, regression, method string) string {
	var data strings.Builder
	for _, v := range values(x) {
		fmt.Fprintln(&data, strconv.FormatFloat(v, 'f', -1, 64))
	}
	tables := map[string]string{methodX11: "d10 d11 d12 d13", methodSEATS: "s10 s11 s12 s13"}[method]
	spec := fmt.Sprintf("series{start=%d.%d period=12 data=(\n%s)}\ntransform{function=auto}\nautomdl{}\n%s\n%s{save=(%s)}\n",
		x.First().Index()/12, x.First().Index()%12+1, &data, regression, method, tables)
	dir := t.TempDir()
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "run.spc"), []byte(strings.ReplaceAll(spec, "{", "{print=none ")), 0o600))
	return dir
}

func runPeer(t testing.TB, dir string, flags ...string) {
	command := exec.CommandContext(t.Context(), peerProgram, append([]string{"run"}, flags...)...)
	command.Dir = dir
	if out, err := command.CombinedOutput(); err != nil || strings.Contains(string(out), "ERROR") {
		t.Skipf("%s failed: %v\n%s", peerProgram, err, out)
	}
}

// readPeer returns a file of a run, as the rest of each line by what precedes the separator.
func readPeer(dir, extension, separator string) map[string]string {
	lines := map[string]string{}
	for line := range strings.Lines(string(testkit.Must(os.ReadFile(filepath.Join(dir, "run."+extension))))) {
		key, value, _ := strings.Cut(line, separator)
		lines[key] = strings.Join(strings.Fields(value), " ")
	}
	return lines
}

// BenchmarkAgreement reports how the automatic choices differ from X-13's, on the panel's
// positive series of ten years or more with no gap. Neither has calendar terms.
func BenchmarkAgreement(b *testing.B) {
	if _, err := exec.LookPath(peerProgram); err != nil {
		fmt.Println(peerProgram, "is not on the PATH, so there is nothing to compare with")
		b.SkipNow()
	}
	all := panel(b)
	var count, sameTransform, sameOrder, alike float64
	var excess, means, worsts []float64
	for _, name := range slices.Sorted(maps.Keys(all)) {
		x := all[name]
		if y := values(x); len(y) < 120 || !(slices.Min(y) > 0) {
			continue
		}
		dir := writeSpec(b, x, "outlier{types=all}", methodX11)
		runPeer(b, dir, "-s")
		r, summary, table := testkit.Must(Adjust(x, options("calendar", none))), readPeer(dir, "udg", ":"), readPeer(dir, "d11", "\t")
		want := make([]float64, x.Len())
		for t := range want {
			want[t] = testkit.Float(table[strings.Replace(x.Period(t).String(), "-", "", 1)])
		}
		own, other := testkit.Must(arima.ParseOrder(entry(b, r, "arima").Text)), testkit.Must(arima.ParseOrder(summary["arimamdl"]))
		mean, worst := distance(values(r.Adjusted), want)
		difference := entry(b, r, "aicc").Value - testkit.Float(summary["aicc"])
		fmt.Printf("%-24s %-15s X-13 %-15s AICC %+7.1f, adjusted series off by %.2f%% on average, %.2f%% at most\n", name, own, other, difference, 100*mean, 100*worst)
		count++
		if r.Multiplicative == strings.HasPrefix(summary["aictrans"], "Log") {
			sameTransform++
		}
		if own == other {
			sameOrder++
			continue
		}
		means, worsts = append(means, 100*mean), append(worsts, 100*worst)
		if own.D == other.D && own.SD == other.SD {
			alike, excess = alike+1, append(excess, difference)
		}
	}
	for unit, v := range map[string]float64{
		"series": count, "same-transform": sameTransform, "same-order": sameOrder, "other-order-same-differences": alike,
		"their-median-AICC-excess": median(excess), "other-order-median-mean-%": median(means), "other-order-median-worst-%": median(worsts), "ns/op": 0,
	} {
		b.ReportMetric(v, unit)
	}
}
