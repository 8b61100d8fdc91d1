//go:build unix

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/postgres"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A cost is what a whole process took.
type cost struct {
	cpu     time.Duration // user and system
	peakMB  float64
	printed string
}

func costOf(ended *os.ProcessState) cost {
	peak := float64(ended.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" { // which alone counts bytes
		peak *= 1024
	}
	return cost{cpu: ended.UserTime() + ended.SystemTime(), peakMB: peak / 1e6}
}

func (p *process) cost(b *testing.B) cost {
	b.Helper()
	if p.code() != 0 {
		b.Fatalf("%v:\n%s", p.Args, p.printed())
	}
	return costOf(p.ProcessState)
}

// Linux starts a child's peak at its parent's, so a fresh copy of the benchmarks stands between them and the program.
const goBetween = "-go-between"

func init() {
	if len(os.Args) > 2 && os.Args[1] == goBetween {
		command := exec.Command(os.Args[2], os.Args[3:]...)
		command.Stdout, command.Stderr = os.Stdout, os.Stderr
		_ = command.Run() // whose error is the code
		spent := costOf(command.ProcessState)
		fmt.Printf("%s %d %f", goBetween, spent.cpu, spent.peakMB)
		os.Exit(command.ProcessState.ExitCode())
	}
}

// spend runs a command that must succeed.
func spend(b *testing.B, dir string, args ...string) (spent cost) {
	b.Helper()
	p := launch(exec.Command(testkit.Must(os.Executable()), append([]string{goBetween, binary()}, args...)...), dir)
	p.cost(b)
	printed, figures, _ := strings.Cut(p.printed(), goBetween)
	testkit.Must(fmt.Sscan(figures, &spent.cpu, &spent.peakMB))
	spent.printed = printed
	return spent
}

// stage reports the cost of a command, which must print what is expected, in a folder that is made ready for it each time.
func stage(b *testing.B, name string, ready func(*testing.B) string, expected string, args ...string) {
	b.Run(name, func(b *testing.B) {
		var all cost
		for b.Loop() {
			one := spend(b, ready(b), args...)
			if all.cpu, all.peakMB = all.cpu+one.cpu, max(all.peakMB, one.peakMB); !strings.Contains(one.printed, expected) {
				b.Fatalf("%q is not in:\n%.2000s", expected, one.printed)
			}
		}
		b.ReportMetric(0, "ns/op") // which would count the setting up
		b.ReportMetric(all.cpu.Seconds()/float64(b.N), "cpu-s")
		b.ReportMetric(all.peakMB, "peak-MB")
	})
}

// BenchmarkStore varies the age of the store and the number of its series.
func BenchmarkStore(b *testing.B) {
	for _, size := range [][2]int{{500, 1}, {500, 10}, {5000, 10}} {
		b.Run(fmt.Sprintf("%dx%dy", size[0], size[1]), func(b *testing.B) {
			stage(b, "import", func(b *testing.B) string {
				dir := b.TempDir()
				write(dir, "vindima.toml", "")
				file := testkit.Must(os.Create(filepath.Join(dir, "simulated.csv")))
				archive{size[0], size[1], series.DateOf(time.Now()) - 1}.writeTable(file)
				return testkit.Must(dir, file.Close())
			}, fmt.Sprintf(",%d,%d,0,0\n", size[0], 12*size[0]*size[1]), "import", "simulated.csv", "--format", "csv")

			var dir string
			var a archive
			aged := func(*testing.B) string {
				if dir == "" {
					dir, a = agedWorkspace(b, size[0], size[1])
					a.serve(b, dir)
					spend(b, dir, "run", "--offline")
				}
				return dir
			}
			day := series.DateOf(time.Now()) - 100
			stage(b, "as-of", aged, "", "export", "--as-of", day.String(), "--output", filepath.Join(b.TempDir(), "panel.csv"))
			stage(b, "night", aged, "No news.", "run")
			stage(b, "audit", aged, "the chain is intact", "audit")
		})
	}
}

// studyWorkspace has a daily origin for each vintage. Every vintage has the last 250 days, so that every origin is the same work.
func studyWorkspace(b *testing.B, origins int, models string) string {
	const window = 250
	dir, first := b.TempDir(), series.NewDate(2000, 1, 1)
	write(dir, "studies/s.toml", `horizons = [1, 2, 3, 4]
origins.releases_of = "simulated_0"
variables = { x = "diff(simulated_0)", y = "diff(simulated_1)" }
`+models)
	batch := vintages.Batch{Kind: vintages.Import, Source: "simulated.csv", Payload: vintages.NewPayload()}
	table := []byte("series,period,vintage,value\n")
	for i := range 2 {
		random, levels := rand.New(rand.NewPCG(uint64(i), 1)), []float64{100_000}
		for range origins + window {
			levels = append(levels, levels[len(levels)-1]+float64(random.IntN(201)-100))
		}
		for v := range origins {
			r := series.Release{Name: fmt.Sprint("simulated_", i), Vintage: first + series.Date(v+window)}
			periods, values := make([]series.Period, window), append([]float64(nil), levels[v:v+window]...)
			values[window-1] += float64(random.IntN(21) - 10) // which the next vintage revises
			for t := range periods {
				periods[t] = series.Daily.PeriodOf(first + series.Date(v+t))
				table = fmt.Appendf(table, "%s,%s,%s,%v\n", r.Name, periods[t], r.Vintage, values[t])
			}
			r.Series = series.New(periods, values)
			batch.Releases = append(batch.Releases, r)
		}
	}
	testkit.Must(batch.Payload.Write(table))
	store := testkit.Must(vintages.Open(b.Context(), workspace.StorePath(dir)))
	testkit.Must(store.Append(b.Context(), time.Now(), batch))
	return testkit.Must(dir, store.Close())
}

// BenchmarkStudy varies the number of origins.
func BenchmarkStudy(b *testing.B) {
	for _, origins := range []int{500, 5000} {
		b.Run(fmt.Sprint(origins), func(b *testing.B) {
			dir := studyWorkspace(b, origins, `benchmark = "rw"
[models]
rw = { kind = "rw" }
ar = { kind = "ar", grid = { lags = [1, 2, 3, 4] } }
var = { kind = "var", lags = 2 }
pool = { kind = "combine", method = "inverse_msfe" }
`)
			stage(b, "backfill", func(b *testing.B) string { return copyOf(b, dir) }, fmt.Sprintf("\ns,%d,0,", origins), "backfill", "--format", "csv")
			spend(b, dir, "backfill")
			done := func(*testing.B) string { return dir }
			stage(b, "backfill-again", done, fmt.Sprintf(",0,%d,0\n", 6*origins), "backfill", "--format", "csv")
			stage(b, "publish", done, "", "publish")
			stage(b, "audit", done, "to the byte", "audit", "--all")
		})
	}
}

func copyOf(b *testing.B, dir string) string {
	copied := b.TempDir()
	return testkit.Must(copied, os.CopyFS(copied, os.DirFS(dir)))
}

func gridOf(kind string, windows int) string {
	list := make([]string, windows)
	for i := range list {
		list[i] = fmt.Sprint(50 + i)
	}
	return fmt.Sprintf("models.grid = { kind = %q, grid = { window = [%s] } }\n", kind, strings.Join(list, ","))
}

// BenchmarkCores gives the elapsed time on one core over that on two. Nothing else should be running.
func BenchmarkCores(b *testing.B) {
	for _, c := range []struct {
		name, stage string
		origins     int
		models      string
	}{
		{"gibbs", "backfill", 40, `models.gibbs = { kind = "tvpvar", draws = 2000, burn = 200 }`},
		{"grid", "backfill", 200, gridOf("var", 200)},
		{"grid", "publish", 200, gridOf("var", 200)},
	} {
		b.Run(c.name+"-"+c.stage, func(b *testing.B) {
			dir := studyWorkspace(b, c.origins, c.models)
			if c.stage == "publish" {
				spend(b, dir, "backfill")
			}
			var elapsed [3]float64
			for b.Loop() {
				for cores := 1; cores <= 2; cores++ {
					command := exec.Command(binary(), c.stage, "--jobs", fmt.Sprint(cores))
					command.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
					if taskset, err := exec.LookPath("taskset"); err == nil { // or SQLite would have a core of its own
						command.Path, command.Args = taskset, append([]string{"taskset", "-c", fmt.Sprint("0-", cores-1)}, command.Args...)
					}
					copied := copyOf(b, dir)
					began := time.Now()
					launch(command, copied).cost(b)
					elapsed[cores] += time.Since(began).Seconds()
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(elapsed[1]/float64(b.N), "one-core-s")
			b.ReportMetric(elapsed[2]/float64(b.N), "two-cores-s")
			b.ReportMetric(elapsed[1]/elapsed[2], "ratio")
		})
	}
}

// BenchmarkQueue gives the CPU time for each fit of a local backfill, and of each party to a queued one.
func BenchmarkQueue(b *testing.B) {
	for _, c := range []struct {
		name          string
		origins, fits int
		models        string
	}{
		{"small", 25, 5000, gridOf("mean", 200)},
		{"gibbs", 50, 50, `models.gibbs = { kind = "tvpvar", draws = 1000, burn = 10 }`},
	} {
		b.Run(c.name, func(b *testing.B) {
			dir, spent := studyWorkspace(b, c.origins, c.models), map[string]time.Duration{}
			for b.Loop() {
				db, queued := postgres.New(b), copyOf(b, dir)
				spent["local"] += spend(b, copyOf(b, dir), "backfill").cpu
				worker := start(b.Context(), dir, "worker", "--jobs", "8", "--queue", string(db))
				for db.Count("vindima_workers") != 1 {
					time.Sleep(200 * time.Millisecond)
				}
				before := db.CPU()
				spent["coordinator"] += spend(b, queued, "backfill", "--queue", string(db)).cpu
				testkit.Must(0, worker.Process.Signal(syscall.SIGTERM))
				spent["worker"] += worker.cost(b).cpu
				time.Sleep(time.Second) // for the server to count the connections that have ended
				spent["postgres"] += db.CPU() - before
				b.ReportMetric(float64(testkit.Must(os.Stat(workspace.StorePath(queued))).Size()-testkit.Must(os.Stat(workspace.StorePath(dir))).Size())/1e3/float64(c.fits), "stored-kB/fit")
			}
			b.ReportMetric(0, "ns/op")
			for party, cpu := range spent {
				b.ReportMetric(1e3*cpu.Seconds()/float64(b.N*c.fits), party+"-ms/fit")
			}
		})
	}
}
