package workspace

import (
	"strings"
	"testing"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/transform/expr"
)

func TestBuiltInCatalogueIsUsable(t *testing.T) {
	for _, entry := range BuiltIn() {
		if _, err := services.Parse(entry.Source); entry.Source != "" && err != nil {
			t.Errorf("%s: %v", entry.Name, err)
		}
		if _, err := expr.Parse(entry.Transform); entry.Transform != "" && err != nil {
			t.Errorf("%s: %v", entry.Name, err)
		}
		if e, err := expr.Parse(entry.Name); err != nil || len(e.Names()) != 1 || entry.Title == "" {
			t.Errorf("%q cannot stand in an expression, or has no title", entry.Name)
		}
	}
}

// The legend of the paper's authors is a second copy of the paper's table.
func TestNowcastPanelIsThePapers(t *testing.T) {
	transforms := map[string]string{"0": "x", "1": "pct(x)", "2": "diff(x)", "3": "diff(yoy(x))", "4": "diff(diff(x, 12))"}
	all, members := BuiltIn(), 0
	for _, row := range testkit.ReadCSV(testkit.Shared(t, "data/brazil/panel_sgs_series.csv")) {
		entry := all.Find(row["series"])
		if entry.Transform != transforms[row["transform"]] || float64(entry.Rule.Delay) != testkit.Float(row["delay_days"]) {
			t.Errorf("%+v, but the legend has %v", entry, row)
		}
		if code := row["sgs_code"]; code != "" && (entry.Source != "sgs:"+code || !services.SameTitle(entry.Title, row["title"])) {
			t.Errorf("%s is %s, titled %q; SGS %s is %q", entry.Name, entry.Source, entry.Title, code, row["title"])
		}
		members += strings.Count(entry.Panels, "nowcast")
	}
	if members != 130 {
		t.Errorf("the panel has %d series", members)
	}
}
