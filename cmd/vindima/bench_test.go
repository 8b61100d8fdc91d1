//go:build unix

package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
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
	program := binary()
	for _, rows := range []int{1_000_000, 2_500_000, 5_000_000, 10_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			table := filepath.Join(b.TempDir(), "simulated.csv")
			simulate(table, rows)
			var peak int64
			for b.Loop() {
				dir := b.TempDir()
				testkit.Must(0, os.WriteFile(filepath.Join(dir, "vindima.toml"), nil, 0o600))
				command := exec.Command(program, "-C", dir, "import", table)
				if out, err := command.CombinedOutput(); err != nil {
					b.Fatalf("%v\n%s", err, out)
				}
				peak = max(peak, command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
			}
			if runtime.GOOS != "darwin" { // which alone counts bytes
				peak *= 1024
			}
			b.ReportMetric(float64(peak)/1e6, "peak-MB")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
		})
	}
}
