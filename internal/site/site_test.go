package site_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/health"
	"github.com/vindima/vindima/internal/journal"
	"github.com/vindima/vindima/internal/site"
	"github.com/vindima/vindima/internal/testkit"
)

func ask(handler http.Handler, method, path string) (int, string) {
	reply := httptest.NewRecorder()
	handler.ServeHTTP(reply, httptest.NewRequest(method, path, nil))
	return reply.Code, reply.Body.String()
}

func TestOnlyWhatIsPublishedCanBeReached(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"vindima.toml": "private", "out/gdp/accuracy.csv": "public", "out/.gdp.partial/a.csv": "private", "out/<b>/a.csv": ""} {
		testkit.Must(0, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	testkit.Must(0, os.Symlink("../vindima.toml", filepath.Join(dir, "out/link")))
	testkit.Must(0, os.Symlink(dir, filepath.Join(dir, "out/up")))
	handler := site.Handler(filepath.Join(dir, "out"), nil)

	if code, body := ask(handler, "GET", "/gdp/accuracy.csv"); code != 200 || body != "public" {
		t.Errorf("got %d, %q", code, body)
	}
	if _, index := ask(handler, "GET", "/"); !strings.Contains(index, ">gdp/<") || strings.Contains(index, "partial") || strings.Contains(index, "<b>") {
		t.Errorf("the index is %s", index)
	}
	for _, path := range []string{"/vindima.toml", "/../vindima.toml", "/%2e%2e/vindima.toml", "/gdp/..%2f..%2fvindima.toml", "/link", "/up/vindima.toml", "/up/", "/.gdp.partial/a.csv"} {
		if code, body := ask(handler, "GET", path); code == 200 || strings.Contains(body, "private") {
			t.Errorf("%s gave %d, %q", path, code, body)
		}
	}
	for _, method := range []string{"PUT", "POST", "DELETE"} {
		if code, _ := ask(handler, method, "/gdp/accuracy.csv"); code != http.StatusMethodNotAllowed {
			t.Errorf("%s gave %d", method, code)
		}
	}
}

func TestHealthAndMetrics(t *testing.T) {
	for _, c := range []struct {
		status  health.Status
		err     error
		code    int
		metrics []string
	}{
		{health.Status{Last: &journal.Report{Result: journal.Done}, StoreBytes: 5}, nil, 200, []string{"healthy 1", "needs_attention 0", "last_run_success 1", "store_bytes 5"}},
		{health.Status{Studies: []journal.Study{{Name: `a"b`, Failures: 2}}}, nil, 200, []string{"needs_attention 1", `failed_fits{study="a\"b"} 2`}},
		{health.Status{Last: &journal.Report{Result: journal.Failed, Error: "/private/path"}}, nil, 503, []string{"healthy 0", "last_run_success 0"}},
		{health.Status{}, errors.New("/private/path"), 503, []string{"healthy 0", "needs_attention 1"}},
	} {
		handler := site.Handler(t.TempDir(), func(context.Context) (health.Status, error) { return c.status, c.err })
		code, body := ask(handler, "GET", "/healthz")
		_, metrics := ask(handler, "GET", "/metrics")
		if code != c.code || strings.Contains(body+metrics, "private") {
			t.Errorf("%+v gave %d, %q", c, code, body)
		}
		for _, want := range c.metrics {
			if !strings.Contains(metrics, "\nvindima_"+want+"\n") {
				t.Errorf("%+v: there is no %s", c, want)
			}
		}
	}
}
