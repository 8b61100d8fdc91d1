package workspace

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/vintages"
)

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
		s, err := study.Parse(w.context(), name, studyPath(w.dir, name), data)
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
