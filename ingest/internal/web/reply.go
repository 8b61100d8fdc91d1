package web

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
)

// maxReply is the most bytes that a reply may have, unpacked.
const maxReply = 128 << 20

// A Reply is what a service answered.
type Reply struct {
	URL    string
	Status int // 0 if there was no answer
	Body   []byte
}

type again struct {
	error
	overloaded bool
}

func (a again) Unwrap() error { return a.error }

// Again marks a failure that another attempt may mend.
func Again(err error) error { return again{error: err} }

// Overloaded marks a failure that calls for a long back-off.
func Overloaded(err error) error { return again{err, true} }

var errTooLarge = fmt.Errorf("the reply is larger than the limit of %d MiB; name a narrower series", maxReply>>20)

// readBody unpacks gzip too where the server did not say that it used it.
func readBody(response *http.Response) ([]byte, error) {
	if response.ContentLength > maxReply {
		return nil, errTooLarge
	}
	body, err := readCapped(response.Body)
	if err == nil && bytes.HasPrefix(body, []byte("\x1f\x8b")) {
		var packed *gzip.Reader
		if packed, err = gzip.NewReader(bytes.NewReader(body)); err == nil {
			body, err = readCapped(packed)
		}
	}
	if err != nil && !errors.Is(err, errTooLarge) {
		err = Again(fmt.Errorf("the reply was cut off: %w", err))
	}
	return body, err
}

func readCapped(r io.Reader) ([]byte, error) {
	body, err := io.ReadAll(io.LimitReader(r, maxReply+1))
	if len(body) > maxReply {
		return nil, errTooLarge
	}
	return body, err
}

var title = regexp.MustCompile(`(?is)<(?:title|h1)[^>]*>([^<]+)`)

// Excerpt returns enough of the body for a person to recognise it.
func (r Reply) Excerpt() string {
	start := r.Body[:min(len(r.Body), 4096)]
	kind := ""
	if match := title.FindSubmatch(start); match != nil {
		kind, start = "a page titled ", match[1]
	}
	return fmt.Sprintf("%s%.160q", kind, strings.Join(strings.Fields(strings.ToValidUTF8(string(start), "?")), " "))
}

// Failure returns nil if the status is 200, and otherwise an error, from [Again] if the trouble may pass.
func (r Reply) Failure() error {
	err := fmt.Errorf("status %d with %s", r.Status, r.Excerpt())
	switch {
	case r.Status == http.StatusOK:
		return nil
	case r.Status >= 500 || r.Status == http.StatusTooManyRequests || r.Status == http.StatusRequestTimeout:
		return Again(err)
	}
	return err
}

// Text returns the body without a byte-order mark.
func (r Reply) Text() []byte { return bytes.TrimPrefix(r.Body, []byte("\uFEFF")) }

// Unexpected returns the failure of a reply that is not the data asked for, or not all of it.
func (r Reply) Unexpected() error {
	return Again(fmt.Errorf("the reply is cut off or is not data: %s", r.Excerpt()))
}

// JSON decodes a reply that must have status 200.
func JSON[T any](r Reply) (document T, err error) {
	if err := r.Failure(); err != nil {
		return document, err
	}
	if json.Unmarshal(r.Text(), &document) != nil {
		return document, r.Unexpected()
	}
	return document, nil
}
