package workspace

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"path/filepath"
	"slices"
	"time"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/notify"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/timetable"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/transform/expr"
)

// Settings are those of vindima.toml, with the defaults filled in.
type Settings struct {
	Services []services.Service
	// Language is that of the index, and of the studies that name none; "" if it is not set.
	Language string
	Dialect  expr.Dialect

	Schedule timetable.Timetable
	Zone     *time.Location
	// A series that fails in a scheduled run is tried again this many times, this far apart.
	Retries    int
	RetryEvery time.Duration

	FitLimit time.Duration
	Notify   notify.Settings
	// Backups is the folder of the rotating set, of which Keep are kept; 0 for no such set.
	Backups string
	Keep    int
	Listen  string
}

const (
	mostRetries = 20
	defaultKeep = 7
	// NoListener is the address that turns the web server off.
	NoListener = "off"
)

// LoadSettings reads vindima.toml, and refuses a key that would otherwise be ignored in silence.
func LoadSettings(dir string) (s Settings, err error) {
	// The evening's last retry is at 23:00, and so still on the day of the slot.
	s = Settings{
		Services: services.Defaults(), Retries: 3, RetryEvery: time.Hour, FitLimit: time.Hour,
		Notify: notify.Settings{On: notify.OnFailure}, Backups: filepath.Join(dir, backupsFolder), Listen: "127.0.0.1:8470",
	}
	if s.Schedule, err = timetable.Parse("0 20 * * *"); err == nil {
		s.Zone, err = time.LoadLocation("America/Sao_Paulo")
	}
	if err != nil {
		return s, err
	}
	path := filepath.Join(dir, settingsFile)
	data, err := readOptional(path)
	if err != nil {
		return s, err
	}
	root, err := tomltree.Parse(path, data)
	if err != nil {
		return s, err
	}
	if root.Get("backup") != nil {
		s.Keep = defaultKeep
	}
	err = s.readers(dir).Read(root)
	s.Schedule = s.Schedule.In(s.Zone)
	return s, err
}

func (s *Settings) readers(dir string) tomltree.Readers {
	sources := tomltree.Readers{}
	for i := range s.Services {
		service := &s.Services[i]
		sources[service.Name] = tomltree.Readers{
			"url": address(&service.URL), "timeout": tomltree.Duration(&service.Timeout, time.Millisecond), "interval": tomltree.Duration(&service.Interval, 0),
			"retries": tomltree.Whole(&service.Retries, 0, mostRetries), "backoff": tomltree.Duration(&service.Backoff, 0),
		}.Read
	}
	return tomltree.Readers{
		"language": study.ReadLanguage(&s.Language),
		"seasonal": s.readSeasonal,
		"sources":  sources.Read,
		"schedule": tomltree.Readers{
			"cron":     tomltree.Parsed(&s.Schedule, timetable.Parse),
			"timezone": tomltree.Parsed(&s.Zone, time.LoadLocation),
			"retries":  tomltree.Whole(&s.Retries, 0, mostRetries), "retry_every": tomltree.Duration(&s.RetryEvery, time.Second),
		}.Read,
		"fits": tomltree.Readers{"time_limit": tomltree.Duration(&s.FitLimit, time.Nanosecond)}.Read,
		"notify": tomltree.Readers{
			"webhook": secret(&s.Notify.Webhook), "authorization": secret(&s.Notify.Authorization), "ping": secret(&s.Notify.Ping),
			"on": func(n *tomltree.Node) error {
				if s.Notify.On = n.Literal(); !slices.Contains(notify.Occasions, s.Notify.On) {
					return n.Unknown("occasion", s.Notify.On, notify.Occasions)
				}
				return nil
			},
		}.Read,
		"backup": tomltree.Readers{
			"keep": tomltree.Whole(&s.Keep, 1, 10_000),
			"dir": tomltree.Parsed(&s.Backups, func(path string) (string, error) {
				if filepath.IsAbs(path) {
					return path, nil
				}
				return filepath.Join(dir, path), nil
			}),
		}.Read,
		"serve": tomltree.Readers{"listen": tomltree.Parsed(&s.Listen, ParseListen)}.Read,
	}
}

// ParseListen completes an address to listen on. Without a host it is on loopback.
func ParseListen(text string) (string, error) {
	if text == NoListener {
		return text, nil
	}
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		return "", fmt.Errorf(`%q is no address; write the likes of "127.0.0.1:8470", or %q`, text, NoListener)
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

func address(into *string) func(*tomltree.Node) error {
	return func(n *tomltree.Node) error {
		*into = n.Literal()
		if u, err := url.Parse(*into); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
			return n.Errorf(`url must be a scheme and a host, such as "https://mirror.example"`)
		}
		return nil
	}
}

func secret(into *notify.Secret) func(*tomltree.Node) error {
	return tomltree.Parsed(into, func(text string) (notify.Secret, error) { return notify.Secret(text), nil })
}
