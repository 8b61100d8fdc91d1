// Package source is what the services' clients have in common.
package source

import (
	"context"
	"errors"

	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

// A Source is one series at a service.
type Source struct {
	Routes []Route // each the fallback of the one before
	// Title asks for the series' title, where the data come without one. It may be nil.
	Title Titler
	// Forecasts is set if the values are expectations, so that future periods and short paths are normal.
	Forecasts bool
}

// A Route is one way to a series.
type Route struct {
	Service string
	Fetch   func(context.Context, *Call) (Answer, error)
}

// A Titler is the way to a title.
type Titler struct {
	Service string
	Ask     func(context.Context, *web.Host) (string, error)
}

// An Asker is a [web.Host], or the replies that one once gave.
type Asker interface {
	Do(ctx context.Context, r web.Request, judge func(web.Reply) error) (web.Reply, error)
}

// A Call is one fetch by one route.
type Call struct {
	Host  Asker
	Today series.Date
	Held  series.Series // the release in view, if any
	// Since is the first day of interest, or 0. A route may give more, and must if it does not date its releases, unless Sample is set.
	Since series.Date
	// Sample says that nothing will be stored, so that the end of a long history is enough.
	Sample bool

	Replies  []web.Reply // those that the answer was read from
	Warnings []string
}

// Get makes a request as [web.Host.Do] does, and keeps the reply if it is accepted.
func (c *Call) Get(ctx context.Context, r web.Request, judge func(web.Reply) error) (web.Reply, error) {
	reply, err := c.Host.Do(ctx, r, judge)
	if err == nil {
		c.Replies = append(c.Replies, reply)
	}
	return reply, err
}

// An Answer has either Current or Dated.
type Answer struct {
	Current series.Series    // the series as it stands, future rows included
	Dated   []series.Release // from a service that dates its own history, oldest first and without names
	Title   string
}

// ErrEmpty is the failure of a well-formed reply with nothing in it.
var ErrEmpty = errors.New("the reply has no values, which is also how a wrong code looks")
