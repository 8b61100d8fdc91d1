package schedules

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/vindima/vindima/internal/audit"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
)

// The fits in the kept stores are found by their keys and read, and their payloads parse as they did.
func TestKeptStoresPublishWhatTheyDid(t *testing.T) {
	for name, want := range map[string]struct {
		forecasts, runs []string
	}{
		"format1": {forecasts: []string{"2020-05-29 101 1.0801234497346435 real-time", "2020-09-01 93 4.677071733467427 real-time"}},
		"format2": {
			// A later import has replaced the 93, and the live forecast outlasts that.
			[]string{"2020-05-29 101 1.0801234497346435 real-time", "2020-09-01 93 4.677071733467427 live"},
			[]string{"09-01 20:00 manual partial s", "09-02 20:00 manual partial", "09-03 20:00 manual partial"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "2027-01-04 20:00", "")
			r.write("studies/s.toml", "horizons = [1]\norigins.dates = [2020-05-29, 2020-09-01]\nvariables.gdp = \"gdp\"\nmodels.rw.kind = \"rw\"")
			db := testkit.Must(sql.Open("sqlite3", workspace.StorePath(r.dir)))
			testkit.Must(db.Exec(string(testkit.Must(os.ReadFile("../vintages/testdata/" + name + ".sql")))))
			testkit.Must(0, db.Close())
			r.wantRuns(want.runs...)

			if o := testkit.Must(Run{Dir: r.dir, Backfill: true, Publish: true, Now: r.clock}.Once(t.Context()))[0]; o.Err != nil || o.Computed != 0 {
				t.Fatalf("%d fits were computed again, %v", o.Computed, o.Err)
			}
			var got []string
			for _, row := range testkit.ReadCSV(filepath.Join(r.dir, "out/s/forecasts.csv")) {
				got = append(got, fmt.Sprint(row["origin"], " ", row["forecast"], " ", row["sd"], " ", row["basis"]))
			}
			if !slices.Equal(got, want.forecasts) {
				t.Errorf("the forecasts are %q", got)
			}
			r.audit(audit.Failed)
		})
	}
}
