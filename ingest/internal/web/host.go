// Package web is the one HTTP layer under every source: time-outs, retries,
// a rate limit for each host, and a cap on the size of a reply.
package web

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sethvargo/go-retry"
	"golang.org/x/time/rate"
)

// Settings say where a service is and how to treat it.
type Settings struct {
	URL      string        // the scheme and host
	Timeout  time.Duration // of one attempt
	Interval time.Duration // between requests, once Burst of them are made
	Burst    int
	Retries  int
	Backoff  time.Duration // before the first retry; it doubles for each further one
}

const (
	connectTimeout = 10 * time.Second
	// longestWait is the longest Retry-After that is sat out. After a longer one the host is left alone until then.
	longestWait = 5 * time.Minute
	// overloadFactor lengthens the back-off from a service that says it is overloaded.
	overloadFactor = 3

	// A request that fails for good is one strike, or several if the host never answered. A sound reply clears them.
	strikesForSilence, strikesOut = 4, 8
)

// A Host is one service. It takes one request at a time.
type Host struct {
	Settings
	client  *http.Client
	limiter *rate.Limiter
	strikes atomic.Int32

	mu        sync.Mutex
	notBefore time.Time // as the host's last Retry-After asked
}

// NewHost returns a host that is reached through the environment's proxy, if any, and whose certificate is verified.
func NewHost(s Settings) *Host {
	transport := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
		TLSHandshakeTimeout: connectTimeout,
		IdleConnTimeout:     30 * time.Second,
		ForceAttemptHTTP2:   true,
	}
	return &Host{
		Settings: s, limiter: rate.NewLimiter(rate.Every(s.Interval), max(1, s.Burst)),
		client: &http.Client{Transport: transport, Timeout: s.Timeout, CheckRedirect: checkRedirect},
	}
}

var errRedirect = errors.New("it redirects in a circle, to another host or away from https; if the service has moved, set its url in vindima.toml")

func checkRedirect(next *http.Request, before []*http.Request) error {
	first := before[0].URL
	if len(before) > 5 || next.URL.Hostname() != first.Hostname() || first.Scheme == "https" && next.URL.Scheme != "https" {
		return errRedirect
	}
	return nil
}

// Down reports whether the host has failed so often in a row that it should be asked last.
// It is still asked, but once only, so that a night's other series do not each wait for it.
func (h *Host) Down() bool { return h.strikes.Load() >= strikesOut }

// A Request is a GET, or a SOAP call if it has an envelope.
type Request struct {
	Path     string // with its query, escaped
	Envelope []byte
	// Brief limits the retries to one, and Once to none, where a failure may well be final or matters little.
	Brief, Once bool
}

// Do makes a request until judge accepts the reply, or fails it with an error that
// is not from [Again]. A body is judged with its status, since errors come with
// status 200 and "no data" with 404.
func (h *Host) Do(ctx context.Context, r Request, judge func(Reply) error) (Reply, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	request, err := h.newRequest(ctx, r)
	if err == nil && time.Until(h.notBefore) > longestWait {
		err = h.askedToWait()
	}
	if err != nil {
		return Reply{}, err
	}
	var reply Reply
	var failure error
	attempts, doubling := 0, retry.WithCappedDuration(longestWait, retry.NewExponential(max(h.Backoff, time.Nanosecond)))
	pauses := retry.BackoffFunc(func() (time.Duration, bool) {
		pause, _ := doubling.Next()
		if cause, _ := errors.AsType[again](failure); cause.overloaded {
			pause *= overloadFactor
		}
		return min(pause, longestWait), false
	})
	failure = retry.Do(ctx, retry.WithMaxRetries(uint64(max(0, h.retries(r))), pauses), func(ctx context.Context) error {
		h.waitTurn(ctx)
		attempts++
		reply, failure = h.attempt(request, judge)
		if _, passing := errors.AsType[again](failure); passing {
			return retry.RetryableError(failure)
		}
		return failure
	})
	if h.score(reply, cmp.Or(ctx.Err(), failure)); ctx.Err() != nil {
		return Reply{}, ctx.Err()
	}
	if reply.URL = withoutUser(request.URL); failure != nil && attempts > 1 {
		failure = fmt.Errorf("%w (%d attempts)", failure, attempts)
	}
	return reply, failure
}

func withoutUser(address *url.URL) string {
	public := *address
	public.User = nil
	return public.String()
}

func (h *Host) newRequest(ctx context.Context, r Request) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimRight(h.URL, "/")+r.Path, bytes.NewReader(r.Envelope))
	if err != nil {
		return nil, fmt.Errorf("its url is not valid: %w", errors.Unwrap(err)) // the outer error would show a password
	}
	request.Header.Set("User-Agent", "vindima")
	if r.Envelope != nil {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", "text/xml; charset=utf-8")
		request.Header.Set("SOAPAction", `""`)
	}
	return request, nil
}

func (h *Host) retries(r Request) int {
	switch {
	case r.Once || h.Down():
		return 0
	case r.Brief:
		return min(1, h.Retries)
	}
	return h.Retries
}

// waitTurn may return early once ctx is done, since the request then fails at once.
func (h *Host) waitTurn(ctx context.Context) {
	sleep(ctx, time.Until(h.notBefore))
	sleep(ctx, h.limiter.Reserve().Delay())
}

func sleep(ctx context.Context, pause time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
}

func (h *Host) askedToWait() error {
	return fmt.Errorf("it asks to be left alone for %s; fetch again after that", time.Until(h.notBefore).Round(time.Second))
}

// attempt sends the request once, and judges the reply.
func (h *Host) attempt(request *http.Request, judge func(Reply) error) (Reply, error) {
	request = request.Clone(request.Context())
	request.Body, _ = request.GetBody() // which cannot fail for bytes in memory
	response, err := h.client.Do(request)
	if err != nil {
		return Reply{}, unreached(err)
	}
	defer response.Body.Close()
	reply := Reply{Status: response.StatusCode}
	if reply.Body, err = readBody(response); err == nil {
		err = judge(reply)
	}
	if header := response.Header.Get("Retry-After"); err != nil && header != "" {
		if seconds, notNumber := strconv.ParseUint(header, 10, 31); notNumber == nil {
			h.notBefore = time.Now().Add(time.Duration(seconds) * time.Second)
		} else if moment, notDate := http.ParseTime(header); notDate == nil {
			h.notBefore = moment
		}
		if time.Until(h.notBefore) > longestWait {
			err = fmt.Errorf("%s, and %w", err.Error(), h.askedToWait())
		}
	}
	return reply, err
}

func unreached(err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err
	}
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return fmt.Errorf("%w; if a proxy of yours signs it, add that authority to the system's or to SSL_CERT_FILE", err)
	}
	if name, ok := errors.AsType[*net.DNSError](err); ok && name.IsNotFound || errors.Is(err, errRedirect) {
		return err
	}
	return Again(err)
}

func (h *Host) score(reply Reply, failure error) {
	_, passing := errors.AsType[again](failure)
	switch {
	case failure == nil:
		h.strikes.Store(0)
	case reply.Status == 0 || reply.Status == http.StatusForbidden: // a browser challenge is as good as no answer
		h.strikes.Add(strikesForSilence)
	case passing:
		h.strikes.Add(1)
	}
}
