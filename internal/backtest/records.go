package backtest

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/series"
)

// FalseLive describes the study's records that say live, and were not made on their origin day from what was recorded by then.
func (b *Backtest) FalseLive(ctx context.Context) (found []string, err error) {
	err = b.ledger.each(ctx, func(rows *sql.Rows) error {
		var model, origin, saved, seen string
		if err := rows.Scan(&model, &origin, &saved, &seen); err != nil {
			return err
		}
		if dayOf(saved) != origin {
			found = append(found, fmt.Sprintf("%s at %s is recorded as live, but on %s", model, origin, dayOf(saved)))
		} else if seen == "" || dayOf(seen) > origin {
			found = append(found, fmt.Sprintf("%s at %s is recorded as live, but from an entry that the store did not have on that day", model, origin))
		}
		return nil
	}, `SELECT min(r.model), r.origin, r.recorded_at, coalesce(e.recorded_at, '') FROM records r LEFT JOIN entries e ON e.id = r.head
		WHERE r.study = ? AND r.basis = ? GROUP BY r.origin, r.recorded_at, r.head`, b.study.Name, series.Live.String())
	return found, err
}

func dayOf(timestamp string) string {
	moment, err := time.Parse(time.RFC3339, timestamp)
	if err != nil {
		return timestamp
	}
	return series.DateOf(moment).String()
}

// Tried counts what the store has seen of a study besides its present models.
type Tried struct {
	Options int `json:"options"` // models that the study no longer has, by name, kind and options
	Inputs  int `json:"inputs"`  // further times that a model with unchanged options was given other inputs by the study
	Studies int `json:"studies"` // other studies that have been run on the store
}

// Tried goes by the records, which show a change of variables or horizons only if the store was the same before and after.
func (b *Backtest) Tried(ctx context.Context) (t Tried, err error) {
	present := make(map[string]models.Spec, len(b.study.Models))
	for _, m := range b.study.Models {
		present[m.Name] = m.Spec
	}
	err = b.ledger.each(ctx, func(rows *sql.Rows) error {
		var name string
		var spec models.Spec
		var inputs int
		err := rows.Scan(&name, &spec.Kind, &spec.Options, &inputs)
		if now := present[name]; now.Kind != spec.Kind || now.Options != spec.Options {
			t.Options++
		}
		t.Inputs += inputs - 1
		return err
	}, `SELECT model, kind, options, max(inputs) FROM (
			SELECT r.model, f.kind, f.options, count(DISTINCT r.fit_key) AS inputs
			FROM records r CROSS JOIN fits f ON f.id = (SELECT min(id) FROM fits WHERE key = r.fit_key)
			WHERE r.study = ? GROUP BY r.model, f.kind, f.version, f.options, r.origin, r.head)
		GROUP BY model, kind, options`, b.study.Name)
	if err == nil {
		err = b.ledger.store.DB().QueryRowContext(ctx, "SELECT count(DISTINCT study) FROM records WHERE study <> ?", b.study.Name).Scan(&t.Studies)
	}
	return t, err
}
