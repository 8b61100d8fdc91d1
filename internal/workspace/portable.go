package workspace

import (
	"path"
	"path/filepath"

	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/tomltree"
)

// Portable returns the user's files that a study needs, by their paths within a workspace. Of the settings it
// keeps only those that bear on results, since the others may hold passwords.
func (w *Workspace) Portable(s *study.Study) (map[string][]byte, error) {
	own := path.Join(studiesFolder, s.Name+studySuffix)
	files := map[string][]byte{}
	for _, name := range append([]string{own, catalogueFile, settingsFile}, s.Files...) {
		data, err := readOptional(filepath.Join(w.dir, name))
		if err != nil {
			return nil, err
		}
		if data != nil {
			files[path.Clean(filepath.ToSlash(name))] = data
		}
	}
	var err error
	files[settingsFile], err = tomltree.Keep(files[settingsFile], "seasonal", "language")
	return files, err
}
