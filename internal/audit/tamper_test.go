package audit

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

func (r rig) head() string {
	return testkit.ReadJSON[publish.Provenance](r.path("out/s/" + publish.ProvenanceFile)).Head
}

func withHead(head string) func(*Auditor) { return func(a *Auditor) { a.Head = head } }

// rechain gives every entry the hash that docs/store-format.md describes, as a careful forger would.
func (r rig) rechain() {
	var statements, previous string
	r.with(func(a Auditor) {
		var links []vintages.Link
		testkit.Must(0, a.Workspace.Store.Chain(r.Context(), math.MaxInt64, func(page []vintages.Link) error { links = append(links, page...); return nil }))
		for _, e := range links {
			fields := []string{previous, fmt.Sprint(e.ID), string(e.Kind), vintages.Timestamp(e.RecordedAt), e.Source, e.Note, "0", hex.EncodeToString(e.PayloadHash), "0"}
			for _, c := range e.Claims {
				fields = append(fields, c.Name, c.Day.String(), hex.EncodeToString(c.Digest[:]))
			}
			hash := sha256.New()
			for _, field := range fields {
				fmt.Fprintf(hash, "%d:%s,", len(field), field)
			}
			previous = hex.EncodeToString(hash.Sum(nil))
			statements += fmt.Sprintf("UPDATE entries SET hash = x'%s' WHERE id = %d;", previous, e.ID)
		}
	})
	r.tamper(statements)
}

func TestHonestStudyIsCleanAndLeftAsItWas(t *testing.T) {
	r := smallRig(t)
	before := r.files()
	found := r.audit(withHead(r.head()))
	found.isClean(t)
	found.has(t, "ok store", r.head(), "14 releases")
	found.has(t, "ok head", "entry 3 of 3")
	found.has(t, "ok fits", "28 of 28", "equal to the bit")
	found.has(t, "ok look-ahead", "168 forecasts from 14 origins")
	found.has(t, "unproved", "pseudo inputs: 2 of 14 origins")
	found.has(t, "unproved", "only asserted: gdp (12 of 12), prices (1 of 1)")
	found.has(t, "unproved", "best of 3 models")
	if !maps.EqualFunc(before, r.files(), slices.Equal) {
		t.Error("the audit changed the workspace")
	}
	if !strings.Contains(r.read("out/s/index.html"), r.head()) {
		t.Error("the report does not print the head")
	}
}

const (
	fitAt     = "(SELECT fit_key FROM records WHERE model = 'var' AND origin = '%s')"
	contentAt = "(SELECT content FROM releases WHERE series = 'gdp' AND vintage = '%s')"
)

func TestEachLayerIsCaughtAndLocated(t *testing.T) {
	sql := func(statements string) func(rig) { return func(r rig) { r.tamper(statements) } }
	forged := func(statements string) func(rig) { return func(r rig) { r.tamper(statements); r.rechain() } }
	edit := func(file string, change func(string) string) func(rig) {
		return func(r rig) { r.write("out/s/"+file, change(r.read("out/s/"+file))) }
	}
	fit, otherFit := fmt.Sprintf(fitAt, "2019-03-01"), fmt.Sprintf(fitAt, "2019-05-30")
	content, otherContent := fmt.Sprintf(contentAt, "2019-03-01"), fmt.Sprintf(contentAt, "2019-05-30")
	swapForecast := "UPDATE fits SET forecast = (SELECT forecast FROM fits WHERE key = " + otherFit + ") WHERE key = " + fit
	for name, c := range map[string]struct {
		tamper func(rig)
		want   [][]string
	}{
		"a value": {
			sql("UPDATE blocks SET data = unhex(hex(substr(data, 1, length(data) - 1)) || '7E') WHERE id = (SELECT blocks ->> 0 FROM contents WHERE id = " + content + ")"),
			[][]string{{"failed store", "entry 1", "vintage 2019-03-01 of gdp", "do not match their hash"}},
		},
		"values, with the chain made good": {
			forged("UPDATE releases SET content = " + otherContent + " WHERE vintage = '2019-03-01'"),
			[][]string{{"failed store", "entry 1", "vintage 2019-03-01 of gdp is not what its payload parses to: 2010Q1 is"}},
		},
		"a payload": {
			sql("UPDATE payloads SET data = (SELECT data FROM payloads WHERE id = 3) WHERE id = 2"),
			[][]string{{"failed store", "payload of entry 2 does not match its hash"}},
		},
		"a lost payload": {sql("UPDATE payloads SET data = x'' WHERE id = 3"), [][]string{{"failed store", "payload of entry 3 is lost"}}},
		"a vintage date": {
			sql("UPDATE releases SET vintage = '2019-02-01' WHERE vintage = '2019-03-01'"),
			[][]string{{"failed store", "entry 1: its hash does not follow"}, {"failed store", "no vintage 2019-02-01 of gdp"}},
		},
		"a vintage date, with the chain made good": {
			forged("UPDATE releases SET vintage = '2019-02-01' WHERE vintage = '2019-03-01'"),
			[][]string{{"failed store", "entry 1", "no vintage 2019-02-01 of gdp"}, {"failed head"}, {"failed tables", "no longer has"}},
		},
		"a dropped release, with the chain made good": {
			forged("DELETE FROM releases WHERE vintage = '2019-03-01'"), [][]string{{"failed store", "entry 1", "leaves out vintage 2019-03-01 of gdp"}},
		},
		"a dropped entry": {sql("DELETE FROM releases WHERE entry = 2; DELETE FROM entries WHERE id = 2"), [][]string{{"failed store", "entry 2 is missing"}}},
		"the last entry dropped": {
			sql("DELETE FROM releases WHERE entry = 3; DELETE FROM entries WHERE id = 3"), [][]string{{"ok store"}, {"failed head"}, {"failed tables", "its entry 3"}},
		},
		"reordered entries": {
			sql("UPDATE entries SET id = -id WHERE id > 1; UPDATE entries SET id = 5 + id WHERE id < 0; UPDATE releases SET entry = 5 - entry WHERE entry > 1"),
			[][]string{{"failed store", "entry 2: its hash does not follow"}},
		},
		"a release that no entry vouches for": {
			sql("INSERT INTO releases VALUES ('gdp', '2019-04-01', 0, " + otherContent + ")"), [][]string{{"failed store", "vintage 2019-04-01 of gdp cites entry 0"}},
		},
		"a forecast": {
			sql(swapForecast), [][]string{{"failed fits", "var at 2019-03-01", "the forecast of gdp at step 1 is stored as"}, {"failed tables", "forecasts.csv:", "var,gdp,2019-03-01"}},
		},
		"a forecast, published again": {func(r rig) { r.tamper(swapForecast); r.run() }, [][]string{{"failed fits", "var at 2019-03-01"}, {"ok tables"}}},
		"a forecast, ascribed to another build": {
			func(r rig) { r.tamper(swapForecast + "; UPDATE fits SET program = 'other'"); r.run() }, [][]string{{"failed fits", "var at 2019-03-01"}},
		},
		"a damaged forecast": {sql("UPDATE fits SET forecast = substr(forecast, 2) WHERE key = " + fit), [][]string{{"failed fits", "var at 2019-03-01", "damaged"}}},
		"a bad forecast passed off as a failure": {
			sql("UPDATE fits SET forecast = NULL, failure = 'singular' WHERE key = " + fit), [][]string{{"failed fits", "var at 2019-03-01", "now gives a forecast"}},
		},
		"a label": {sql("UPDATE records SET basis = 'live' WHERE origin = '2019-03-01'"), [][]string{{"failed fits", "2019-03-01 is recorded as live, but on 2026-01-15"}}},
		"a published cell": {
			edit("accuracy.csv", func(s string) string { return strings.Replace(s, "gdp,1,var,12,", "gdp,1,var,13,", 1) }),
			[][]string{{"failed tables", `accuracy.csv:3: n is "13", where the store gives "12", in the row gdp,1,var`}},
		},
		"a typeset cell": {
			edit("tables.tex", func(s string) string { return strings.Replace(s, "var", "rav", 1) }), [][]string{{"failed tables", "tables.tex:", "rav"}},
		},
		"a missing file":  {func(r rig) { r.must(os.Remove(r.path("out/s/failures.csv"))) }, [][]string{{"failed tables", "failures.csv is missing"}}},
		"a file too many": {func(r rig) { r.write("out/s/better.csv", "") }, [][]string{{"failed tables", "better.csv is no file"}}},
	} {
		t.Run(name, func(t *testing.T) {
			r := smallRig(t)
			head := r.head()
			c.tamper(r)
			found := r.audit(withHead(head))
			for _, pieces := range c.want {
				found.has(t, pieces...)
			}
		})
	}
}

func TestLaterEntriesDoNotDisturbWhatWasPublished(t *testing.T) {
	r := smallRig(t)
	gdp, _, _ := simulate()
	r.load("more.csv", []series.Release{{Name: "gdp", Vintage: gdp[3].Vintage + 1, Series: gdp[5].Series}})
	found := r.audit(withHead(r.head()[:12]), func(a *Auditor) { a.All, a.Origins, a.Seed = false, 3, 7 })
	found.isClean(t)
	found.has(t, "ok head", "entry 3 of 4")
	found.has(t, "ok fits", "6 of 28", "seed 7")
	found.has(t, "ok tables", "the store has 1 more")
}

func TestWhatIsTakenOnTrust(t *testing.T) {
	r := smallRig(t)
	r.write("studies/s.toml", strings.Replace(smallStudy, `var.kind = "var"`, `var = { kind = "var", lags = 2 }`, 1))
	r.run()
	r.write("studies/s.toml", strings.Replace(r.read("studies/s.toml"), "dlog(gdp)", "pct(gdp)", 1))
	r.run()
	r.load("more.csv", []series.Release{{Name: "prices", Vintage: testkit.Day("2021-04-15"), Series: testkit.Series("2010-01", 99)}})
	r.must(os.RemoveAll(r.path("out")))
	found := r.audit()
	found.has(t, "unproved", "prices is declared never revised, but has been revised", "2010-01 went from", "to 99 in the vintage of 2021-04-15")
	found.has(t, "unproved", "earlier versions of its models: 1 with other options or names, 2 with other inputs")
	found.has(t, "skipped tables")
}
