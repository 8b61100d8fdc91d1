// Package loopback stands in for the data services in tests.
package loopback

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/testkit"
)

// replyFiles name the file that answers a request, from its address and body.
var replyFiles = map[*regexp.Regexp]string{
	regexp.MustCompile(`bcdata\.sgs\.(\d+)/`):                   "sgs-$1.json",
	regexp.MustCompile(`getValoresSeriesXML.*long">(\d+)<`):     "soap-$1.xml",
	regexp.MustCompile(`getUltimoValorXML.*long">(\d+)<`):       "title-$1.xml",
	regexp.MustCompile(`/agregados/(\d+)/periodos/`):            "agregados-$1.json",
	regexp.MustCompile(`/values/t/(\d+)/`):                      "sidra-$1.json",
	regexp.MustCompile(`/odata/Expectativas?Mercado(\w+)`):      "focus-$1.json",
	regexp.MustCompile(`ValoresSerie\(SERCODIGO='(\w+)'`):       "ipea-$1.json",
	regexp.MustCompile(`DF_STES_REVISIONS,4\.0/(\w+\.\w\.\w+)`): "oecd-$1.csv",
}

// Serve answers for every service, with the files that a folder has at the time of
// each request. It returns the server, and a vindima.toml that sends everything to it without delays.
func Serve(dir string) (*httptest.Server, string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request := r.URL.Path + string(testkit.Must(io.ReadAll(r.Body)))
		for pattern, name := range replyFiles {
			if match := pattern.FindStringSubmatch(request); match != nil {
				if body, err := os.ReadFile(filepath.Join(dir, strings.Replace(name, "$1", match[1], 1))); err == nil {
					_, _ = w.Write(body)
					return
				}
			}
		}
		http.Error(w, "<title>Bad Gateway</title>", http.StatusBadGateway)
	}))
	var settings strings.Builder
	for _, service := range services.Defaults() {
		fmt.Fprintf(&settings, "[sources.%s]\nurl = %q\ninterval = \"0s\"\nbackoff = \"1ms\"\n", service.Name, server.URL)
	}
	return server, settings.String()
}
