package services_test

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/testkit"
)

const (
	twoMonths = `[{"data":"01/01/2026","valor":"1"},{"data":"01/02/2026","valor":"2"}]`
	both      = "2026-01=1 2026-02=2"
)

var (
	monthly = request("sgs:433", "2026-06-15")
	sound   = answer(http.StatusOK, twoMonths)
)

func withHeader(name, value string, handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set(name, value)
		handler(w, r)
	}
}

func TestPassingTroubleIsRetriedAndLastingTroubleFails(t *testing.T) {
	for want, trouble := range map[string]http.HandlerFunc{
		"status 503":             answer(http.StatusServiceUnavailable, ""),
		"status 429":             answer(http.StatusTooManyRequests, ""),
		"cut off or is not data": answer(http.StatusOK, twoMonths[:35]),
		"was cut off":            withHeader("Content-Length", "999", sound),
		"Timeout":                func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		once, always := serve(t, "sgs", inTurn(trouble, sound)), serve(t, "sgs", trouble)
		if want == "Timeout" {
			once.services[0].Timeout, always.services[0].Timeout = time.Second, 20*time.Millisecond
		}
		once.want(monthly, both)
		always.want(monthly, "error: *"+want+"*(3 attempts)")
	}
}

// Only lower bounds are checked, which a slow machine cannot fail.
func TestWaits(t *testing.T) {
	var arrivals []time.Time
	timed := func(handler http.HandlerFunc) http.HandlerFunc {
		arrivals = nil
		return func(w http.ResponseWriter, r *http.Request) {
			arrivals = append(arrivals, time.Now())
			handler(w, r)
		}
	}
	serve(t, "sgs", timed(inTurn(withHeader("Retry-After", "1", answer(429, "")), sound))).want(monthly, both)
	if gap := arrivals[1].Sub(arrivals[0]); gap < time.Second {
		t.Errorf("Retry-After 1 was followed after %s", gap)
	}

	w, start := serve(t, "sgs", timed(sound)), time.Now()
	w.services[0].Interval = 100 * time.Millisecond
	client := services.NewClient(w.services)
	for range 4 {
		testkit.Must(client.Fetch(t.Context(), monthly))
	}
	if span := arrivals[3].Sub(start); span < 300*time.Millisecond {
		t.Errorf("four requests took %s", span)
	}

	w = serve(t, "sgs", withHeader("Retry-After", time.Now().Add(time.Hour).UTC().Format(http.TimeFormat), answer(503, "")))
	client = services.NewClient(w.services)
	for range 2 {
		_, err := client.Fetch(t.Context(), monthly)
		testkit.Fails(t, err, "asks to be left alone")
	}
	if len(w.requests) != 1 {
		t.Errorf("a host that asked for an hour had %d requests", len(w.requests))
	}

	ctx, cancel := context.WithCancel(t.Context())
	w = serve(t, "sgs", func(http.ResponseWriter, *http.Request) { cancel() })
	w.services[0].Backoff = time.Hour
	if _, err := services.NewClient(w.services).Fetch(ctx, monthly); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupt gave %v", err)
	}
}

func TestBodies(t *testing.T) {
	packed := func(text string, times int) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json") // and no word of gzip
			out := testkit.Must(gzip.NewWriterLevel(w, gzip.BestSpeed))
			for range times {
				_, _ = io.WriteString(out, text)
			}
			_ = out.Close()
		}
	}
	serve(t, "sgs", packed("\uFEFF"+twoMonths, 1)).want(monthly, both)
	serve(t, "sgs", packed(strings.Repeat(" ", 1<<20), 129)).want(monthly, "error: *larger than the limit of 128 MiB; name a narrower series")
	serve(t, "sgs", withHeader("Content-Length", "200000000", sound)).want(monthly, "error: *larger than the limit*")
}

func TestUntrustedCertificateAndRedirectsAreRefused(t *testing.T) {
	server := httptest.NewUnstartedServer(sound)
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	(&world{t: t, services: []services.Service{{Name: "sgs", URL: server.URL, Retries: 2}}}).want(monthly, "error: *certificate*SSL_CERT_FILE")

	other := serve(t, "sgs", sound)
	elsewhere := strings.Replace(other.services[0].URL, "127.0.0.1", "localhost", 1)
	serve(t, "sgs", http.RedirectHandler(elsewhere, http.StatusFound).ServeHTTP).want(monthly, "error: *to another host*")
	serve(t, "sgs", when("moved", sound, http.RedirectHandler("/moved", http.StatusFound).ServeHTTP)).want(monthly, both)
}

func TestMirrorsPasswordIsSentAndNotKept(t *testing.T) {
	w := serve(t, "sgs", func(out http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password == "secret" {
			sound(out, r)
		}
	})
	w.services[0].URL = strings.Replace(w.services[0].URL, "//", "//me:secret@", 1)
	if result := testkit.Must(w.fetch(monthly)); strings.Contains(result.URL, "secret") {
		t.Errorf("the address is kept as %s", result.URL)
	}
}

// Go reads the environment's proxy once and skips it for loopback, so this takes a process of its own, and a name that only the proxy ever sees.
func TestProxyFromTheEnvironment(t *testing.T) {
	if os.Getenv("BEHIND_PROXY") != "" {
		(&world{t: t, services: []services.Service{{Name: "sgs", URL: "http://mirror.invalid"}}}).want(monthly, both)
		return
	}
	proxy := serve(t, "proxy", sound)
	child := exec.Command(os.Args[0], "-test.run", t.Name())
	child.Env = []string{"BEHIND_PROXY=yes", "HTTP_PROXY=" + proxy.services[0].URL}
	if out, err := child.CombinedOutput(); err != nil || proxy.count("http://mirror.invalid/dados/") != 1 {
		t.Errorf("%v, with the requests %q\n%s", err, proxy.requests, out)
	}
}

func TestHostThatIsDownIsAskedLast(t *testing.T) {
	w := serve(t, "agregados", answer(http.StatusForbidden, "<title>Just a moment...</title>")).serve("sidra", answer(200, sidraReply("202605", "1")))
	client := services.NewClient(w.services)
	for range 5 {
		if result := testkit.Must(client.Fetch(t.Context(), request("ibge:1/2", "2026-06-15"))); result.Service != "sidra" {
			t.Errorf("it came from %s", result.Service)
		}
	}
	if w.count("agregados ") != 2 {
		t.Errorf("requests: %q", w.requests)
	}
}
