//go:build unix

package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// rowsPerSeries is 100 vintages of 200 months on average.
const rowsPerSeries = 20_000

// simulate writes the hardest table for the store: every value is unrounded, and revised in every vintage.
func simulate(path string, rows int) {
	file := testkit.Must(os.Create(path))
	defer file.Close()
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	out.WriteString("series,period,vintage,value\n")
	for name := range rows / rowsPerSeries {
		for v := range 100 {
			vintage := series.NewDate(2018, 1+v, 15).String()
			for month := range 150 + v + v/50 {
				fmt.Fprintf(out, "simulated_%d,%s,%s,%v\n", name, series.Monthly.Period(2000*12+month), vintage, 100+50*random.Float64())
			}
		}
	}
	testkit.Must(0, out.Flush())
}

// BenchmarkImport runs the real binary, so that the peak is that of the whole process, SQLite included.
func BenchmarkImport(b *testing.B) {
	binary()
	for _, rows := range []int{1_000_000, 2_500_000, 5_000_000, 10_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			table := filepath.Join(b.TempDir(), "simulated.csv")
			simulate(table, rows)
			var peak float64
			for b.Loop() {
				dir := b.TempDir()
				write(dir, "vindima.toml", "")
				peak = max(peak, spend(b, dir, "import", table).peakMB)
			}
			b.ReportMetric(peak, "peak-MB")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
		})
	}
}
