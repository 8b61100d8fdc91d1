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
	credit,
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

// chosen returns the parts of the named studies, or all of them.
func chosen(only []string) []part {
	return slices.DeleteFunc(slices.Clone(parts), func(p part) bool { return len(only) > 0 && !slices.Contains(only, p.study) })
}

// Tour returns the arguments of some commands to try in the workspace that [Make] has laid out, as a shell would take them.
func Tour(only []string) (commands []string) {
	first := chosen(only)[0]
	if first.study == macro.study {
		commands = append(commands, "revisions 'pct("+macro.prefix+"gdp_sa)'")
	}
	return append(commands, "explain "+first.study+" "+first.cell, "audit "+first.study)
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
	for _, p := range chosen(only) {
		releases, err := p.addTo(&kit)
		if err != nil {
			return "", err
		}
		all = append(all, releases...)
	}
	if err := publish.WriteFile(path, publish.ReleaseTable(slices.Values(all)).WriteCSV); err != nil {
		return "", err
	}
	_, err = workspace.Init(dir, kit)
	return path, err
}
