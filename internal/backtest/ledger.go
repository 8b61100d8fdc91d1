package backtest

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"time"

	"github.com/vindima/vindima/internal/build"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A ledger is the store's tables of fits, and of the fit that each model of a study used at each origin.
type ledger struct {
	store *vintages.Store
	study string
}

// A record says which fit a model used at an origin, and why it gave no forecast, if so.
type record struct {
	model   string
	origin  series.Date
	basis   series.Basis
	head    int64      // the last entry of the store that the view could see
	key     models.Key // zero if there was no fit to compute
	failure string
}

// A fit is an outcome with what identifies it.
type fit struct {
	key     models.Key
	spec    models.Spec
	outcome models.Outcome
	program string // of the worker that computed it; "" for this one
}

// A depth is how much of a stored fit to read.
type depth int

const (
	failureOnly depth = iota
	withForecast
	withDetails
)

// records returns by model the newest record at the origin, and the newest that is live.
func (l ledger) records(ctx context.Context, origin series.Date) (last, live map[string]record, err error) {
	rows, err := l.store.DB().QueryContext(ctx, `SELECT model, basis, head, fit_key, coalesce(failure, '')
		FROM records WHERE study = ? AND origin = ? ORDER BY id`, l.study, origin.String())
	if err != nil {
		return nil, nil, err
	}
	defer rows.Close()
	last, live = map[string]record{}, map[string]record{}
	for rows.Next() {
		r := record{origin: origin}
		var basis, key sql.RawBytes
		if err := rows.Scan(&r.model, &basis, &r.head, &key, &r.failure); err != nil {
			return nil, nil, err
		}
		copy(r.key[:], key)
		r.basis = parseBasis(string(basis))
		if last[r.model] = r; r.basis == series.Live {
			live[r.model] = r
		}
	}
	return last, live, rows.Err()
}

// parseBasis takes a word that it does not know for the weakest basis.
func parseBasis(word string) series.Basis {
	for _, basis := range []series.Basis{series.Live, series.RealTime} {
		if basis.String() == word {
			return basis
		}
	}
	return series.Pseudo
}

// load gives each slot that lacks one its stored fit, if any: the first that succeeded, or else the last attempt.
func (l ledger) load(ctx context.Context, slots []slot, depth depth) error {
	var wanting []*slot
	var keys []string
	for i := range slots {
		if s := &slots[i]; s.needsFit(false) {
			wanting, keys = append(wanting, s), append(keys, hex.EncodeToString(s.key[:]))
		}
	}
	if len(keys) == 0 {
		return nil
	}
	list, err := json.Marshal(keys)
	if err != nil {
		return err
	}
	rows, err := l.store.DB().QueryContext(ctx, `SELECT k.key, coalesce(f.failure, ''), iif(?2, f.forecast, NULL), iif(?3, f.details, NULL),
			iif(f.failure IS NULL, 0, (SELECT count(*) FROM fits WHERE key = f.key AND failure = f.failure AND instr(program, ?4) = 1))
		FROM json_each(?1) k CROSS JOIN fits f ON f.id = (
			SELECT coalesce(min(id) FILTER (WHERE failure IS NULL), max(id)) FROM fits WHERE key = unhex(k.value))`,
		string(list), depth >= withForecast, depth >= withDetails, build.This().Version+" ") // on any machine
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var i, attempts int
		var outcome models.Outcome
		if err := rows.Scan(&i, &outcome.Failure, &outcome.Forecast, &outcome.Details, &attempts); err != nil {
			return err
		}
		wanting[i].outcome, wanting[i].attempts = &outcome, attempts
	}
	return rows.Err()
}

// save stores fits and records in one transaction. A record is live only if it is saved on its origin day.
func (l ledger) save(ctx context.Context, now time.Time, fits []fit, records []record) error {
	stamp, today, program := vintages.Timestamp(now), series.DateOf(now), build.This().Program()
	return l.store.Write(ctx, func(tx *sql.Tx) error {
		for _, f := range fits {
			_, err := tx.ExecContext(ctx, `INSERT INTO fits (key, kind, version, options, program, recorded_at, failure, forecast, details)
				VALUES (?, ?, ?, ?, ?, ?, nullif(?, ''), nullif(?, x''), nullif(?, x''))`,
				f.key[:], f.spec.Kind, f.spec.Version, f.spec.Options, cmp.Or(f.program, program), stamp, f.outcome.Failure, f.outcome.Forecast, f.outcome.Details)
			if err != nil {
				return err
			}
		}
		for _, r := range records {
			if r.origin != today {
				r.basis = min(r.basis, series.RealTime)
			}
			_, err := tx.ExecContext(ctx, `INSERT INTO records (study, origin, model, basis, head, recorded_at, fit_key, failure)
				VALUES (?1, ?2, ?3, ?4, ?5, ?6, nullif(?7, zeroblob(32)), nullif(?8, ''))`,
				l.study, r.origin.String(), r.model, r.basis.String(), r.head, stamp, r.key[:], r.failure)
			if err != nil {
				return err
			}
		}
		return nil
	})
}
