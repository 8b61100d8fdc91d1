//go:build unix

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/loopback"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

func write(dir, name, text string) {
	testkit.Must(0, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o755))
	testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
}

// simulatedYear is twelve monthly vintages of some random walks.
func simulatedYear(year, walks int) string {
	var table strings.Builder
	table.WriteString("series,period,vintage,value\n")
	for name := range walks {
		for month := range 12 {
			random, level := rand.New(rand.NewPCG(uint64(name), 1)), 100.0
			vintage := series.NewDate(year, month+1, 15)
			for p := testkit.Period("2000-01"); p.LastDay() < vintage; p = p.Add(1) {
				level += random.NormFloat64()
				fmt.Fprintf(&table, "simulated_%d,%s,%s,%.3f\n", name, p, vintage, level+float64(month)/100)
			}
		}
	}
	return table.String()
}

// simulatedWorkspace has a study of a grid with so many windows, and one series to fetch from loopback.
func simulatedWorkspace(t *testing.T, windows int) string {
	dir, replies := t.TempDir(), t.TempDir()
	write(replies, "sgs-1.json", `[{"data":"01/01/2020","valor":"1"},{"data":"01/02/2020","valor":"2"}]`)
	server, settings := loopback.Serve(replies)
	t.Cleanup(server.Close)
	var grid []string
	for i := range windows {
		grid = append(grid, fmt.Sprint(60+i))
	}
	write(dir, "vindima.toml", settings)
	write(dir, "series.csv", "series,source\nfetched,sgs:1\n")
	write(dir, "studies/s.toml", `horizons = [1, 2]
origins.releases_of = "simulated_0"
variables = { x = "diff(simulated_0)", y = "diff(simulated_1)" }
models.var = { kind = "var", grid = { lags = [1, 2, 3, 4], window = [`+strings.Join(grid, ",")+"] } }\n")
	return dir
}

var headOfChain = regexp.MustCompile(`at entry \d+: [0-9a-f]{64}`)

// published returns everything under out/, hidden or not, but the index. That is replaced by itself, after the studies.
// The chain holds times and so differs between workspaces: its head is left out, and of the files that cite its entries only the end is kept.
func published(dir string) map[string]string {
	files, out := map[string]string{}, os.DirFS(filepath.Join(dir, "out"))
	_ = fs.WalkDir(out, ".", func(path string, entry fs.DirEntry, err error) error { // there may be no such folder
		if err == nil && !entry.IsDir() && path != "index.html" {
			text := headOfChain.ReplaceAllString(string(testkit.Must(fs.ReadFile(out, path))), "")
			if files[path] = text; strings.Contains(path, "/trail/") || strings.HasSuffix(path, "/provenance.json") {
				files[path] = text[max(0, len(text)-8):]
			}
		}
		return err
	})
	return files
}

// imported checks the whole store, and returns how many releases were imported.
func imported(t *testing.T, dir string) (releases int) {
	t.Helper()
	store := testkit.Must(vintages.Open(t.Context(), filepath.Join(dir, "vindima.db")))
	defer store.Close()
	if _, _, err := store.Verify(t.Context()); err != nil {
		t.Fatal(err)
	}
	for _, entry := range testkit.Must(store.Entries(t.Context())) {
		if entry.Kind == vintages.Import {
			releases += entry.Releases
		}
	}
	return releases
}

// A process is the program at work.
type process struct {
	*exec.Cmd
	mu     sync.Mutex
	output bytes.Buffer
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(data)
}

func (p *process) printed() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func launch(command *exec.Cmd, dir string) *process {
	p := &process{Cmd: command}
	p.Dir, p.Stdout, p.Stderr = dir, p, p
	return testkit.Must(p, p.Start())
}

func start(ctx context.Context, dir string, args ...string) *process {
	return launch(exec.CommandContext(ctx, binary(), args...), dir)
}

// code waits for the process, and returns its exit code, or −1 if it was killed.
func (p *process) code() int {
	_ = p.Wait() // whose error is the code
	return p.ProcessState.ExitCode()
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A step is a command, and what an undisturbed workspace is like after it.
type step struct {
	args     []string
	took     time.Duration
	releases int
	out      map[string]string
}

func TestAHundredKillsLoseNothing(t *testing.T) {
	t.Parallel()
	calm, files, steps := simulatedWorkspace(t, 4), t.TempDir(), []step{{out: map[string]string{}}}
	binary()
	for year := 2015; year < 2019; year++ {
		write(files, fmt.Sprint(year, ".csv"), simulatedYear(year, 30))
		for _, args := range [][]string{{"import", filepath.Join(files, fmt.Sprint(year, ".csv"))}, {"run"}} {
			began := time.Now()
			vindima(t, calm, args...)
			steps = append(steps, step{args, time.Since(began), imported(t, calm), published(calm)})
		}
	}
	random, kills := rand.New(rand.NewPCG(9, 9)), map[string]int{}
	for kills["import"] < 50 || kills["run"] < 50 {
		dir := simulatedWorkspace(t, 4)
		for i, after := range steps[1:] {
			for before, attempt, acknowledged := steps[i], 0, false; !acknowledged; attempt++ {
				p := start(t.Context(), dir, after.args...)
				if attempt < 14 && kills[after.args[0]] < 50 { // each is later than the last, so that they cover the command
					time.Sleep(time.Duration((float64(attempt) + random.Float64()) / 14 * float64(after.took)))
					_ = p.Process.Signal(syscall.SIGKILL) // it may have ended
				}
				if code := p.code(); code > 0 {
					t.Fatalf("%v, after a kill, ended with %d:\n%s", after.args, code, p.printed())
				} else if acknowledged = code == 0; !acknowledged {
					kills[after.args[0]]++
				}
				releases, out := imported(t, dir), published(dir)
				if releases != after.releases && (acknowledged || releases != before.releases) {
					t.Fatalf("%v left %d releases, between %d and %d", after.args, releases, before.releases, after.releases)
				}
				if !maps.Equal(out, after.out) && (acknowledged || !maps.Equal(out, before.out)) {
					t.Fatalf("%v left an out/ that is neither the old nor the new one", after.args)
				}
			}
		}
		vindima(t, calm, "export", "-o", "all.csv")
		vindima(t, dir, "export", "-o", "all.csv")
		if !bytes.Equal(testkit.Must(os.ReadFile(filepath.Join(calm, "all.csv"))), testkit.Must(os.ReadFile(filepath.Join(dir, "all.csv")))) {
			t.Fatal("the vintages differ from those of the undisturbed workspace")
		}
	}
	t.Logf("kills: %v", kills)
}

func storedFits(t *testing.T, dir string) (n int) {
	store := testkit.Must(vintages.Open(t.Context(), filepath.Join(dir, "vindima.db")))
	defer store.Close()
	err := store.DB().QueryRow("SELECT count(*) FROM fits").Scan(&n)
	return testkit.Must(n, err)
}

func TestDuringARunAndAfterASignal(t *testing.T) {
	dir := simulatedWorkspace(t, 100)
	// Every day is an origin, and a thousand models make each take long to plan, so the run outlasts the test.
	long := strings.NewReplacer(`releases_of = "simulated_0"`, `every = "day"`, "[1, 2, 3, 4]", "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]")
	write(dir, "studies/s.toml", long.Replace(string(testkit.Must(os.ReadFile(filepath.Join(dir, "studies/s.toml"))))))
	write(dir, "2015.csv", simulatedYear(2015, 2))
	write(dir, "2016.csv", simulatedYear(2016, 2))
	vindima(t, dir, "import", "2015.csv")

	run := start(t.Context(), dir, "run")
	eventually(t, "the newest origin", func() bool { return storedFits(t, dir) >= 1000 })
	vindima(t, dir, "show", "simulated_0")
	vindima(t, dir, "import", "2016.csv")
	vindima(t, dir, "backup", "vindima.copy")
	if status := vindima(t, dir, "status", "--format", "csv"); !strings.Contains(status, "\ncurrent_run,1,") {
		t.Errorf("the status is\n%s", status)
	}
	if second := start(t.Context(), dir, "backfill"); second.code() != 1 || !strings.Contains(second.printed(), "another vindima is running") {
		t.Errorf("a second run printed %s", second.printed())
	}
	testkit.Must(0, run.Process.Signal(syscall.SIGTERM))
	if run.code() != 1 || !strings.Contains(run.printed(), "interrupted") || len(published(dir)) > 0 {
		t.Errorf("the run printed %s", run.printed())
	}
	if status := start(t.Context(), dir, "status"); status.code() != 3 || !strings.Contains(status.printed(), "interrupted (manual)") {
		t.Errorf("the status is\n%s", status.printed())
	}

	// The copy is whole, and the next run computes only what the first did not.
	copied := t.TempDir()
	testkit.Must(0, os.Rename(filepath.Join(dir, "vindima.copy"), filepath.Join(copied, "vindima.db")))
	if n := imported(t, copied); n != 48 {
		t.Errorf("the copy has %d releases", n)
	}
	write(dir, "studies/s.toml", strings.Replace(string(testkit.Must(os.ReadFile(filepath.Join(dir, "studies/s.toml")))), `every = "day"`, "dates = [2015-12-15]", 1))
	if again := vindima(t, dir, "backfill", "--format", "csv"); !strings.Contains(again, "\ns,1,0,1000,0,1000,0\n") {
		t.Errorf("the next backfill gave\n%s", again)
	}
}

// refused checks that each command fails, says why, and changes nothing.
func refused(t *testing.T, dir, remedy string, run func(args ...string) *process) {
	t.Helper()
	releases, out := imported(t, dir), published(dir)
	for _, args := range [][]string{{"import", "2016.csv"}, {"run"}, {"backup", "copy.db"}} {
		if p := run(args...); p.code() != 1 || !strings.Contains(p.printed(), remedy) {
			t.Errorf("%v ended with %d:\n%s", args, p.ProcessState.ExitCode(), p.printed())
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "copy.db")); !errors.Is(err, fs.ErrNotExist) || imported(t, dir) != releases || !maps.Equal(published(dir), out) {
		t.Error("something was changed")
	}
}

func troubledWorkspace(t *testing.T) string {
	dir := simulatedWorkspace(t, 50)
	write(dir, "2015.csv", simulatedYear(2015, 2))
	write(dir, "2016.csv", simulatedYear(2016, 100))
	vindima(t, dir, "import", "2015.csv")
	vindima(t, dir, "run")
	return dir
}

// A limit on the size of files makes writes fail part-way as a full disk does, and needs no privilege.
func TestFullDisk(t *testing.T) {
	t.Parallel()
	dir := troubledWorkspace(t)
	for _, blocks := range []string{"1", "200"} {
		refused(t, dir, "space", func(args ...string) *process {
			return launch(exec.Command("sh", append([]string{"-c", "ulimit -f " + blocks + `; exec "$0" "$@"`, binary()}, args...)...), dir)
		})
	}
	vindima(t, dir, "import", "2016.csv")
	vindima(t, dir, "run")
}

func TestReadOnlyFolder(t *testing.T) {
	t.Parallel()
	dir := troubledWorkspace(t)
	var account *syscall.Credential
	if os.Getuid() == 0 { // whom no permission stops
		account = &syscall.Credential{Uid: 65534, Gid: 65534}
		for _, folder := range []string{filepath.Dir(dir), filepath.Dir(binary())} {
			testkit.Must(0, os.Chmod(folder, 0o755))
		}
	}
	refused(t, dir, "you may write", func(args ...string) *process {
		testkit.Must(0, os.Chmod(dir, 0o555))
		defer func() { testkit.Must(0, os.Chmod(dir, 0o755)) }()
		command := exec.Command(binary(), args...)
		command.SysProcAttr = &syscall.SysProcAttr{Credential: account}
		p := launch(command, dir)
		p.code()
		return p
	})
	vindima(t, dir, "run")
}
