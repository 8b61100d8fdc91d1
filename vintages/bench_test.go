package vintages_test

import (
	"bufio"
	"database/sql"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

const (
	panelWidth   = 500
	vintageCount = 120
	firstLength  = 180 // months; the last vintage has 299
)

// simulatedPanel returns one file's releases for each monthly vintage. Values have
// two decimals. A third of the series are never revised, a third revise their last
// three months and once a year their last 36, and a third revise all their history
// at every release, as seasonally adjusted series do.
func simulatedPanel() (names []string, byVintage [][]series.Release) {
	random := rand.New(rand.NewPCG(500, 120))
	byVintage = make([][]series.Release, vintageCount)
	for i := range panelWidth {
		names = append(names, fmt.Sprintf("sgs%d", 20000+i))
		var values []float64
		for v, level := 0, 100.0; v < vintageCount; v++ {
			revised := [...]int{0, 3, len(values)}[i%3]
			if i%3 == 1 && v%12 == 0 {
				revised = 36
			}
			for t := max(0, len(values)-revised); t < len(values); t++ {
				values[t] = math.Round(100*values[t]+10*random.NormFloat64()) / 100
			}
			for len(values) < firstLength+v {
				level *= 1.002 + 0.015*random.NormFloat64()
				values = append(values, math.Round(100*level)/100)
			}
			s := testkit.Series("2000-01", values...)
			byVintage[v] = append(byVintage[v], series.Release{Name: names[i], Vintage: s.Last().LastDay() + 40, Series: s})
		}
	}
	return names, byVintage
}

func eachValue(releases []series.Release, f func(name, period, vintage string, value float64)) {
	for _, r := range releases {
		vintage := r.Vintage.String()
		for t := range r.Series.Len() {
			f(r.Name, r.Series.Period(t).String(), vintage, r.Series.Value(t))
		}
	}
}

// fillStore imports one CSV file for each vintage, so the store holds those bytes too.
func fillStore(b *testing.B, path string, byVintage [][]series.Release) {
	store := testkit.Must(vintages.Open(b.Context(), path))
	defer store.Close()
	for _, releases := range byVintage {
		payload := vintages.NewPayload()
		text := bufio.NewWriter(payload)
		eachValue(releases, func(name, period, vintage string, value float64) {
			fmt.Fprintf(text, "%s,%s,%s,%v\n", name, period, vintage, value)
		})
		testkit.Must(0, text.Flush())
		testkit.Must(store.Append(b.Context(), time.Now(), vintages.Batch{Kind: vintages.Import, Payload: payload, Releases: releases}))
	}
}

// fillTable makes the rival: the smallest and fastest indexed table that SQLite
// can hold these rows in, clustered on the key that the query needs and vacuumed.
func fillTable(path string, byVintage [][]series.Release) {
	db := testkit.Must(sql.Open("sqlite3", path+"?_sync=0&_journal=OFF"))
	defer db.Close()
	testkit.Must(db.Exec("CREATE TABLE obs (series TEXT, period TEXT, vintage TEXT, value REAL, PRIMARY KEY (series, vintage, period)) WITHOUT ROWID"))
	tx := testkit.Must(db.Begin())
	insert := testkit.Must(tx.Prepare("INSERT INTO obs VALUES (?, ?, ?, ?)"))
	defer insert.Close()
	for _, releases := range byVintage {
		eachValue(releases, func(name, period, vintage string, value float64) {
			testkit.Must(insert.Exec(name, period, vintage, value))
		})
	}
	testkit.Must(0, tx.Commit())
	testkit.Must(db.Exec("VACUUM"))
}

func readTable(query *sql.Stmt, name string, day series.Date) series.Series {
	rows := testkit.Must(query.Query(name, day.String()))
	defer rows.Close()
	periods, values := make([]series.Period, 0, 300), make([]float64, 0, 300)
	for rows.Next() {
		var period string
		var value float64
		testkit.Must(0, rows.Scan(&period, &value))
		periods, values = append(periods, testkit.Period(period)), append(values, value)
	}
	return testkit.Must(series.New(periods, values), rows.Err())
}

// BenchmarkPanelAgainstIndexedTable reads the same panels from both in turn, each
// time as of another day and with no decoded values carried over, and checks that they agree.
func BenchmarkPanelAgainstIndexedTable(b *testing.B) {
	names, byVintage := simulatedPanel()
	storePath, tablePath := filepath.Join(b.TempDir(), "store.db"), filepath.Join(b.TempDir(), "table.db")
	fillStore(b, storePath, byVintage)
	fillTable(tablePath, byVintage)
	first := byVintage[0][0].Vintage
	megabytes := func(path string) float64 { return float64(testkit.Must(os.Stat(path)).Size()) / 1e6 }

	store, table := testkit.Must(vintages.Open(b.Context(), storePath)), testkit.Must(sql.Open("sqlite3", tablePath+"?_cache_size=-32768")) // the store's
	defer store.Close()
	defer table.Close()
	query := testkit.Must(table.Prepare(`SELECT period, value FROM obs
		WHERE series = ?1 AND vintage = (SELECT max(vintage) FROM obs WHERE series = ?1 AND vintage <= ?2) ORDER BY period`))
	defer query.Close()

	var ours, theirs time.Duration
	for i := 0; b.Loop(); i++ {
		day, start := first+series.Date(i*997%3650), time.Now()
		views := testkit.Must(testkit.Must(store.Snapshot(b.Context(), nil)).Panel(b.Context(), names, day))
		ours, start = ours+time.Since(start), time.Now()
		var panel []series.Series
		for _, name := range names {
			panel = append(panel, readTable(query, name, day))
		}
		theirs += time.Since(start)
		if !slices.EqualFunc(views, panel, func(v vintages.View, s series.Series) bool { return v.Series.Equal(s) }) {
			b.Fatalf("the panels differ as of %s", day)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours.Seconds()*1000/float64(b.N), "store-ms")
	b.ReportMetric(theirs.Seconds()*1000/float64(b.N), "table-ms")
	b.ReportMetric(theirs.Seconds()/ours.Seconds(), "times-faster")
	b.ReportMetric(megabytes(storePath), "store-MB")
	b.ReportMetric(megabytes(tablePath), "table-MB")
	b.ReportMetric(megabytes(tablePath)/megabytes(storePath), "times-smaller")
}
