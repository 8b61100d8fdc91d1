package services

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

// A Request asks for one series.
type Request struct {
	Name   string // to give its releases
	Source Source
	Today  series.Date   // in São Paulo; it must be set
	Held   series.Series // the release that is in view today, if any
	// Since is the newest vintage from an earlier fetch, or 0. Focus then leaves out most of what came before.
	Since series.Date
	// Sample asks for no more than the end of a long history. The result must not be stored.
	Sample bool
}

// A Result is what a service gave.
type Result struct {
	// Releases is today's or, if the service dates its own history, all that it gave, oldest first.
	Releases []series.Release
	Dated    bool
	Service  string
	URL      string // of the first reply
	Title    string // if the data came with one
	Warnings []string

	replies []web.Reply
}

// Fetch returns the whole series from the first of its services that gives all of it.
func (c *Client) Fetch(ctx context.Context, r Request) (Result, error) {
	if r.Today == 0 {
		return Result{}, errors.New("the request's Today is not set; give it series.DateOf(time.Now())")
	}
	routes := slices.DeleteFunc(slices.Clone(r.Source.source.Routes), func(route source.Route) bool { return c.hosts[route.Service] == nil })
	if len(routes) == 0 {
		return Result{}, fmt.Errorf("the client has no service for %q", r.Source)
	}
	if c.hosts[routes[0].Service].Down() {
		slices.Reverse(routes)
	}
	var failure error
	for _, route := range routes {
		result, err := fetchBy(ctx, c.hosts[route.Service], route, r)
		switch {
		case ctx.Err() != nil:
			return Result{}, ctx.Err()
		case err == nil && failure != nil:
			result.Warnings = append(result.Warnings, fmt.Sprintf("it came from %s, after a failure at %v", route.Service, failure))
			fallthrough
		case err == nil:
			return result, nil
		case failure == nil:
			failure = fmt.Errorf("%s: %w", route.Service, err)
		default:
			failure = fmt.Errorf("%w; then %s: %w", failure, route.Service, err)
		}
	}
	return Result{}, failure
}

func fetchBy(ctx context.Context, host source.Asker, route source.Route, r Request) (Result, error) {
	call := &source.Call{Host: host, Today: r.Today, Held: r.Held, Since: r.Since, Sample: r.Sample}
	answer, err := route.Fetch(ctx, call)
	if err != nil {
		return Result{}, err
	}
	result := Result{Releases: answer.Dated, Dated: len(answer.Dated) > 0, Service: route.Service, Title: answer.Title, Warnings: call.Warnings, replies: call.Replies}
	if !result.Dated {
		current, err := observed(answer.Current, r.Held, r.Today)
		if err != nil {
			return Result{}, err
		}
		result.Releases = []series.Release{{Vintage: r.Today, Series: current}}
	}
	for i := range result.Releases {
		result.Releases[i].Name = r.Name
	}
	result.URL = call.Replies[0].URL
	return result, nil
}

// observed leaves out the rows that are dated ahead or whose period is still running.
// They count for nothing either way, so a value that is held for such a period stays.
func observed(all, held series.Series, today series.Date) (series.Series, error) {
	closed := dating.Closed(all, today)
	switch {
	case all.Len() == 0:
		return closed, source.ErrEmpty
	case closed.Len() == 0:
		return closed, fmt.Errorf("the reply has only periods that have not ended, from %s on", all.First())
	case closed.Len() < all.Len() && held.Frequency() == all.Frequency():
		return closed.Fill(held.Since(all.Period(closed.Len()).FirstDay()).Through(all.Last().LastDay())), nil
	}
	return closed, nil
}

// WritePayload writes the bytes that the releases were read from: the body of a single
// reply, or a tar archive of several, each with its address as a comment.
func (r Result) WritePayload(w io.Writer) error {
	if len(r.replies) == 1 {
		_, err := w.Write(r.replies[0].Body)
		return err
	}
	archive := tar.NewWriter(w)
	for i, reply := range r.replies {
		err := archive.WriteHeader(&tar.Header{Name: strconv.Itoa(i + 1), Mode: 0o644, Size: int64(len(reply.Body)), PAXRecords: map[string]string{"comment": reply.URL}})
		if err == nil {
			_, err = archive.Write(reply.Body)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

// Title returns the service's own title of a series that has been fetched, or "" if it has none.
func (c *Client) Title(ctx context.Context, s Source, fetched Result) (string, error) {
	titler := s.source.Title
	host := c.hosts[titler.Service]
	if titler.Ask == nil || host == nil {
		return fetched.Title, nil
	}
	if host.Down() {
		return "", errors.New(titler.Service + " does not answer")
	}
	ctx, cancel := context.WithTimeout(ctx, titleTimeout)
	defer cancel()
	title, err := titler.Ask(ctx, host)
	if err != nil {
		return "", fmt.Errorf("%s: %w", titler.Service, err)
	}
	return title, nil
}
