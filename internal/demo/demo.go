// Package demo makes a workspace for a simulated economy.
package demo

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
)

const (
	// Study is the ready-made study that the demo runs.
	Study = "gdp-inflation-selic"
	// prefix labels the series wherever their names show, and keeps real ones from being stored under them.
	prefix   = "simulated_"
	dataFile = "simulated_vintages.csv"

	fullChain  = "draws = 50000\nburn = 5000\n"
	shortChain = "# The demo cuts 50000 draws and a burn of 5000 to these, to be quick. They are too few to rely on.\ndraws = 150\nburn = 50\nthin = 2\n"
)

// Make lays out the workspace in dir, which must be new, empty or an earlier
// demo, and returns the file of vintages to import.
func Make(dir string) (string, error) {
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
	releases := economy()
	if err := publish.WriteFile(path, publish.ReleaseTable(slices.Values(releases)).WriteCSV); err != nil {
		return "", err
	}
	kit, err := simulatedKit()
	if err == nil {
		_, err = workspace.Init(dir, kit)
	}
	return path, err
}

// simulatedKit is the ready-made study, pointed at the simulated series, labelled so, and with short chains.
func simulatedKit() (workspace.Kit, error) {
	kit, err := workspace.NewKit([]string{Study}, nil)
	edits := []string{`title = "`, "simulated = true\ntitle = \"Simulated economy: ", fullChain, shortChain}
	for i, entry := range kit.Catalogue {
		edits = append(edits, entry.Name, prefix+entry.Name)
		kit.Catalogue[i] = workspace.Entry{Name: prefix + entry.Name, Title: "Simulated: " + entry.Title, Rule: entry.Rule}
	}
	kit.Studies[Study] = []byte(strings.NewReplacer(edits...).Replace(string(kit.Studies[Study])))
	return kit, err
}
