package main

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/vindima/vindima/internal/testkit"
)

// browse starts Chromium, and fails the test on any message in its console and any request for more than a file under dir.
func browse(t *testing.T, dir string) context.Context {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := context.WithTimeout(context.Background(), 4*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	ctx, shut := chromedp.NewContext(ctx)
	var mu sync.Mutex
	var faults []string
	files := 0
	t.Cleanup(func() {
		shut()
		quit()
		stop()
		mu.Lock()
		defer mu.Unlock()
		if len(faults) > 0 || files == 0 {
			t.Errorf("after %d files, the browser saw %q", files, faults)
		}
	})
	testkit.Must(0, chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if strings.HasPrefix(e.Request.URL, fileURL(dir)) {
				files++
			} else if e.Request.URL != "data:," {
				faults = append(faults, e.Request.URL)
			}
		case *log.EventEntryAdded:
			faults = append(faults, e.Entry.Text)
		case *runtime.EventExceptionThrown, *runtime.EventConsoleAPICalled:
			faults = append(faults, fmt.Sprintf("%+v", e))
		}
	}))
	return ctx
}

func fileURL(path string) string { return (&url.URL{Scheme: "file", Path: path}).String() }

func script[T any](ctx context.Context, format string, args ...any) T {
	return testkit.Must(chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...))))
}

func follow(ctx context.Context, link string) {
	testkit.Must(0, chromedp.Do(ctx, chromedp.Navigate(script[string](ctx, `document.querySelector(%q).href`, link))))
}

// choose picks a switch's option by its text.
func choose(ctx context.Context, id, text string) {
	script[bool](ctx, `(s => { s.value = [...s.options].find(o => o.text === %q).value; return s.dispatchEvent(new Event("change", {bubbles: true})) })(document.getElementById(%q))`, text, id)
}

// shown returns the text of each cell of the visible tables of a kind.
func shown(ctx context.Context, kind string) [][]string {
	return script[[][]string](ctx, `[...document.querySelectorAll("figure.%s tbody tr")].filter(r => r.checkVisibility()).map(r => [...r.cells].map(c => c.innerText))`, kind)
}

func TestTheDemosReportInABrowser(t *testing.T) {
	dir := t.TempDir()
	ctx := browse(t, dir)
	vindima(t, dir, "demo", ".", "--only", "gdp-inflation-selic")
	accuracy := testkit.ReadCSV(filepath.Join(dir, "out/gdp-inflation-selic/accuracy.csv"))
	testkit.Must(0, chromedp.Do(ctx, chromedp.Navigate(fileURL(filepath.Join(dir, "out/index.html")))))
	if rows := shown(ctx, "health"); len(rows) != 3 {
		t.Errorf("the health of the data: %q", rows)
	}
	follow(ctx, "h2 a")

	for _, target := range []string{"selic", "gdp_year", "inflation", "gdp"} {
		choose(ctx, "target", target)
		for _, horizon := range []string{"4", "1", "3", "2"} {
			choose(ctx, "horizon", horizon)
			rows, relative := shown(ctx, "errors"), shown(ctx, "msfe")
			if len(rows) != len(accuracy)/16 {
				t.Fatalf("%s at %s shows %q", target, horizon, rows)
			}
			for i, cells := range rows {
				row, want := find(t, accuracy, "target", target, "horizon", horizon, "model", cells[0]), []string{}
				for _, column := range []string{"bias", "mae", "rmse", "msfe", "relative_msfe", "dm_p", "mcs_p"} {
					if want = append(want, "–"); row[column] != "" {
						want[len(want)-1] = strings.Replace(fmt.Sprintf("%.3f", testkit.Float(row[column])), "-0.000", "0.000", 1)
					}
				}
				if inPaper := strings.TrimRight(relative[i][int(testkit.Float(horizon))], "*"); cells[1] != row["n"] || !slices.Equal(cells[2:9], want) || inPaper != want[3+min(i, 1)] {
					t.Errorf("%s at %s shows %q and %s, and accuracy.csv has %q", target, horizon, cells, inPaper, want)
				}
			}
		}
	}
	choose(ctx, "model", "ar")
	charts := script[[]string](ctx, `[...document.querySelectorAll("svg")].filter(s => s.checkVisibility()).map(s => s.ariaLabel)`)
	if len(charts) != 6 || !strings.HasPrefix(charts[0], "gdp: ar as of") || !strings.HasPrefix(charts[2], "gdp, horizon 2: cumulative") {
		t.Errorf("the charts are %q", charts)
	}
	for _, link := range script[[]string](ctx, `[...document.links].filter(a => !a.hash).map(a => decodeURIComponent(a.pathname))`) {
		if _, err := os.Stat(link); err != nil {
			t.Error(err)
		}
	}
	testkit.Must(0, chromedp.Do(ctx, chromedp.EmulateViewport(360, 740)))
	if width := script[int](ctx, `document.documentElement.scrollWidth`); width > 360 {
		t.Errorf("on a phone the page is %d pixels wide", width)
	}
	trail := script[string](ctx, `[...document.querySelectorAll('td a[href*="of-ar-"]')].filter(a => a.checkVisibility())[1].href`)
	testkit.Must(0, chromedp.Do(ctx, chromedp.Navigate(trail)))
	if title := script[string](ctx, `document.querySelector(":target h2").textContent`); title != "gdp, horizon 2: errors" {
		t.Errorf("the cell leads to %q", title)
	}
}

func TestTitlesStayTextInABrowser(t *testing.T) {
	dir := t.TempDir()
	ctx := browse(t, dir)
	const title = `</title><script>console.log(1)</script><img src="x"> =1+1 50% & _x_`
	vindima(t, dir, "init")
	write(dir, "data.csv", simulatedYear(2015, 2))
	vindima(t, dir, "import", "data.csv")
	write(dir, "studies/a #b?%41.toml", fmt.Sprintf("title = %q\nhorizons = [1]\norigins.releases_of = 'simulated_0'\nvariables.%[1]q = 'simulated_0'\nmodels.%[1]q.kind = 'rw'\n", title))
	vindima(t, dir, "run", "--offline")
	testkit.Must(0, chromedp.Do(ctx, chromedp.Navigate(fileURL(filepath.Join(dir, "out/index.html")))))
	follow(ctx, "h2 a")
	got := script[[]string](ctx, `[document.title, ...["h1", "#target option", "#model option", ".errors tbody th"].map(q => document.querySelector(q).textContent)]`)
	if len(slices.Compact(got)) != 1 || got[0] != title || script[int](ctx, `document.scripts.length + document.images.length`) != 1 {
		t.Errorf("the page has %q", got)
	}
}
