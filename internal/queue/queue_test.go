package queue

import (
	"bytes"
	"context"
	"log/slog"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/build"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/postgres"
	"github.com/vindima/vindima/series"
)

// A rig is a database, and the log of all that use it.
type rig struct {
	testing.TB
	postgres.Database
	address Address
	mu      sync.Mutex
	said    bytes.Buffer
}

func newRig(t testing.TB) *rig {
	db := postgres.New(t)
	return &rig{TB: t, Database: db, address: testkit.Must(ParseAddress(string(db)))}
}

func (r *rig) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.said.Write(p)
}

func (r *rig) log() *slog.Logger { return slog.New(slog.NewTextHandler(r, nil)) }

func (r *rig) await(what string, holds func() bool) {
	r.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("gave up waiting for %s; the log has:\n%s", what, &r.said)
		}
	}
}

func (r *rig) awaitText(text string) {
	r.Helper()
	r.await(text, func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return strings.Contains(r.said.String(), text)
	})
}

func (r *rig) awaitRows(n int, from string) {
	r.Helper()
	r.await(from, func() bool { return r.Count(from) == n })
}

// background runs f until the test ends.
func (r *rig) background(f func(context.Context) error) {
	var wg sync.WaitGroup
	r.Cleanup(wg.Wait)
	wg.Go(func() {
		if err := f(r.Context()); err != nil && r.Context().Err() == nil {
			r.Error(err)
		}
	})
}

func (r *rig) worker() {
	r.background(Worker{Address: r.address, Jobs: 1, Log: r.log()}.Run)
}

type result struct {
	models.Outcome
	program string
}

// handOut starts a coordinator, and returns its results. They end when it does.
func (r *rig) handOut(limit time.Duration, all ...backtest.Job) <-chan result {
	jobs, results := make(chan backtest.Job, len(all)), make(chan result, 2*len(all))
	for _, job := range all {
		jobs <- job
	}
	close(jobs)
	c := testkit.Must(Connect(r.Context(), r.address, 0, r.log()))
	r.background(func(ctx context.Context) error {
		defer close(results)
		defer c.Close()
		return c.Compute(ctx, backtest.Handout{
			Jobs: jobs, Limit: limit, Stored: func(context.Context, []byte) bool { return false },
			Done: func(_ backtest.Job, outcome models.Outcome, program string) { results <- result{outcome, program} },
		})
	})
	return results
}

func newJob(spec models.Spec, values ...float64) backtest.Job {
	task := models.Task{Spec: spec, Inputs: models.NewInputs([]series.Series{testkit.Series("2000-01", values...)}, []int{2})}
	return backtest.Job{Task: task, Key: task.Key()}
}

func meanOf(values ...float64) backtest.Job {
	return newJob(testkit.Must(models.NewSpec("mean", nil)), values...)
}

func (r *rig) sameAsLocal(got result, job backtest.Job) {
	r.Helper()
	if want := (result{testkit.Must(backtest.Compute(r.Context(), job, 0)), build.This().Program()}); !reflect.DeepEqual(got, want) {
		r.Errorf("got %+v, want %+v", got, want)
	}
}

func TestFailuresAndLimitsTravel(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.worker()
	tooShort := meanOf(1)
	got := <-r.handOut(0, tooShort)
	if r.sameAsLocal(got, tooShort); got.Failure == "" {
		t.Error("the fit did not fail")
	}
	values := make([]float64, 200)
	for i := range values {
		values[i] = float64(i * i % 17)
	}
	if got := <-r.handOut(time.Millisecond, newJob(testkit.Must(models.NewSpec("tvpvar", nil)), values...)); !strings.Contains(got.Failure, "time limit of 1ms") {
		t.Errorf("past its limit, the fit gave %q", got.Failure)
	}
}

func TestWorkerOfAnotherVersionTakesNoJob(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.worker()
	r.awaitRows(1, "vindima_workers")
	r.Exec("UPDATE vindima_workers SET program = 'v0.1.0 go1.26 arm64 go'")
	known := meanOf(1, 2, 4)
	r.sameAsLocal(<-r.handOut(0, newJob(models.Spec{Kind: "mean", Version: 99, Options: "{}"}, 1, 2, 4), known), known)
	r.awaitText("no worker that is alive takes version 99 of mean")
	r.awaitText("may differ from local ones")
	if r.Count("river_job WHERE attempt = 0") != 1 {
		t.Error("the job was taken")
	}
}

func TestJobThatIsNotUnderstoodGivesNoForecast(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	swapped, newer, gone := meanOf(1, 2, 4), meanOf(1, 2, 5), meanOf(1, 2, 6)
	swapped.Task.Inputs = newer.Task.Inputs
	newer.Task.Spec.Options = `{"window":0,"trim":0.1}`
	newer.Key = newer.Task.Key()
	results := r.handOut(0, swapped, newer, gone)
	r.awaitRows(3, "river_job")
	r.Exec(`UPDATE river_job SET attempt = max_attempts - 2;
		DELETE FROM vindima_inputs WHERE hash = (SELECT decode(args->>'inputs', 'base64') FROM river_job ORDER BY id DESC LIMIT 1)`)
	r.worker()
	var failures string
	for got := range results {
		if failures += got.Failure + "\n"; !strings.HasPrefix(got.Failure, backtest.GivenUp) || got.Forecast != nil {
			t.Errorf("got %+v", got)
		}
	}
	for _, want := range []string{"do not give its key", "reads the options", "no longer in the queue"} {
		if !strings.Contains(failures, want) {
			t.Errorf("%q is not in:\n%s", want, failures)
		}
	}
}

func TestFitThatKillsItsWorkersIsGivenUp(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	results := r.handOut(0, meanOf(1, 2, 4))
	r.awaitRows(1, "river_job")
	r.Exec("UPDATE river_job SET state = 'running', attempt = max_attempts, attempted_by = '{dead}', attempted_at = now() - interval '1h'")
	r.background(func(ctx context.Context) error {
		return Worker{Address: r.address, Jobs: 1, Log: r.log()}.run(ctx, &shift{lease: time.Second})
	})
	if got := <-results; !strings.HasPrefix(got.Failure, backtest.GivenUp+": the worker dead died during attempt 10") {
		t.Errorf("got %+v", got)
	}
}

func TestDatabaseThatComesBackEmpty(t *testing.T) {
	t.Parallel()
	r, job := newRig(t), meanOf(1, 2, 4)
	results := r.handOut(0, job)
	r.awaitText("no worker is alive")
	r.Exec("ALTER SCHEMA public RENAME TO lost; CREATE SCHEMA public")
	r.awaitRows(1, "river_job")
	r.worker()
	r.sameAsLocal(<-results, job)

	r.Exec("ALTER SCHEMA public RENAME TO lost_again; CREATE SCHEMA public") // under the worker this time
	r.sameAsLocal(<-r.handOut(0, job), job)
}

func TestTwoCoordinatorsShareAJobAndItsFirstResult(t *testing.T) {
	t.Parallel()
	r, job := newRig(t), meanOf(1, 2, 4)
	one, two := r.handOut(0, job), r.handOut(0, job)
	r.await("both", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return strings.Count(r.said.String(), "no worker is alive") == 2
	})
	s := &shift{db: testkit.Must(open(t.Context(), r.address, 0, r.log()))}
	defer s.db.Close()
	taken := &river.Job[order]{JobRow: &rivertype.JobRow{}}
	testkit.Must(0, s.db.QueryRow(t.Context(), "SELECT id, args FROM river_job").Scan(&taken.ID, &taken.Args))
	for _, failure := range []string{"first\x00\xff", "second"} {
		testkit.Must(0, s.deliver(t.Context(), taken, models.Outcome{Failure: failure}))
	}
	for _, results := range []<-chan result{one, two} {
		var all []string
		for got := range results {
			all = append(all, got.Failure)
		}
		if len(all) != 1 || all[0] != "first\x00\xff" {
			t.Errorf("a coordinator was given %q", all)
		}
	}
}

func TestFitIsDroppedWhenItsJobIsGone(t *testing.T) {
	t.Parallel()
	r, began, cause := newRig(t), make(chan bool, mostAttempts), make(chan error, mostAttempts)
	endless := &shift{lease: lease / 4}
	endless.compute = func(ctx context.Context, _ backtest.Job, _ time.Duration) (models.Outcome, error) {
		began <- true
		<-ctx.Done()
		cause <- context.Cause(ctx)
		return models.Outcome{}, ctx.Err()
	}
	r.background(func(ctx context.Context) error {
		return Worker{Address: r.address, Jobs: 1, Log: r.log()}.run(ctx, endless)
	})
	r.handOut(0, meanOf(1, 2, 4))
	<-began
	r.Exec("DELETE FROM river_job")
	testkit.Fails(t, <-cause, errUnwanted.Error())
}

func TestWhatWasAbandonedIsSwept(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c := testkit.Must(Connect(t.Context(), r.address, 0, r.log()))
	defer c.Close()
	r.Exec(`INSERT INTO vindima_results (ticket, key, program, delivered_at) VALUES
			('old', 'a', '', now() - interval '8 days'), ('stored', 'b', '', now()), ('awaited by another', 'c', '', now());
		INSERT INTO vindima_inputs (hash, arrow) VALUES ('old', ''), ('new', '');
		INSERT INTO river_job (queue, kind, max_attempts, args, created_at) VALUES
			('vindima', 'k', 1, '{"inputs": "b2xk"}', now() - interval '8 days'), ('vindima', 'k', 1, '{"inputs": "bmV3"}', now())`)
	c.Tidy(t.Context(), func(_ context.Context, key []byte) bool { return string(key) == "b" })
	if r.Count("river_job, vindima_inputs, vindima_results") != 1 || r.Count("vindima_inputs, vindima_results WHERE hash = 'new' AND key = 'c'") != 1 {
		t.Error("other rows are left than the newest job, its inputs, and the result that no store has")
	}
}
