// Package services fetches releases from BCB (SGS and Focus), IBGE, Ipeadata and the OECD.
// docs/sources.md gives the codes and the rules.
package services

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vindima/vindima/ingest/internal/focus"
	"github.com/vindima/vindima/ingest/internal/ibge"
	"github.com/vindima/vindima/ingest/internal/ipea"
	"github.com/vindima/vindima/ingest/internal/oecd"
	"github.com/vindima/vindima/ingest/internal/sgs"
	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
)

// A Service says where one is and how to treat it.
type Service struct {
	Name     string
	URL      string        // the scheme and host
	Timeout  time.Duration // of one attempt
	Interval time.Duration // between requests
	Retries  int
	Backoff  time.Duration // before the first retry; it doubles for each further one
}

// Defaults returns every service as it is unless vindima.toml says otherwise.
func Defaults() []Service {
	service := func(name, host string, timeout, interval time.Duration) Service {
		return Service{Name: name, URL: "https://" + host, Timeout: timeout, Interval: interval, Retries: 3, Backoff: time.Second}
	}
	return []Service{
		service("sgs", "api.bcb.gov.br", 45*time.Second, time.Second), // its gateway gives up near 30 s
		service("sgs_soap", "www3.bcb.gov.br", 2*time.Minute, time.Second),
		service("sidra", "apisidra.ibge.gov.br", 2*time.Minute, time.Second/2),
		service("agregados", "servicodados.ibge.gov.br", 2*time.Minute, time.Second/2),
		service("focus", "olinda.bcb.gov.br", 2*time.Minute, time.Second),
		service("ipea", "www.ipeadata.gov.br", 5*time.Minute, time.Second/2),
		service("oecd", "sdmx.oecd.org", 5*time.Minute, 2*time.Minute),
	}
}

// oecdBurst requests at once, and one for each default interval, make the 60 an hour that the OECD allows.
const oecdBurst = 30

// A Client fetches from the services. It is safe for concurrent use, and makes one request at a time to each.
type Client struct{ hosts map[string]*web.Host }

// NewClient returns a client of the given services, and of no others.
func NewClient(all []Service) *Client {
	c := &Client{map[string]*web.Host{}}
	for _, s := range all {
		settings := web.Settings{URL: s.URL, Timeout: s.Timeout, Interval: s.Interval, Retries: s.Retries, Backoff: s.Backoff}
		if s.Name == "oecd" {
			settings.Burst = oecdBurst
		}
		c.hosts[s.Name] = web.NewHost(settings)
	}
	return c
}

// A Source is one series at a service.
type Source struct {
	code   string
	source source.Source
}

var kinds = map[string]func(string) (source.Source, error){
	"sgs": sgs.Parse, "ibge": ibge.Parse, "focus": focus.Parse, "ipea": ipea.Parse, "oecd": oecd.Parse,
}

// Parse reads a code such as sgs:433.
func Parse(code string) (Source, error) {
	kind, rest, _ := strings.Cut(code, ":")
	parse, known := kinds[strings.ToLower(strings.TrimSpace(kind))]
	if !known {
		return Source{}, fmt.Errorf("the source %q names no service; begin it with sgs, ibge, focus, ipea or oecd and a colon, as in sgs:433", code)
	}
	s, err := parse(strings.TrimSpace(rest))
	if err != nil {
		return Source{}, fmt.Errorf("the source %q is not valid; %w", code, err)
	}
	return Source{code, s}, nil
}

func (s Source) String() string { return s.code }

// Services returns the names of those that have the series, each the fallback of the one before.
func (s Source) Services() []string {
	var names []string
	for _, route := range s.source.Routes {
		names = append(names, route.Service)
	}
	return names
}

// Forecasts reports whether the values are expectations, whose periods lie ahead and whose releases may shrink.
func (s Source) Forecasts() bool { return s.source.Forecasts }

// Via returns the source with no fallback: by the named service alone.
func (s Source) Via(service string) Source {
	s.source.Routes = slices.DeleteFunc(slices.Clone(s.source.Routes), func(r source.Route) bool { return r.Service != service })
	return s
}
