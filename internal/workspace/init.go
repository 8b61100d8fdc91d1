package workspace

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vindima/vindima/data"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/transform/expr"
)

// ReadyMade returns the names of the embedded studies.
func ReadyMade() []string {
	names, err := studyNames(data.Files)
	if err != nil {
		panic(err) // they are embedded
	}
	return names
}

// A Kit is what a new workspace starts with.
type Kit struct {
	Studies   map[string][]byte // by name
	Catalogue Catalogue
}

// NewKit returns the named ready-made studies, the series that they need, and the further series or panels.
func NewKit(names, further []string) (Kit, error) {
	kit := Kit{Studies: map[string][]byte{}, Catalogue: BuiltIn()}
	needed, valid := slices.Clone(further), kit.Catalogue.Names()
	for _, entry := range kit.Catalogue {
		valid = append(valid, strings.Fields(entry.Panels)...)
	}
	for _, name := range further {
		if !slices.Contains(valid, name) {
			return kit, usage.Unknown("built-in series or panel", name, valid)
		}
	}
	for _, name := range names {
		if !slices.Contains(ReadyMade(), name) {
			return kit, usage.Unknown("ready-made study", name, ReadyMade())
		}
		file := path.Join(studiesFolder, name+studySuffix)
		text, err := data.Files.ReadFile(file)
		if err != nil {
			return kit, err
		}
		s, err := study.Parse(kit.Catalogue.context(catalogueFile, expr.Dialect{}), name, file, text)
		if err != nil {
			return kit, err
		}
		kit.Studies[name], needed = text, slices.Concat(needed, s.Series(), s.Reads())
	}
	kit.Catalogue = slices.DeleteFunc(kit.Catalogue, func(e Entry) bool {
		return !slices.ContainsFunc(append(strings.Fields(e.Panels), e.Name), func(name string) bool { return slices.Contains(needed, name) })
	})
	return kit, nil
}

// Init makes dir a workspace with the kit, and returns the files that it wrote.
// It keeps every file, and every row of the catalogue, that is already there.
func Init(dir string, kit Kit) (written []string, err error) {
	catalogue, err := loadCatalogue(filepath.Join(dir, catalogueFile))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Join(dir, studiesFolder), 0o777); err != nil {
		return nil, err
	}
	listed := len(catalogue)
	for _, entry := range kit.Catalogue {
		if catalogue.Find(entry.Name).Name == "" {
			catalogue = append(catalogue, entry)
		}
	}
	files := map[string]func(io.Writer) error{
		settingsFile:  writing([]byte("# Settings of this Vindima workspace. It may stay empty.\n")),
		".gitignore":  writing([]byte(storeFile + "*\n" + string(Computing) + "\n" + backupsFolder + "/\n")),
		catalogueFile: catalogue.Table().WriteCSV,
	}
	for name, text := range kit.Studies {
		files[filepath.Join(studiesFolder, name+studySuffix)] = writing(text)
	}
	for name, write := range files {
		file := filepath.Join(dir, name)
		if _, err := os.Lstat(file); errors.Is(err, fs.ErrNotExist) || name == catalogueFile && len(catalogue) > listed {
			if err := publish.WriteFile(file, write); err != nil {
				return nil, err
			}
			written = append(written, file)
		}
	}
	slices.Sort(written)
	return written, nil
}

func writing(text []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	}
}
