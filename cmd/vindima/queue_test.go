//go:build unix

package main

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/postgres"
	"github.com/vindima/vindima/vintages"
)

// queuedFits are those of a queuedWorkspace: seven models at twelve origins.
const queuedFits = 84

// queuedWorkspace has a grid and a sampler on the same inputs, and a factor model with a panel.
func queuedWorkspace(t *testing.T) string {
	dir := simulatedWorkspace(t, 1)
	write(dir, "studies/s.toml", string(testkit.Must(os.ReadFile(filepath.Join(dir, "studies/s.toml"))))+
		"models.gibbs = { kind = \"tvpvar\", draws = 20, burn = 5, impulse_dates = [] }\nmodels.rw = { kind = \"rw\" }\n"+
		`models.factor = { kind = "dfm", factors = 1, panel = "others" }`)
	write(dir, "series.csv", "series,source,transform,panels\nfetched,sgs:1,,\nsimulated_2,,diff(x),others\nsimulated_3,,diff(x),others\nsimulated_4,,diff(x),others\n")
	write(dir, "2015.csv", simulatedYear(2015, 5))
	vindima(t, dir, "import", "2015.csv")
	return dir
}

// A farm is a queue, and the processes that use it.
type farm struct {
	*testing.T
	postgres.Database
}

// start has the URL come from the environment, and checks in the end that its password was not printed.
func (f farm) start(dir string, args ...string) *process {
	command := exec.CommandContext(f.Context(), binary(), args...)
	command.Env = append(os.Environ(), "VINDIMA_QUEUE="+string(f.Database))
	p := launch(command, dir)
	f.Cleanup(func() {
		if p.code(); f.Failed() || strings.Contains(p.printed(), f.Password()) {
			f.Errorf("%s printed:\n%s", args[0], p.printed())
		}
	})
	return p
}

func (f farm) worker(flags ...string) *process {
	p := f.start(f.TempDir(), append([]string{"worker", "--jobs", "1"}, flags...)...)
	f.awaitText(p, "msg=working")
	return p
}

func (f farm) awaitText(p *process, text string) {
	f.Helper()
	eventually(f.T, text, func() bool { return strings.Contains(p.printed(), text) })
}

func (f farm) awaitRows(n int, from string) {
	f.Helper()
	eventually(f.T, fmt.Sprint(n, " rows in ", from), func() bool { time.Sleep(200 * time.Millisecond); return f.Count(from) == n })
}

// stall holds each worker inside the job that it takes, as a long fit would, but at no cost.
func (f farm) stall() (release func()) { return f.Hold("BEGIN; LOCK vindima_inputs") }

func (f farm) stop(p *process) {
	f.Helper()
	if testkit.Must(0, p.Process.Signal(syscall.SIGTERM)); p.code() != 0 {
		f.Errorf("%s did not stop in good order", p.Args[1])
	}
}

// localRun holds what a queuedWorkspace publishes with no queue.
var localRun struct {
	sync.Once
	files map[string]string
}

// finished checks that the run ends well, publishes what a local one does, stores each fit once and leaves nothing behind.
func (f farm) finished(run *process) {
	f.Helper()
	if run.code() != 0 {
		f.Fatal("the run failed")
	}
	localRun.Do(func() {
		dir := queuedWorkspace(f.T)
		vindima(f.T, dir, "run", "--offline")
		localRun.files = published(dir)
	})
	if len(localRun.files) == 0 || !maps.Equal(published(run.Dir), localRun.files) {
		f.Error("what was published differs from a local run's")
	}
	store := testkit.Must(vintages.Open(f.Context(), filepath.Join(run.Dir, "vindima.db")))
	defer store.Close()
	var rows, keys int
	testkit.Must(0, store.DB().QueryRow("SELECT count(*), count(DISTINCT key) FILTER (WHERE program LIKE ?) FROM fits WHERE kind <> 'news'", // which publishing stores
		"% "+kernel.Name()).Scan(&rows, &keys))
	if rows != queuedFits || keys != queuedFits {
		f.Errorf("the store has %d fits, and %d keys with their kernels", rows, keys)
	}
	for _, table := range []string{"river_job WHERE args ? 'ticket'", "vindima_inputs", "vindima_results"} {
		if n := f.Count(table); n != 0 {
			f.Errorf("%d rows are left in %s", n, table)
		}
	}
}

func TestQueueGivesWhatALocalRunDoes(t *testing.T) {
	t.Parallel()
	f := farm{t, postgres.New(t)}
	// They race to make the tables.
	one, two := f.start(t.TempDir(), "worker"), f.start(t.TempDir(), "worker")
	f.awaitRows(2, "vindima_workers")
	f.Exec(`CREATE TABLE uploads (hash bytea);
		CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO uploads VALUES (NEW.hash); RETURN NEW; END';
		CREATE TRIGGER note BEFORE INSERT ON vindima_inputs FOR EACH ROW EXECUTE FUNCTION note();
		INSERT INTO river_job (queue, max_attempts, args, kind) VALUES ('vindima', 1, '{}', 'vindima1:var:999'), ('vindima', 1, '{}', 'vindima1:command:1')`)

	f.finished(f.start(queuedWorkspace(t), "run", "--offline"))
	if n := f.Count("uploads"); n != 24 {
		t.Errorf("the two sets of inputs of 12 origins travelled %d times", n)
	}
	if f.Count("river_job WHERE attempt = 0") != 2 {
		t.Error("a worker took a job of another version, or a command")
	}

	dir := queuedWorkspace(t)
	serve := f.start(dir, "serve", "--listen", "off")
	f.awaitText(serve, "result=done")
	testkit.Must(0, serve.Process.Signal(syscall.SIGTERM))
	if f.finished(serve); f.Count("uploads") != 48 {
		t.Error("serve did not use the queue")
	}
	f.stop(one)
	if f.stop(two); f.Count("vindima_workers") != 0 {
		t.Error("workers that have stopped are still listed")
	}
}

// ownModelWorkspace has a command beside a FAVAR grid with every method, at twelve origins. The script's forecasts show its seed, and it fails if it is given the queue's URL.
func ownModelWorkspace(t *testing.T) string {
	dir := queuedWorkspace(t)
	write(dir, "own.sh", `test -z "$VINDIMA_QUEUE" || exit 1
echo variable,period,forecast,sd
while IFS=, read -r variable period value step; do
	case $step in
	0) last=$value ;;
	[1-9]) echo "$variable,$period,$last,1.$VINDIMA_SEED" ;;
	esac
done
`)
	write(dir, "studies/s.toml", `horizons = [1, 2]
origins.releases_of = "simulated_0"
variables = { x = "diff(simulated_0)", y = "diff(simulated_1)" }
[models]
own = { kind = "command", command = ["sh", "own.sh"] }
pca = { kind = "favar", panel = "others", combinations_of = 3, grid = { factors = [1, 2], lags = [1, 2] } }
canonical = { kind = "favar", panel = "others", method = "canonical", candidates = "k", grid = { factors = [1, 2], align = ["lags", "leads"] } }
cavar = { kind = "favar", panel = "others", method = "cavar", factors = 2 }
gibbs = { kind = "favar", panel = "others", method = "gibbs", factors = 1, draws = 40, burn = 10 }
oracle = { kind = "combine", method = "hindsight" }
`)
	return dir
}

func TestQueueWithACommandAndAFAVARGrid(t *testing.T) {
	t.Parallel()
	f, dir, local := farm{t, postgres.New(t)}, ownModelWorkspace(t), ownModelWorkspace(t)
	if refused := f.start(dir, "backfill"); refused.code() != 2 || f.Count("river_job") != 0 {
		t.Fatal("a coordinator without --allow-commands handed out a study with a command")
	}

	wary := f.worker()
	run := f.start(dir, "run", "--offline", "--allow-commands")
	f.awaitText(run, "no worker that is alive takes version 1 of command")
	f.awaitRows(12, "river_job WHERE kind = 'vindima1:command:1'")
	f.awaitRows(0, "river_job WHERE kind <> 'vindima1:command:1'")
	if f.stop(wary); f.Count("river_job WHERE attempt = 0") != 12 {
		t.Error("a worker without --allow-commands took a command")
	}

	willing := f.worker("--allow-commands")
	if run.code() != 0 {
		t.Fatal("the run failed")
	}
	f.stop(willing)
	vindima(t, local, "run", "--offline", "--allow-commands")
	if want := published(local); want["s/grids.csv"] == "" || !maps.Equal(published(dir), want) {
		t.Error("what was published differs from a local run's")
	}
	if found, all := vindima(t, dir, "audit", "--all", "--allow-commands"), storedFits(t, local); !strings.Contains(found, fmt.Sprintf(": %d equal to the bit", all)) {
		t.Errorf("the audit does not give the workers' %d fits again:\n%s", all, found)
	}
}

func TestQueueOutlivesItsWorkers(t *testing.T) {
	t.Parallel()
	f := farm{t, postgres.New(t)}
	run := f.start(queuedWorkspace(t), "run", "--offline")
	f.awaitText(run, "no worker is alive")
	f.awaitRows(queuedFits, "river_job")
	release := f.stall()
	slow := f.worker()
	f.awaitRows(1, "river_job WHERE state = 'running'")
	killed, frozen, stopped := f.worker(), f.worker(), f.worker()
	f.awaitRows(4, "river_job WHERE state = 'running'")

	f.stop(stopped)
	if n := f.Count("river_job WHERE state = 'running'"); n != 3 {
		t.Errorf("a worker was stopped, and %d jobs are running", n)
	}
	testkit.Must(0, killed.Process.Kill())
	testkit.Must(0, frozen.Process.Signal(syscall.SIGSTOP))
	f.awaitRows(2, "river_job WHERE state = 'available' AND attempt = 1") // which allows two minutes
	if f.Count("river_job WHERE state = 'running' AND errors IS NULL") != 1 {
		t.Error("the slow worker lost its job, which it had held for longer than the others")
	}
	release()
	f.finished(run)

	// The frozen worker wakes with a job that another has done.
	testkit.Must(0, frozen.Process.Signal(syscall.SIGCONT))
	f.awaitRows(2, "vindima_workers WHERE seen_at > now() - interval '10s'")
	f.stop(frozen)
	if f.stop(slow); f.Count("vindima_results") != 0 {
		t.Error("a result was delivered twice")
	}
}

func TestQueueOutlivesItsCoordinator(t *testing.T) {
	t.Parallel()
	f, dir := farm{t, postgres.New(t)}, queuedWorkspace(t)
	interrupted := f.start(dir, "backfill")
	f.awaitRows(queuedFits, "river_job")
	if testkit.Must(0, interrupted.Process.Signal(syscall.SIGINT)); interrupted.code() != 1 || f.Count("river_job") != 0 {
		t.Error("an interrupted backfill did not take its jobs back")
	}
	for range 2 {
		killed := f.start(dir, "backfill")
		f.awaitText(killed, "no worker is alive")
		f.awaitRows(queuedFits, "river_job")
		testkit.Must(0, killed.Process.Kill())
		killed.code()
	}
	worker := f.worker()
	f.awaitRows(queuedFits, "vindima_results")
	f.stop(worker)
	f.finished(f.start(dir, "run", "--offline")) // with no worker, so nothing was computed again
}

func TestQueueOutlivesItsDatabase(t *testing.T) {
	t.Parallel()
	db, crash, restart := postgres.Own(t)
	f := farm{t, db}
	run := f.start(queuedWorkspace(t), "run", "--offline")
	f.awaitRows(queuedFits, "river_job")
	defer f.stall()()
	worker := f.worker()
	f.awaitRows(1, "river_job WHERE state = 'running'")
	f.Exec("CHECKPOINT")
	crash()
	f.awaitText(run, "does not answer")
	f.awaitText(worker, "does not answer")
	restart()
	f.finished(run)
	f.stop(worker)
}

func TestQueueThatCannotBeUsed(t *testing.T) {
	t.Parallel()
	dir, nowhere := queuedWorkspace(t), "?host="+t.TempDir()
	codes := map[string]int{
		"postgres://me:s3cret@/db" + nowhere:              1,
		"postgres:///db" + nowhere + "&password=s3cret":   1,
		"postgres://me:s3cret@:port/db" + nowhere:         2,
		"postgres://me:1/s3cret@/db" + nowhere:            2,
		"postgres://me:a@s3cret@/db" + nowhere:            2,
		"postgres://me:s3cret%zz@/db" + nowhere:           2,
		"postgres://me:s3cret@/db" + nowhere + "&port=no": 2,
		"password=s3cret":                                 2,
		"":                                                2,
	}
	if server := os.Getenv("VINDIMA_TEST_POSTGRES"); server != "" {
		codes[strings.Replace(server, postgres.Database(server).Password(), "s3cret", 1)] = 1
	}
	check := func(want int, args ...string) {
		if p := start(t.Context(), dir, args...); p.code() != want || strings.Contains(p.printed(), "s3cret") {
			t.Errorf("%q ended with %d:\n%s", args, p.ProcessState.ExitCode(), p.printed())
		}
	}
	for url, want := range codes {
		check(want, "worker", "--queue", url)
		check(want, "backfill", "--queue", url)
	}
	check(2, "worker")
	check(2, "backfill", "postgres://me:s3cret@/db"+nowhere)
	check(2, "postgres:///db"+nowhere+"&password=s3cret")
	check(0, "backfill", "--queue", "off")
	if record := vindima(t, dir, "runs", "1", "--format", "json"); strings.Contains(record, "s3cret") || !strings.Contains(record, "cannot be used") {
		t.Errorf("the run was recorded as %s", record)
	}
}
