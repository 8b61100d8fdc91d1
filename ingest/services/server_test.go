package services_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/testkit"
)

// A world is some services on loopback. The client knows no others.
type world struct {
	t        *testing.T
	services []services.Service

	mu       sync.Mutex
	requests []string // each as the service's name and the address
}

func (w *world) serve(name string, handler http.HandlerFunc) *world {
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		w.mu.Lock()
		w.requests = append(w.requests, name+" "+r.RequestURI)
		w.mu.Unlock()
		handler(out, r)
	}))
	w.t.Cleanup(server.Close)
	w.services = append(w.services, services.Service{Name: name, URL: server.URL, Timeout: time.Minute, Retries: 2, Backoff: time.Millisecond})
	return w
}

func serve(t *testing.T, name string, handler http.HandlerFunc) *world {
	return (&world{t: t}).serve(name, handler)
}

func (w *world) count(part string) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return strings.Count(strings.Join(w.requests, "\n"), part)
}

func request(code, today string) services.Request {
	return services.Request{Name: "x", Source: testkit.Must(services.Parse(code)), Today: testkit.Day(today)}
}

func (w *world) fetch(r services.Request) (services.Result, error) {
	result, err := services.NewClient(w.services).Fetch(w.t.Context(), r)
	if err == nil { // whatever is fetched must be read again from its payload alone
		var payload bytes.Buffer
		testkit.Must(0, result.WritePayload(&payload))
		r.Source = r.Source.Via(result.Service)
		if again := outcome(services.Replay(w.t.Context(), r, result.URL, payload.Bytes())); again != outcome(result, nil) {
			w.t.Errorf("%s: its payload gives %.300s", r.Source, again)
		}
	}
	return result, err
}

// outcome is the values, under their vintages if the service dates them, or the error.
func outcome(result services.Result, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	var all []string
	for _, r := range result.Releases {
		if result.Dated {
			all = append(all, fmt.Sprintf("@%s", r.Vintage))
		}
		all = append(all, testkit.Format(r.Series))
	}
	return strings.Join(all, " ")
}

// want checks a fetch against its outcome, in which * stands for anything.
func (w *world) want(r services.Request, want string) {
	w.t.Helper()
	if got := outcome(w.fetch(r)); !matches(got, want) {
		w.t.Errorf("%s:\ngot  %.600s\nwant %s", r.Source, got, want)
	}
}

func matches(text, pattern string) bool {
	return regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + "$").MatchString(text)
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

// inTurn answers each request with the next handler, and then always with the last.
func inTurn(handlers ...http.HandlerFunc) http.HandlerFunc {
	var mu sync.Mutex
	return func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		next := handlers[0]
		if len(handlers) > 1 {
			handlers = handlers[1:]
		}
		mu.Unlock()
		next(w, r)
	}
}

// when answers the requests whose address has the part with one handler, and the rest with the other.
func when(part string, handler, otherwise http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.RequestURI, part) {
			handler(w, r)
		} else {
			otherwise(w, r)
		}
	}
}
