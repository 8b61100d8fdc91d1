package vintages

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

// The stores in testdata are as users have them, so neither they nor what is wanted of them may change.
func TestKeptStoreOfEachFormatOpensWhole(t *testing.T) {
	for format := 1; format <= len(migrations); format++ {
		name := fmt.Sprint("format", format)
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "vindima.db")
			old := testkit.Must(sql.Open("sqlite3", path))
			testkit.Must(old.Exec(string(testkit.Must(os.ReadFile("testdata/" + name + ".sql")))))
			before := map[string][]string{} // by the query that gives a table's rows
			for _, query := range texts(t, old, `SELECT 'SELECT ' || group_concat('quote(' || c.name || ')', ' || '','' || ') || ' FROM ' || s.name
				FROM sqlite_schema s, pragma_table_info(s.name) c WHERE s.type = 'table' GROUP BY s.name`) {
				before[query] = texts(t, old, query)
			}
			testkit.Must(0, old.Close())

			s := testkit.Must(Open(t.Context(), path))
			defer s.Close()
			if backedUp := IsStore(fmt.Sprintf("%s.format-%d.bak", path, format)); backedUp != (format < len(migrations)) {
				t.Errorf("whether it was backed up is %v", backedUp)
			}
			for query, want := range before {
				if got := texts(t, s.db, query); len(want) == 0 || !slices.Equal(got, want) {
					t.Errorf("%s gives\n%q\nand gave\n%q", query, got, want)
				}
			}
			const schema = "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL"
			if got, want := texts(t, s.db, schema), texts(t, openStore(t).db, schema); !slices.Equal(got, want) {
				t.Errorf("its schema is\n%q\nand a new store's is\n%q", got, want)
			}
			if got, want := s.describe(t), string(testkit.Must(os.ReadFile("testdata/"+name+".want"))); got != want {
				t.Errorf("it holds\n%s\nwant\n%s", got, want)
			}
			s.add(t, batch(Aside, "a", gdp("2020-09-04", 3)))
			if _, _, err := s.Verify(t.Context()); err != nil {
				t.Errorf("with a new entry: %v", err)
			}
		})
	}
}

// texts returns the one column of a query, sorted.
func texts(t *testing.T, db *sql.DB, query string) []string {
	return slices.Sorted(slices.Values(testkit.Must(collect(t.Context(), db, func(rows *sql.Rows) (text string, err error) {
		err = rows.Scan(&text)
		return text, err
	}, query))))
}

// describe writes out the chain, what is kept aside, and every view to the bit.
func (s *Store) describe(t *testing.T) string {
	ctx, out := t.Context(), &strings.Builder{}
	entries, head, err := s.Verify(ctx)
	fmt.Fprintf(out, "%d entries, head %x\n", testkit.Must(entries, err), head)
	for _, e := range testkit.Must(link(ctx, s.db, testkit.Must(s.Entries(ctx)))) {
		fmt.Fprintf(out, "entry %d: %s at %s from %q, note %q, undated %v, retracts %d\n", e.ID, e.Kind, Timestamp(e.RecordedAt), e.Source, e.Note, e.Undated, e.Retracts)
		if payload := sha256.New(); e.PayloadHash != nil {
			testkit.Must(0, s.CopyPayload(ctx, payload, e.ID))
			fmt.Fprintf(out, "\tpayload %x\n", payload.Sum(nil))
		}
		for _, c := range e.Claims {
			fmt.Fprintf(out, "\t%s of %s, %s to %s\n", c.Name, c.Day, c.First, c.Last)
		}
	}
	for _, p := range testkit.Must(s.Pending(ctx)) {
		fmt.Fprintf(out, "aside: entry %d, %s of %s\n", p.Entry, p.Name, p.Vintage)
	}
	snapshot := testkit.Must(s.Snapshot(ctx, nil))
	for _, name := range testkit.Must(snapshot.Names(ctx)) {
		for _, day := range testkit.Must(snapshot.ChangeDays(ctx, name)) {
			fmt.Fprintf(out, "%s as of %s:", name, day)
			view := testkit.Must(snapshot.AsOf(ctx, name, day)).Series
			for i := range view.Len() {
				fmt.Fprintf(out, " %s=%v", view.Period(i), view.Value(i))
			}
			fmt.Fprintln(out)
		}
	}
	return out.String()
}
