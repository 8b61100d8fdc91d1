package journal

import (
	"context"
	"database/sql"
	"encoding/json"
	"iter"
	"slices"
	"time"

	"github.com/vindima/vindima/vintages"
)

// Save adds the report as it stands, and numbers its run if that is new.
func Save(ctx context.Context, store *vintages.Store, r *Report, now time.Time) error {
	saved := *r
	err := store.Write(ctx, func(tx *sql.Tx) error {
		if saved.ID == 0 {
			if err := tx.QueryRowContext(ctx, "SELECT coalesce(max(run), 0) + 1 FROM runs").Scan(&saved.ID); err != nil {
				return err
			}
		}
		text, err := json.Marshal(saved)
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, "INSERT INTO runs (run, recorded_at, report) VALUES (?, ?, ?)", saved.ID, vintages.Timestamp(now), string(text))
		return err
	})
	if err == nil {
		r.ID = saved.ID
	}
	return err
}

// Reports goes through the runs, each as it was last saved, from the one saved last. It ends with an error, if there is one.
func Reports(ctx context.Context, store *vintages.Store) iter.Seq2[*Report, error] {
	return func(yield func(*Report, error) bool) {
		rows, err := store.DB().QueryContext(ctx, "SELECT report FROM runs r WHERE id = (SELECT max(id) FROM runs WHERE run = r.run) ORDER BY id DESC")
		if err != nil {
			yield(nil, err)
			return
		}
		defer rows.Close()
		for rows.Next() {
			var text sql.RawBytes
			r := &Report{}
			if err = rows.Scan(&text); err == nil {
				err = json.Unmarshal(text, r)
			}
			if !yield(r, err) || err != nil {
				return
			}
		}
		if err := rows.Err(); err != nil {
			yield(nil, err)
		}
	}
}

// LastServed returns when the last run that saw each of the schedules through began. One that never was is absent.
func LastServed(ctx context.Context, store *vintages.Store, schedules []string) (map[string]time.Time, error) {
	found := map[string]time.Time{}
	for r, err := range Reports(ctx, store) {
		if err != nil {
			return nil, err
		}
		for _, name := range r.Schedules {
			if _, known := found[name]; !known && slices.Contains(schedules, name) && slices.Contains([]string{Done, Partial, Failed}, r.Result) {
				found[name] = r.Started
			}
		}
		if len(found) == len(schedules) {
			break
		}
	}
	return found, nil
}
