package workspace

import (
	"net/url"
	"slices"
	"time"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/tomltree"
)

// loadServices reads vindima.toml, and refuses a key that would otherwise be ignored in silence.
func loadServices(path string) ([]services.Service, error) {
	all := services.Defaults()
	data, err := readOptional(path)
	if err != nil {
		return nil, err
	}
	root, err := tomltree.Parse(path, data)
	if err != nil {
		return nil, err
	}
	tables, err := root.Table("sources")
	if err != nil || len(tables) == 0 {
		return all, err
	}
	var names []string
	for _, service := range all {
		names = append(names, service.Name)
	}
	sources, err := tables[0].Table(names...)
	for i := 0; i < len(sources) && err == nil; i++ {
		err = configure(&all[slices.Index(names, sources[i].Key)], sources[i])
	}
	return all, err
}

const mostRetries = 20

func configure(service *services.Service, table *tomltree.Node) error {
	settings, err := table.Table("url", "timeout", "interval", "retries", "backoff")
	if err != nil {
		return err
	}
	for _, setting := range settings {
		switch setting.Key {
		case "url":
			service.URL = setting.Literal()
			if u, err := url.Parse(service.URL); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
				return setting.Errorf(`url must be a scheme and a host, such as "https://mirror.example"`)
			}
		case "retries":
			if service.Retries, err = setting.Int(); err != nil || service.Retries < 0 || service.Retries > mostRetries {
				return setting.Errorf("retries must be a whole number from 0 to %d", mostRetries)
			}
		default:
			length, err := time.ParseDuration(setting.Literal())
			if err != nil || length < 0 || length == 0 && setting.Key == "timeout" {
				return setting.Errorf(`%s must be a length of time in quotes, such as "500ms", "45s" or "2m"`, setting.Key)
			}
			*map[string]*time.Duration{"timeout": &service.Timeout, "interval": &service.Interval, "backoff": &service.Backoff}[setting.Key] = length
		}
	}
	return nil
}
