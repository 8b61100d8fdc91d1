package queue

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/vindima/vindima/internal/build"
)

// remindEvery is how often a coordinator repeats that it has no worker.
const remindEvery = 5 * time.Minute

// A crew is what a coordinator knows, and has said, of the workers that are alive.
type crew struct {
	cores    int
	want     string // as last said
	said     time.Time
	programs []string // that differ from the coordinator's, and were said to
}

// muster counts the workers, and says so if fits are waiting that none of them would take.
func (r *round) muster(ctx context.Context) error {
	unserved := map[string]bool{}
	for _, job := range r.waiting {
		unserved[order{Model: job.Task.Spec.Kind, Version: job.Task.Spec.Version}.Kind()] = true
	}
	rows, _ := r.db.Query(ctx, "SELECT id, program, kinds, cores FROM vindima_workers WHERE seen_at >= now() - $1::interval", lease)
	var id, program string
	var kinds []string
	var cores, all int
	crew, own := &r.crew, build.This().Program()
	_, err := pgx.ForEachRow(rows, []any{&id, &program, &kinds, &cores}, func() error {
		all += cores
		for _, kind := range kinds {
			delete(unserved, kind)
		}
		if program != own && !slices.Contains(crew.programs, program) {
			crew.programs = append(crew.programs, program)
			r.db.log.Warn(fmt.Sprintf("the worker %s is %q and this is %q, so its fits may differ from local ones by rounding, and its random draws with them", id, program, own))
		}
		return nil
	})
	if err != nil {
		return err
	}
	want := describeWant(r.db.address, all, slices.Sorted(maps.Keys(unserved)))
	switch {
	case want != "" && (want != crew.want || time.Since(crew.said) >= remindEvery):
		r.db.log.Warn(want)
		crew.said = time.Now()
	case want == "" && crew.want != "":
		r.db.log.Info("the fits have a worker now")
	}
	crew.cores, crew.want = all, want
	return nil
}

func describeWant(address Address, cores int, unserved []string) string {
	switch {
	case len(unserved) == 0:
		return ""
	case cores == 0:
		return fmt.Sprintf("no worker is alive on the queue at %s; the fits wait until you start one with `vindima worker --queue URL`", address)
	}
	for i, kind := range unserved {
		unserved[i] = describeKind(kind)
	}
	return fmt.Sprintf("no worker that is alive takes %s; those fits wait for a worker of this version of vindima, with --allow-commands if they are commands", strings.Join(unserved, " or "))
}
