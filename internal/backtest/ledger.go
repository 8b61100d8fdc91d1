package backtest

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"encoding/hex"
	"slices"
	"strings"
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

// each calls scan on every row of a query. The rows take a moment, and much longer if the driver watches for an interrupt at each.
func (l ledger) each(ctx context.Context, scan func(*sql.Rows) error, query string, args ...any) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	rows, err := l.store.DB().QueryContext(context.WithoutCancel(ctx), query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for n := 1; rows.Next(); n++ {
		if err = scan(rows); err == nil && n%1024 == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return rows.Err()
}

// keyList returns the keys as a JSON array, for json_each.
func keyList(keys []models.Key) string {
	list := append(make([]byte, 0, 67*len(keys)+2), '[')
	for i := range keys {
		if i > 0 {
			list = append(list, ',')
		}
		list = append(hex.AppendEncode(append(list, '"'), keys[i][:]), '"')
	}
	return string(append(list, ']'))
}

// records returns by model the newest record at the origin, and the newest that is live.
func (l ledger) records(ctx context.Context, origin series.Date) (last, live map[string]record, err error) {
	last, live = map[string]record{}, map[string]record{}
	var basis, key sql.RawBytes
	r := record{origin: origin}
	into := []any{&r.model, &basis, &r.head, &key, &r.failure}
	return last, live, l.each(ctx, func(rows *sql.Rows) error {
		err := rows.Scan(into...)
		r.key, r.basis = models.Key{}, parseBasis(string(basis))
		copy(r.key[:], key)
		if last[r.model] = r; r.basis == series.Live {
			live[r.model] = r
		}
		return err
	}, `SELECT model, basis, head, fit_key, coalesce(failure, '') FROM records WHERE study = ? AND origin = ? ORDER BY id`, l.study, origin.String())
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
	for i := range slots {
		if s := &slots[i]; s.needsFit(false) {
			wanting = append(wanting, s)
		}
	}
	if len(wanting) == 0 {
		return nil
	}
	slices.SortFunc(wanting, func(a, b *slot) int { return bytes.Compare(a.key[:], b.key[:]) }) // as each batch was stored
	keys := make([]models.Key, len(wanting))
	for i, s := range wanting {
		keys[i] = s.key
	}
	var i, attempts int64
	var outcome models.Outcome
	outcomes, into := make([]models.Outcome, len(wanting)), []any{&i, &outcome.Failure, &outcome.Forecast, &outcome.Details, &attempts}
	return l.each(ctx, func(rows *sql.Rows) error {
		err := rows.Scan(into...)
		outcomes[i] = outcome
		wanting[i].outcome, wanting[i].attempts = &outcomes[i], int(attempts)
		return err
	}, `SELECT k.key, coalesce(f.failure, ''), iif(?2, f.forecast, NULL), iif(?3, f.details, NULL),
			iif(f.failure IS NULL, 0, (SELECT count(*) FROM fits WHERE key = f.key AND failure = f.failure AND instr(program, ?4) = 1))
		FROM json_each(?1) k CROSS JOIN fits f ON f.id = (
			SELECT coalesce(min(id) FILTER (WHERE failure IS NULL), max(id)) FROM fits WHERE key = unhex(k.value))`,
		keyList(keys), depth >= withForecast, depth >= withDetails, build.This().Version+" ") // on any machine
}

// save stores fits and records in one transaction. A record is live only if it is saved on its origin day.
func (l ledger) save(ctx context.Context, now time.Time, fits []fit, records []record) error {
	stamp, today, program := vintages.Timestamp(now), series.DateOf(now), build.This().Program()
	return l.store.Write(ctx, func(tx *sql.Tx) error {
		err := insert(ctx, tx, `INSERT INTO fits (recorded_at, key, kind, version, options, program, failure, forecast, details)`,
			`?1, ?, ?, ?, ?, ?, nullif(?, ''), nullif(?, x''), nullif(?, x'')`, []any{stamp}, len(fits), func(args []any, i int) []any {
				f := &fits[i]
				return append(args, f.key[:], f.spec.Kind, f.spec.Version, f.spec.Options, cmp.Or(f.program, program), f.outcome.Failure, f.outcome.Forecast, f.outcome.Details)
			})
		if err != nil {
			return err
		}
		days := map[series.Date]any{}
		return insert(ctx, tx, `INSERT INTO records (study, recorded_at, origin, model, basis, head, fit_key, failure)`,
			`?1, ?2, ?, ?, ?, ?, nullif(?, zeroblob(32)), nullif(?, '')`, []any{l.study, stamp}, len(records), func(args []any, i int) []any {
				r, basis := &records[i], records[i].basis
				if r.origin != today {
					basis = min(basis, series.RealTime)
				}
				if days[r.origin] == nil {
					days[r.origin] = r.origin.String()
				}
				return append(args, days[r.origin], r.model, basis.String(), r.head, r.key[:], r.failure)
			})
	})
}

// insert adds n rows in order, many to a statement. A row's values begin with the common ones, which are numbered.
func insert(ctx context.Context, tx *sql.Tx, head, values string, common []any, n int, row func(args []any, i int) []any) error {
	const most = 32
	statement := func(rows int) string {
		return head + " VALUES (" + values + strings.Repeat("), ("+values, rows-1) + ")"
	}
	full, single, args := statement(most), statement(1), common
	for i := 0; i < n; {
		text, end := full, i+most
		if end > n {
			text, end = single, i+1
		}
		for args = args[:len(common)]; i < end; i++ {
			args = row(args, i)
		}
		if _, err := tx.ExecContext(ctx, text, args...); err != nil {
			return err
		}
	}
	return nil
}

// A stamp is what the store says of a fit besides its outcome.
type stamp struct {
	spec                             models.Spec
	program, recordedAt, errorOutput string
}

// stamps returns that of each fit, if it is stored and succeeded.
func (l ledger) stamps(ctx context.Context, fits []models.Key) ([]stamp, error) {
	stamps := make([]stamp, len(fits))
	return stamps, l.each(ctx, func(rows *sql.Rows) error {
		var i int
		var s stamp
		var outcome models.Outcome
		err := rows.Scan(&i, &s.spec.Kind, &s.spec.Version, &s.spec.Options, &s.program, &s.recordedAt, &outcome.Details)
		if outcome.Details != nil {
			details, _ := outcome.ReadDetails() // an audit reports those that are damaged
			s.errorOutput = details.ErrorOutput
		}
		stamps[i] = s
		return err
	}, `SELECT k.key, f.kind, f.version, f.options, f.program, f.recorded_at, iif(f.kind = ?2, f.details, NULL)
		FROM json_each(?1) k CROSS JOIN fits f ON f.id = (SELECT min(id) FROM fits WHERE key = unhex(k.value) AND failure IS NULL)`, keyList(fits), models.CommandKind)
}

// has is a [Held].
func (l ledger) has(ctx context.Context, key []byte) (has bool) {
	return l.store.DB().QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM fits WHERE key = ?)", key).Scan(&has) == nil && has
}
