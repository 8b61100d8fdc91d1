// Package demo makes a workspace for a simulated economy.
package demo

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

const dataFile = "simulated_vintages.csv"

var parts = []part{
	macro,
	nowcast,
	retail,
	reserves,
}

// Studies returns the ready-made studies that the demo runs.
func Studies() (names []string) {
	for _, p := range parts {
		names = append(names, p.study)
	}
	return names
}

// Make lays out a workspace for the named [Studies], or for all, in dir, which must
// be new, empty or an earlier demo. It returns the file of vintages to import.
func Make(dir string, only []string) (string, error) {
	for _, name := range only {
		if !slices.Contains(Studies(), name) {
			return "", usage.Unknown("study", name, Studies())
		}
	}
	path := filepath.Join(dir, dataFile)
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	if _, err := os.Stat(path); err != nil && len(entries) > 0 {
		return "", usage.Errorf("%s is not empty, and simulated data must not mix with yours; name a new folder", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	kit := workspace.Kit{Studies: map[string][]byte{}}
	var all []series.Release
	for _, p := range parts {
		if len(only) == 0 || slices.Contains(only, p.study) {
			releases, err := p.addTo(&kit)
			if err != nil {
				return "", err
			}
			all = append(all, releases...)
		}
	}
	if err := publish.WriteFile(path, publish.ReleaseTable(slices.Values(all)).WriteCSV); err != nil {
		return "", err
	}
	_, err = workspace.Init(dir, kit)
	return path, err
}
