package vintages

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

var noon = time.Date(2026, 1, 15, 15, 0, 0, 0, time.UTC)

func openStore(t testing.TB) *Store {
	t.Helper()
	s := testkit.Must(Open(t.Context(), filepath.Join(t.TempDir(), "odd ?#%name.db")))
	t.Cleanup(func() { s.Close() })
	return s
}

func batch(kind Kind, text string, releases ...series.Release) Batch {
	payload := NewPayload()
	testkit.Must(payload.Write([]byte(text)))
	return Batch{Kind: kind, Source: "file.csv", Payload: payload, Releases: releases}
}

func gdp(vintage string, values ...float64) series.Release {
	return series.Release{Name: "gdp", Vintage: testkit.Day(vintage), Series: testkit.Series("2020Q1", values...)}
}

func (s *Store) add(t testing.TB, b Batch) Receipt {
	t.Helper()
	return testkit.Must(s.Append(t.Context(), noon, b))[0]
}

func (s *Store) count(table string) (n int) {
	err := s.db.QueryRow("SELECT count(*) FROM " + table).Scan(&n)
	return testkit.Must(n, err)
}

func (s *Store) wantView(t *testing.T, day, want string) {
	t.Helper()
	view, err := testkit.Must(s.Snapshot(t.Context(), nil)).AsOf(t.Context(), "gdp", testkit.Day(day))
	if got := testkit.Format(view.Series); err != nil || got != want {
		t.Errorf("as of %s: got %q, %v; want %q", day, got, err, want)
	}
}

func TestJournalIsWALWithFullSync(t *testing.T) {
	var journal string
	var synchronous int
	err := openStore(t).db.QueryRow("SELECT * FROM pragma_journal_mode, pragma_synchronous").Scan(&journal, &synchronous)
	if err != nil || journal != "wal" || synchronous != 2 {
		t.Errorf("journal %q, synchronous %d, %v", journal, synchronous, err)
	}
}

func TestSameBytesChangeNothing(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1)))
	if r := s.add(t, batch(Import, "a", gdp("2020-06-01", 1))); r != (Receipt{Held: 1}) {
		t.Errorf("second import: %+v", r)
	}
	for i, day := range []string{"2021-01-01", "2021-01-01", "2021-01-02"} {
		b := batch(Import, "undated", gdp(day, 2))
		b.Undated = true
		if r := s.add(t, b); (r.Entry != 0) != (i == 0) {
			t.Errorf("undated import %d on %s: %+v", i+1, day, r)
		}
	}
	if s.count("entries") != 2 || s.count("payloads") != 2 || s.count("releases") != 2 {
		t.Errorf("%d entries, %d payloads, %d releases; want 2 of each", s.count("entries"), s.count("payloads"), s.count("releases"))
	}
}

func TestConflictStoresNothingUnlessReplacing(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1)))
	_, err := s.Append(t.Context(), noon, batch(Import, "b", gdp("2020-09-01", 1, 2)), batch(Import, "c", gdp("2020-06-01", 9)))
	testkit.Fails(t, err, "file.csv", "2020-06-01", "gdp", "2020Q1 is 9 here and 1 there")
	if !errors.Is(err, ErrConflict) || s.count("entries") != 1 || s.count("contents") != 1 {
		t.Fatalf("%v left %d entries and %d contents", err, s.count("entries"), s.count("contents"))
	}
	replacing := batch(Import, "c", gdp("2020-06-01", 9))
	replacing.Replace = true
	receipt := s.add(t, replacing)
	s.wantView(t, "2020-06-01", "2020Q1=9")
	testkit.Must(s.Retract(t.Context(), receipt.Entry, "wrong file", noon))
	s.wantView(t, "2020-06-01", "2020Q1=1")
}

func TestRetraction(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1), gdp("2020-09-01", 5, 5)))
	s.add(t, batch(Import, "other bytes", gdp("2020-06-01", 1)))
	before := testkit.Must(s.Snapshot(t.Context(), nil))
	retraction := testkit.Must(s.Retract(t.Context(), 1, "", noon))
	s.wantView(t, "2021-01-01", "2020Q1=1")
	if got := testkit.Must(before.AsOf(t.Context(), "gdp", testkit.Day("2021-01-01"))); got.Series.Len() != 2 {
		t.Errorf("the retraction reached an earlier snapshot: %s", testkit.Format(got.Series))
	}
	for entry, word := range map[int64]string{1: "already retracted", retraction: "itself a retraction", 99: "no entry 99"} {
		_, err := s.Retract(t.Context(), entry, "", noon)
		testkit.Fails(t, err, word)
	}
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1), gdp("2020-09-01", 5, 5)))
	s.wantView(t, "2021-01-01", "2020Q1=5 2020Q2=5")
}

func TestEveryFetchIsKept(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Fetch, "a", gdp("2020-06-01", 1)))
	s.add(t, batch(Fetch, "a", gdp("2020-06-02", 1)))
	s.add(t, batch(Fetch, "b", gdp("2020-06-02", 2)))
	s.wantView(t, "2020-06-02", "2020Q1=2")
	if history := testkit.Must(testkit.Must(s.Snapshot(t.Context(), nil)).History(t.Context(), "gdp")); len(history) != 3 || s.count("payloads") != 2 {
		t.Errorf("%d releases and %d payloads, want 3 and 2", len(history), s.count("payloads"))
	}
}

func TestOneNewMonthCostsOneBlock(t *testing.T) {
	s := openStore(t)
	var values []float64
	for night := range 330 {
		if values = append(values, float64(night)/7); night < 295 {
			continue
		}
		before := s.count("blocks")
		s.add(t, batch(Fetch, fmt.Sprint(night), series.Release{Name: "m", Vintage: series.Date(night), Series: testkit.Series("1995-01", values...)}))
		if added := s.count("blocks") - before; night > 295 && added != 1 {
			t.Fatalf("month %d added %d blocks", night, added)
		}
	}
}

func TestFrequencyOfASeriesIsFixed(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1)))
	_, err := s.Append(t.Context(), noon, batch(Import, "b", series.Release{Name: "gdp", Vintage: 1, Series: testkit.Series("2020-01", 1)}))
	testkit.Fails(t, err, "mixed frequencies", "monthly here", "quarterly in the store")
}

func TestPayloadComesBackWhole(t *testing.T) {
	s, text := openStore(t), strings.Repeat("gdp,2020Q1,2020-06-01,1\xff\n", chunkSize/20)
	s.add(t, batch(Import, text, gdp("2020-06-01", 1)))
	var got bytes.Buffer
	if err := s.CopyPayload(t.Context(), &got, 1); err != nil || got.String() != text {
		t.Errorf("got %d bytes of %d, %v", got.Len(), len(text), err)
	}
}

func TestTriggersRefuseEveryChange(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1)))
	s.add(t, batch(Aside, "b", gdp("2020-06-02", 2)))
	testkit.Must(s.db.Exec(`INSERT INTO fits VALUES (1, x'00', 'rw', 1, '{}', '', '', 'no', NULL, NULL);
		INSERT INTO runs VALUES (1, 1, '', '{}');
		INSERT INTO parts VALUES (1, 1, x'00');
		INSERT INTO records VALUES (1, 's', '', 'm', 'live', 1, '', x'00', NULL)`))
	type table struct{ name, column string }
	tables := testkit.Must(collect(t.Context(), s.db, func(rows *sql.Rows) (x table, err error) {
		err = rows.Scan(&x.name, &x.column)
		return x, err
	},
		"SELECT s.name, c.name FROM sqlite_schema s, pragma_table_info(s.name) c WHERE s.type = 'table' AND c.cid = 1"))
	if len(tables) != 10 {
		t.Fatalf("tables: %v", tables)
	}
	for _, x := range tables {
		for _, statement := range []string{"UPDATE %[1]s SET %[2]s = %[2]s", "DELETE FROM %[1]s -- %[2]s", "REPLACE INTO %[1]s SELECT * FROM %[1]s -- %[2]s"} {
			_, err := s.db.Exec(fmt.Sprintf(statement, x.name, x.column))
			testkit.Fails(t, err, x.name+" is append-only")
		}
	}
}

func TestVerifyLocatesTampering(t *testing.T) {
	for _, c := range []struct{ table, change, want string }{
		{"releases", "UPDATE releases SET vintage = '2020-05-01' WHERE entry = 1", "entry 1"},
		{"releases", "UPDATE releases SET content = 1 WHERE entry = 2", "entry 2"},
		{"releases", "DELETE FROM releases WHERE entry = 2", "entry 2"},
		{"entries", "UPDATE entries SET recorded_at = '2020-01-01T00:00:00.000Z' WHERE id = 2", "entry 2"},
		{"entries", "PRAGMA foreign_keys = off; DELETE FROM entries WHERE id = 2", "entry 3"},
		{"blocks", "UPDATE blocks SET data = (SELECT data FROM blocks WHERE id = 1) WHERE id = 2", "vintage 2020-09-01 of gdp"},
		{"contents", "UPDATE contents SET last_period = '2030Q1' WHERE id = 1", "does not span"},
		{"payloads", "UPDATE payloads SET data = (SELECT data FROM payloads WHERE id = 1) WHERE id = 3", "payload of entry 3"},
	} {
		s := openStore(t)
		for i, day := range []string{"2020-06-01", "2020-09-01", "2020-12-01"} {
			s.add(t, batch(Import, day, gdp(day, 1, float64(i))))
		}
		if n, _, err := s.Verify(t.Context()); n != 3 || err != nil {
			t.Fatalf("before tampering: %d entries, %v", n, err)
		}
		testkit.Must(s.db.Exec(fmt.Sprintf("DROP TRIGGER %[1]s_no_update; DROP TRIGGER %[1]s_no_delete; %s", c.table, c.change)))
		_, _, err := s.Verify(t.Context())
		testkit.Fails(t, err, c.want)
		if c.table == "blocks" {
			_, err := testkit.Must(s.Snapshot(t.Context(), nil)).AsOf(t.Context(), "gdp", testkit.Day("2020-09-01"))
			testkit.Fails(t, err, "do not match their hash")
		}
	}
}

func TestMigrationBacksUpFirstAndNewerFormatIsRefused(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1)))
	_, err := open(t.Context(), s.path, append(slices.Clone(migrations), "CREATE TABLE half (x); not SQL"))
	testkit.Fails(t, err, "migrating to format")
	if _, err := s.db.Exec("SELECT * FROM half"); err == nil {
		t.Error("a failed migration left a table")
	}

	newer := testkit.Must(open(t.Context(), s.path, append(slices.Clone(migrations), "CREATE TABLE added (x)")))
	defer newer.Close()
	newer.wantView(t, "2020-06-01", "2020Q1=1")
	backup := testkit.Must(Open(t.Context(), fmt.Sprintf("%s.format-%d.bak", s.path, len(migrations))))
	defer backup.Close()
	backup.wantView(t, "2020-06-01", "2020Q1=1")
	_, err = Open(t.Context(), s.path)
	testkit.Fails(t, err, "newer", "upgrade vindima")
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	foreign, text := filepath.Join(t.TempDir(), "foreign.db"), filepath.Join(t.TempDir(), "text.db")
	db := testkit.Must(sql.Open("sqlite3", foreign))
	testkit.Must(db.Exec("CREATE TABLE theirs (x)"))
	if err := errors.Join(db.Close(), os.WriteFile(text, bytes.Repeat([]byte("words "), 200), 0o600)); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{foreign: "another program", text: "restore it from a copy"} {
		before := testkit.Must(os.ReadFile(path))
		_, err := Open(t.Context(), path)
		if testkit.Fails(t, err, path, want); !bytes.Equal(before, testkit.Must(os.ReadFile(path))) {
			t.Errorf("%s was changed", path)
		}
	}
}

func TestWritersAtOnceKeepOneChain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.db")
	var writers errgroup.Group
	for i := range 8 {
		writers.Go(func() error {
			s, err := Open(t.Context(), path)
			if err != nil {
				return err
			}
			_, err = s.Append(t.Context(), noon, batch(Fetch, fmt.Sprint(i), gdp("2020-06-01", float64(i))))
			return errors.Join(err, s.Close())
		})
	}
	if err := writers.Wait(); err != nil {
		t.Fatal(err)
	}
	s := testkit.Must(Open(t.Context(), path))
	defer s.Close()
	if n, _, err := s.Verify(t.Context()); n != 8 || err != nil {
		t.Errorf("%d entries, %v", n, err)
	}
}

func TestBackcastNeedsPositiveLevels(t *testing.T) {
	s := openStore(t)
	s.add(t, batch(Import, "a", gdp("2020-06-01", 1, -2), gdp("2020-09-01", math.NaN(), -3, 4)))
	_, err := testkit.Must(s.Snapshot(t.Context(), map[string]Rule{"gdp": {Backcast: true}})).AsOf(t.Context(), "gdp", testkit.Day("2021-01-01"))
	testkit.Fails(t, err, "cannot be back-cast", "set backcast to no")
}
