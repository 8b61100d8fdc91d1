package workspace

import (
	"net/url"

	"github.com/vindima/vindima/internal/tomltree"
)

var services = []string{"sgs", "sgs_soap", "sidra", "agregados", "focus", "ipea", "oecd"}

// checkSettings refuses a vindima.toml with a key that would otherwise be ignored in silence.
func checkSettings(path string) error {
	data, err := readOptional(path)
	if err != nil {
		return err
	}
	root, err := tomltree.Parse(path, data)
	if err != nil {
		return err
	}
	tables, err := root.Table("sources")
	if err != nil || len(tables) == 0 {
		return err
	}
	sources, err := tables[0].Table(services...)
	if err != nil {
		return err
	}
	for _, source := range sources {
		addresses, err := source.Table("url")
		if err != nil {
			return err
		}
		for _, address := range addresses {
			if u, err := url.Parse(address.Literal()); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
				return address.Errorf(`url must be a scheme and a host, such as "https://mirror.example"`)
			}
		}
	}
	return nil
}
