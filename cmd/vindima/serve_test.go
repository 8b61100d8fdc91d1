//go:build unix

package main

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

func get(url string) (int, string) {
	reply := testkit.Must(http.Get(url))
	defer reply.Body.Close()
	return reply.StatusCode, string(testkit.Must(io.ReadAll(reply.Body)))
}

func TestServe(t *testing.T) {
	t.Parallel()
	dir := simulatedWorkspace(t, 1)
	write(dir, "vindima.toml", "schedule.cron = \"* * * * * *\"\nbackup.keep = 2\n"+string(testkit.Must(os.ReadFile(filepath.Join(dir, "vindima.toml")))))
	write(dir, "2015.csv", simulatedYear(2015, 2))
	vindima(t, dir, "import", "2015.csv")

	serve := start(t.Context(), dir, "serve", "--listen", ":0", "--log-format", "json")
	eventually(t, "three runs and an index", func() bool { // runs that only fetch may end before the first that publishes
		_, err := os.Stat(filepath.Join(dir, "out", "index.html"))
		return err == nil && strings.Count(serve.printed(), `"result":"done"`) >= 3
	})
	url := loopbackURL.FindString(serve.printed())
	for path, want := range map[string]string{"/s/accuracy.csv": published(dir)["s/accuracy.csv"], "/healthz": "ok\n", "/metrics": "\nvindima_healthy 1\n", "/": `href="./s/index.html"`} {
		if code, body := get(url + path); code != http.StatusOK || !strings.Contains(body, want) {
			t.Errorf("%s gave %d, %.200q", path, code, body)
		}
	}
	if code, _ := get(url + "/vindima.db"); code != http.StatusNotFound {
		t.Errorf("the store gave %d", code)
	}
	if status := vindima(t, dir, "status"); !strings.Contains(status, "`vindima serve` is running") {
		t.Errorf("the status is\n%s", status)
	}
	if second := start(t.Context(), dir, "serve", "--listen", "off"); second.code() != 1 || !strings.Contains(second.printed(), "another vindima is running") {
		t.Errorf("a second serve printed %s", second.printed())
	}

	testkit.Must(0, serve.Process.Signal(syscall.SIGTERM))
	if code := serve.code(); code != 0 {
		t.Errorf("it ended with %d", code)
	}
	for line := range strings.Lines(serve.printed()) {
		var record struct{ Level, Msg string }
		if err := json.Unmarshal([]byte(line), &record); err != nil || record.Msg == "" || record.Level == "ERROR" {
			t.Errorf("it logged %s", line)
		}
	}
	if copies := testkit.Must(os.ReadDir(filepath.Join(dir, "backups"))); len(copies) != 2 {
		t.Errorf("the backups are %v", copies)
	}
}
