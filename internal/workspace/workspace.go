// Package workspace opens and makes the folder that holds a user's settings,
// catalogue, studies, store and results.
package workspace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/backups"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/vintages"
)

// The names within a workspace.
const (
	settingsFile  = "vindima.toml"
	catalogueFile = "series.csv"
	studiesFolder = "studies"
	storeFile     = "vindima.db"
	backupsFolder = "backups"
	outFolder     = "out"
	studySuffix   = ".toml"
)

// A Workspace is an open workspace.
type Workspace struct {
	dir string
	Settings
	Catalogue Catalogue
	Store     *vintages.Store
}

// Exists reports whether a folder is a workspace.
func Exists(dir string) bool {
	return slices.ContainsFunc([]string{settingsFile, catalogueFile, studiesFolder, storeFile}, func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	})
}

// Open checks the folder's settings and catalogue, and opens its store.
func Open(ctx context.Context, dir string) (*Workspace, error) {
	if !Exists(dir) {
		return nil, usage.Errorf("%s is not a workspace; make it one with `vindima init`, or name another with -C", absolute(dir))
	}
	settings, err := LoadSettings(dir)
	if err != nil {
		return nil, err
	}
	catalogue, err := loadCatalogue(filepath.Join(dir, catalogueFile))
	if err != nil {
		return nil, err
	}
	// SQLite would take an emptied file for a new store, and the next backups would push out the good ones.
	if info, err := os.Stat(StorePath(dir)); err == nil && info.Size() == 0 && len(backups.List(settings.Backups)) > 0 {
		return nil, fmt.Errorf("%s %w", StorePath(dir), errEmptied)
	}
	store, err := vintages.Open(ctx, StorePath(dir))
	if err != nil {
		return nil, err
	}
	return &Workspace{dir, settings, catalogue, store}, nil
}

var errEmptied = errors.New("is empty, though it has been backed up")

// Explain adds the way to the backups to an error that shows the store of the workspace in a folder to be damaged.
func Explain(dir string, err error) error {
	if !vintages.IsDamaged(err) && !errors.Is(err, errEmptied) {
		return err
	}
	settings, _ := LoadSettings(dir) // whose defaults will do
	return fmt.Errorf("%w\nthe store is damaged; %s", err, backups.Advice(settings.Backups, StorePath(dir)))
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

// readOptional returns a file's content, or nothing if there is no such file.
func readOptional(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}

// Close closes the store.
func (w *Workspace) Close() error { return w.Store.Close() }

// Dir returns the workspace's folder.
func (w *Workspace) Dir() string { return w.dir }

// StorePath returns where the workspace in a folder keeps its store.
func StorePath(dir string) string { return filepath.Join(dir, storeFile) }

// OutFolder returns where the workspace in a folder publishes.
func OutFolder(dir string) string { return filepath.Join(dir, outFolder) }

// Staging returns where a study's folder is written before it is put in place. That is
// outside out/, so that a process that is killed leaves nothing there by halves.
func (w *Workspace) Staging() string { return filepath.Join(w.dir, storeFile+".publishing") }

// Out returns the folder that a study publishes.
func (w *Workspace) Out(study string) string { return filepath.Join(OutFolder(w.dir), study) }

// IsCatalogue reports whether path is where the catalogue is kept.
func (w *Workspace) IsCatalogue(path string) bool {
	own := filepath.Join(w.dir, catalogueFile)
	a, errA := os.Stat(own)
	b, errB := os.Stat(path)
	return errA == nil && errB == nil && os.SameFile(a, b) || absolute(own) == absolute(path)
}

// Snapshot returns the store as it stands, under the catalogue's rules.
func (w *Workspace) Snapshot(ctx context.Context) (*vintages.Snapshot, error) {
	rules := make(map[string]vintages.Rule, len(w.Catalogue))
	for _, entry := range w.Catalogue {
		rules[entry.Name] = entry.Rule
	}
	return w.Store.Snapshot(ctx, rules)
}

// Known returns the series that are stored or in the catalogue, sorted.
func (w *Workspace) Known(ctx context.Context, snapshot *vintages.Snapshot) ([]string, error) {
	names, err := snapshot.Names(ctx)
	names = append(names, w.Catalogue.Names()...)
	slices.Sort(names)
	return slices.Compact(names), err
}

// StudyNames lists the studies of the workspace in a folder.
func StudyNames(dir string) ([]string, error) { return studyNames(os.DirFS(dir)) }

func studyPath(dir, name string) string { return filepath.Join(dir, studiesFolder, name+studySuffix) }

// Studies reads and checks the named studies, or all of them if none is named.
func (w *Workspace) Studies(ctx context.Context, snapshot *vintages.Snapshot, names []string) ([]*study.Study, error) {
	available, err := StudyNames(w.dir)
	if err != nil {
		return nil, err
	}
	if len(available) == 0 {
		return nil, usage.Errorf("there is no study in %s; write one, or add a ready-made one with `vindima init gdp-inflation-selic`",
			filepath.Join(w.dir, studiesFolder))
	}
	if len(names) == 0 {
		names = available
	}
	known, err := w.Known(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	var studies []*study.Study
	for i, name := range names {
		if !slices.Contains(available, name) {
			return nil, usage.Unknown("study", name, available)
		}
		if slices.Index(names, name) < i {
			continue
		}
		data, err := os.ReadFile(studyPath(w.dir, name))
		if err != nil {
			return nil, err
		}
		s, err := study.ParseIn(w.context(), name, studyPath(w.dir, name), data)
		if err == nil {
			err = s.CheckSeries(known)
		}
		if err != nil {
			return nil, err
		}
		s.Language = cmp.Or(s.Language, w.Language)
		studies = append(studies, s)
	}
	return studies, nil
}

// context returns what the workspace's studies may name. They can read no file outside its folder.
func (w *Workspace) context() study.Context {
	context := w.Catalogue.context(filepath.Join(w.dir, catalogueFile), w.Dialect)
	context.ReadFile = func(path string) ([]byte, error) {
		root, err := os.OpenRoot(w.dir)
		if err != nil {
			return nil, err
		}
		defer root.Close()
		return root.ReadFile(path)
	}
	return context
}

// studyNames lists the studies of a workspace. Hidden files, such as editors leave, are not studies.
func studyNames(workspace fs.FS) ([]string, error) {
	entries, err := fs.ReadDir(workspace, studiesFolder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), studySuffix); ok && !entry.IsDir() && entry.Name()[0] != '.' {
			names = append(names, name)
		}
	}
	return names, err
}
