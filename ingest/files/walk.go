package files

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/internal/lines"
)

// A Walker finds the files to read.
type Walker struct {
	// Visit is given each file in turn. An error from it ends the walk.
	Visit func(Input) error
	// Warn is told what is left out. It may be nil.
	Warn func(string)
}

func (w Walker) warn(text string) {
	if w.Warn != nil {
		w.Warn(text)
	}
}

// maxArchive is the most that a zip may unpack to.
const maxArchive = 2 * grid.MaxFile

// extensions are those of the files that are read from a folder or a zip.
var extensions = strings.Fields(".csv .tsv .txt .tab .xlsx .xlsm .xls .json .jsonl .ndjson .parquet .pq .arrow .arrows .feather .ipc .gz .zip")

// Walk visits a file or, in the order of their names, those in a folder or a zip.
func (w Walker) Walk(name string) error {
	info, err := os.Stat(name)
	if err != nil {
		return fmt.Errorf("%w; check the path", err)
	}
	visited, visit := 0, w.Visit
	w.Visit = func(in Input) error { visited++; return visit(in) }
	if info.IsDir() {
		err = w.folder(name)
	} else {
		err = w.file(name, path.Join(datedFolder(name), info.Name()))
	}
	if err == nil && visited == 0 {
		return fmt.Errorf("%s holds no file that can be read; their names must end in one of %s", name, strings.Join(extensions, " "))
	}
	return err
}

// datedFolder returns the name of a file's folder if that is a date and nothing else.
// Any other date there is more likely that of a project than of a vintage.
func datedFolder(file string) string {
	folder := filepath.Base(filepath.Dir(file))
	if _, ok := notation.ParseLabel(folder, 0); ok {
		return folder
	}
	return ""
}

func (w Walker) folder(root string) error {
	return fs.WalkDir(os.DirFS(root), ".", func(member string, entry fs.DirEntry, err error) error {
		name := filepath.Join(root, member)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case entry.IsDir() && member != "." && hidden(entry.Name()):
			return fs.SkipDir
		case entry.IsDir() || !w.wanted(member, name):
			return nil
		}
		if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
			w.warn(name + " is no ordinary file, and is left out")
			return nil
		}
		return w.file(name, path.Join(filepath.Base(root), member))
	})
}

// hidden recognises what systems and spreadsheets leave beside a user's files.
func hidden(name string) bool {
	return strings.HasPrefix(name, ".") && name != "." && name != ".." || strings.HasPrefix(name, "~$") || name == "__MACOSX"
}

func (w Walker) wanted(member, name string) bool {
	if slices.ContainsFunc(strings.Split(member, "/"), hidden) {
		return false
	}
	base := notation.Fold(path.Base(member))
	if !slices.Contains(extensions, path.Ext(base)) || path.Ext(base) == ".txt" && (strings.Contains(base, "readme") || strings.Contains(base, "leia")) {
		w.warn(name + " is left out, by its name; if it holds data, import it by itself to learn more")
		return false
	}
	return true
}

func (w Walker) file(name, within string) error {
	f, err := os.Open(name)
	if err != nil {
		return fmt.Errorf("%w; check the path", err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if info.Size() > grid.MaxFile {
		return fmt.Errorf("%s: %w", name, grid.TooLarge(grid.MaxFile))
	}
	magic := make([]byte, 2)
	if _, err := f.ReadAt(magic, 0); err == nil && string(magic) == "PK" {
		// Members are only read, never unpacked, so a name that climbs out of the folder does no harm.
		if archive, err := zip.NewReader(f, info.Size()); (err == nil || errors.Is(err, zip.ErrInsecurePath)) && !grid.IsWorkbook(archive) {
			return w.archive(archive, info.Size(), name, within)
		}
	}
	return w.Visit(Input{Name: name, Content: f, Path: within})
}

func (w Walker) archive(archive *zip.Reader, size int64, name, within string) error {
	if err := grid.CheckArchive(archive, size, maxArchive); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for _, member := range slices.SortedStableFunc(slices.Values(archive.File), func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) }) {
		inner, _ := lines.Legible(strings.ReplaceAll(member.Name, `\`, "/"))
		in := Input{Name: name + "/" + inner, Path: within + "/" + inner}
		if strings.HasSuffix(inner, "/") || !w.wanted(inner, in.Name) {
			continue
		}
		content, err := open(member)
		if err != nil {
			return fmt.Errorf("%s: %w", in.Name, err)
		}
		in.Content = content
		if err := errors.Join(w.Visit(in), content.Close()); err != nil {
			return err
		}
	}
	return nil
}

func open(member *zip.File) (io.ReadCloser, error) {
	if member.UncompressedSize64 > grid.MaxFile {
		return nil, grid.TooLarge(grid.MaxFile)
	}
	content, err := member.Open()
	if err != nil || member.Flags&1 != 0 {
		return nil, errors.New("it has a password, or cannot be unpacked here; unpack the zip, and import the folder")
	}
	return content, nil
}
