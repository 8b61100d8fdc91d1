// Package notify posts a run's digest to a webhook, and pings a dead-man's switch.
package notify

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/sethvargo/go-retry"

	"github.com/vindima/vindima/internal/journal"
)

// The occasions for a post. Each includes those before it.
const (
	OnFailure = "failure"
	OnNews    = "news"
	Always    = "always"
)

// Occasions lists them.
var Occasions = []string{OnFailure, OnNews, Always}

// A Secret is text in which $NAME and ${NAME} stand for variables of the environment. No error shows any of it.
type Secret string

func (s Secret) reveal() (text string, err error) {
	text = os.Expand(string(s), func(name string) string {
		value := os.Getenv(name)
		if value == "" {
			err = fmt.Errorf("the environment has no %s", name)
		}
		return value
	})
	return strings.TrimSpace(text), err
}

func (s Secret) address() (string, error) {
	text, err := s.reveal()
	if u, invalid := url.Parse(text); err == nil && (invalid != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		err = errors.New("it is no http or https address")
	}
	return text, err
}

// Settings say whom to tell. An empty address is not told.
type Settings struct {
	Webhook, Authorization, Ping Secret
	On                           string
}

// Check returns what would keep any message from being sent.
func (s Settings) Check() error {
	_, badWebhook := s.Webhook.address()
	_, badPing := s.Ping.address()
	_, badAuthorization := s.Authorization.reveal()
	return errors.Join(s.blame("webhook", s.Webhook, badWebhook), s.blame("ping", s.Ping, badPing), s.blame("authorization", s.Authorization, badAuthorization))
}

func (Settings) blame(key string, given Secret, err error) error {
	if given == "" || err == nil {
		return nil
	}
	return fmt.Errorf("[notify] %s in vindima.toml: %w", key, err)
}

// chat escapes what a chat service would take for a link or a mention, since a digest can quote a service's error page.
var chat = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// Send tells of a run that has ended.
func (s Settings) Send(ctx context.Context, report *journal.Report) error {
	var posting, pinging error
	trouble := len(report.Troubles()) > 0
	if s.Webhook != "" && (trouble || s.On == Always || s.On == OnNews && report.HasNews()) {
		posting = s.post(ctx, report)
	}
	if s.Ping != "" && !trouble {
		pinging = request(ctx, http.MethodGet, s.Ping, "", nil)
	}
	return errors.Join(s.blame("webhook", s.Webhook, posting), s.blame("ping", s.Ping, pinging))
}

func (s Settings) post(ctx context.Context, report *journal.Report) error {
	body, err := json.Marshal(struct {
		Text string          `json:"text"`
		Run  *journal.Report `json:"run"`
	}{chat.Replace(report.Digest()), report})
	if err != nil {
		return err
	}
	return request(ctx, http.MethodPost, s.Webhook, s.Authorization, body)
}

const mostAttempts, longestPause = 3, 30 * time.Second

func request(ctx context.Context, method string, to, authorization Secret, body []byte) error {
	address, err := to.address()
	credentials, missing := authorization.reveal()
	if err := errors.Join(err, missing); err != nil {
		return err
	}
	client := &http.Client{Timeout: 15 * time.Second, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	var pause time.Duration
	pauses := retry.WithMaxRetries(mostAttempts-1, retry.BackoffFunc(func() (time.Duration, bool) { return pause, false }))
	return retry.Do(ctx, pauses, func(ctx context.Context) error {
		r, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(body))
		if err != nil {
			return errors.New("it is no valid address")
		}
		r.Close = true // the next message is a night away
		r.Header.Set("Content-Type", "application/json")
		if credentials != "" {
			r.Header.Set("Authorization", credentials)
		}
		pause = min(pause+time.Second, longestPause)
		response, err := client.Do(r)
		if err != nil {
			return retry.RetryableError(unreached(err))
		}
		_ = response.Body.Close() // only the status matters
		if response.StatusCode/100 == 2 {
			return nil
		}
		if seconds, none := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 31); none == nil {
			pause = min(time.Duration(seconds)*time.Second, longestPause)
		}
		err = fmt.Errorf("it answered with status %d", response.StatusCode)
		if response.StatusCode >= 500 || response.StatusCode == http.StatusTooManyRequests {
			return retry.RetryableError(err)
		}
		return err
	})
}

// unreached words the error anew, since the library's words hold the address.
func unreached(err error) error {
	if _, unknown := errors.AsType[*net.DNSError](err); unknown {
		return errors.New("its host was not found")
	}
	if network, ok := errors.AsType[net.Error](err); ok && network.Timeout() {
		return errors.New("it did not answer in time")
	}
	return errors.New("no connection could be made, or its certificate is not trusted")
}
