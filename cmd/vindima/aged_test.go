//go:build unix

package main

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// An archive is so many simulated monthly series, fetched every night for so many years up to its last.
type archive struct {
	series, years int
	last          series.Date
}

func (a archive) name(i int) string { return fmt.Sprint("simulated_", i) }

func (a archive) first() series.Date { return a.last - series.Date(365*a.years) + 1 }

// newest is the last period of a series that is out on a day. Each is released on a day of its own.
func (a archive) newest(i int, day series.Date) series.Period {
	year, month, _ := (day - series.Date(i%28)).Civil()
	return series.Monthly.Period(12*year + month - 2)
}

// release has the same start at any age, sixteen years before the last night, and revises its last three months.
func (a archive) release(i int, newest series.Period) series.Series {
	random, level := rand.New(rand.NewPCG(uint64(i), 1)), 200.0
	var periods []series.Period
	var values []float64
	for p := a.newest(0, a.last).Add(-16 * 12); p.Compare(newest) <= 0; p = p.Add(1) {
		level += random.NormFloat64()
		periods, values = append(periods, p), append(values, math.Round(100*level+10*float64(max(0, 3+p.Index()-newest.Index())))/100)
	}
	return series.New(periods, values)
}

// sgsReply is a release as the central bank's service writes it.
func sgsReply(s series.Series) []byte {
	reply := []byte("[")
	for t := range s.Len() {
		month := s.Period(t).Index()
		reply = append(reply, `{"data":"01/`...)
		reply = append(reply, byte('0'+(month%12+1)/10), byte('0'+(month%12+1)%10), '/')
		reply = append(strconv.AppendInt(reply, int64(month/12), 10), `","valor":"`...)
		reply = append(strconv.AppendFloat(reply, s.Value(t), 'f', -1, 64), `"},`...)
	}
	return append(reply[:len(reply)-1], ']')
}

// serve answers on loopback what the last night had, and points the workspace there.
func (a archive) serve(b *testing.B, dir string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var code int
		testkit.Must(fmt.Sscanf(r.URL.Path, "/dados/serie/bcdata.sgs.%d/", &code))
		_, _ = w.Write(sgsReply(a.release(code-1, a.newest(code-1, a.last))))
	}))
	b.Cleanup(server.Close)
	write(dir, "vindima.toml", fmt.Sprintf("[sources.sgs]\nurl = %q\ninterval = \"0s\"\n[sources.sgs_soap]\nurl = %[1]q\n", server.URL))
}

// writeTable writes the archive's monthly vintages as one CSV file.
func (a archive) writeTable(w io.Writer) {
	testkit.Must(io.WriteString(w, "series,period,vintage,value\n"))
	for i := range a.series {
		var rows []byte
		for month := a.newest(i, a.last).Add(1 - 12*a.years); month.Compare(a.newest(i, a.last)) <= 0; month = month.Add(1) {
			s, name, vintage := a.release(i, month), a.name(i)+",", ","+(month.LastDay()+1).String()+","
			for t := range s.Len() {
				rows = append(append(append(rows, name...), s.Period(t).String()...), vintage...)
				rows = append(strconv.AppendFloat(rows, s.Value(t), 'f', -1, 64), '\n')
			}
		}
		testkit.Must(w.Write(rows))
	}
}

// agedWorkspace returns one that holds the archive, with a record of each night's run. It is kept under $SCALE_STORES, if that is set.
func agedWorkspace(b *testing.B, count, years int) (string, archive) {
	a, folder := archive{count, years, series.DateOf(time.Now()) - 1}, os.Getenv("SCALE_STORES")
	if folder == "" {
		folder = b.TempDir()
	}
	dir := filepath.Join(folder, fmt.Sprintf("%dx%d-%s", count, years, a.last))
	if workspace.Exists(dir) {
		return dir, a
	}
	staging := dir + ".partial"
	testkit.Must(0, os.RemoveAll(staging))
	catalogue := []string{"series,source,delay_days,backcast"}
	for i := range count {
		backcast := map[bool]string{true: "yes", false: "no"}[i < 3] // the study's
		catalogue = append(catalogue, fmt.Sprintf("%s,sgs:%d,%d,%s", a.name(i), i+1, 1+i%28, backcast))
	}
	write(staging, "series.csv", strings.Join(catalogue, "\n")+"\n")
	write(staging, "studies/s.toml", fmt.Sprintf(`horizons = [1, 2, 3, 4]
origins = { every = "day", from = %s, to = %s }
variables = { x = "dlog(simulated_0)", y = "dlog(simulated_1)", z = "dlog(simulated_2)" }
models = { rw = { kind = "rw" }, var = { kind = "var", lags = 2 } }
`, a.last-299, a.last))
	store := testkit.Must(vintages.Open(b.Context(), workspace.StorePath(staging)))
	a.fill(b.Context(), store)
	testkit.Must(0, store.Close())
	return testkit.Must(dir, os.Rename(staging, dir)), a
}

func (a archive) fill(ctx context.Context, store *vintages.Store) {
	store.DB().SetMaxOpenConns(1)
	testkit.Must(store.DB().ExecContext(ctx, "PRAGMA synchronous = OFF; PRAGMA cache_size = -262144"))
	held := make([]fetched, a.series)
	for day := a.first(); day <= a.last; day++ {
		year, month, date := day.Civil()
		now := time.Date(year, time.Month(month), date, 23, 0, 0, 0, time.UTC)
		report := journal.Report{Cause: journal.OnSlot, Whole: true, Schedules: []string{workspace.Own}, Started: now, Ended: now, Result: journal.Done, Studies: []journal.Study{{Name: "s"}}}
		var news []vintages.Batch
		var quiet, changed []*fetched
		for i := range held {
			f, newest := &held[i], a.newest(i, day)
			if f.newest == newest {
				quiet, report.Series = append(quiet, f), append(report.Series, journal.Series{Name: f.name, Status: "unchanged"})
				continue
			}
			values := a.release(i, newest)
			reply := sgsReply(values)
			digest, hash := values.Digest(), sha256.Sum256(reply)
			*f = fetched{
				name: a.name(i), newest: newest, source: fmt.Sprintf("http://127.0.0.1/dados/serie/bcdata.sgs.%d/dados?formato=json", i+1),
				note: fmt.Sprintf("sgs:%d via sgs", i+1), payloadHash: hex.EncodeToString(hash[:]), contentHash: hex.EncodeToString(digest[:]),
			}
			payload := vintages.NewPayload()
			testkit.Must(payload.Write(reply))
			news = append(news, vintages.Batch{
				Kind: vintages.Fetch, Source: f.source, Note: f.note, Undated: true, Payload: payload, Releases: []series.Release{{Name: f.name, Vintage: day, Series: values}},
			})
			changed, report.Series = append(changed, f), append(report.Series, journal.Series{Name: f.name, Status: "changed", Added: 1})
		}
		for i, receipt := range testkit.Must(store.Append(ctx, now, news...)) {
			testkit.Must(0, store.DB().QueryRowContext(ctx, "SELECT payload, content FROM entries JOIN releases ON entry = id WHERE id = ?", receipt.Entry).
				Scan(&changed[i].payload, &changed[i].content))
		}
		testkit.Must(0, store.Write(ctx, func(tx *sql.Tx) error { return repeat(tx, now, quiet) }))
		testkit.Must(0, journal.Save(ctx, store, &report, now))
	}
}

// A fetched is the last entry of a series that had news.
type fetched struct {
	name, source, note       string
	newest                   series.Period
	payload, content         int64
	payloadHash, contentHash string
}

// repeat records fetches that found no change. It follows docs/store-format.md, and skips the checks that
// would make millions of appends slow; the stage audit checks the chain afterwards.
func repeat(tx *sql.Tx, now time.Time, all []*fetched) error {
	var id int64
	var previous []byte
	if err := tx.QueryRow("SELECT id, hash FROM entries ORDER BY id DESC LIMIT 1").Scan(&id, &previous); err != nil {
		return err
	}
	stamp, day := vintages.Timestamp(now), series.DateOf(now).String()
	for _, f := range all {
		id++
		var text []byte
		for _, field := range []string{hex.EncodeToString(previous), strconv.FormatInt(id, 10), "fetch", stamp, f.source, f.note, "1", f.payloadHash, "0", f.name, day, f.contentHash} {
			text = append(append(append(strconv.AppendInt(text, int64(len(field)), 10), ':'), field...), ',')
		}
		hash := sha256.Sum256(text)
		previous = hash[:]
		if _, err := tx.Exec("INSERT INTO entries VALUES (?, 'fetch', ?, ?, ?, 1, ?, NULL, ?)", id, stamp, f.source, f.note, f.payload, previous); err != nil {
			return err
		}
		if _, err := tx.Exec("INSERT INTO releases VALUES (?, ?, ?, ?)", f.name, day, id, f.content); err != nil {
			return err
		}
	}
	return nil
}
