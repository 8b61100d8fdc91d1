package audit

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/vintages"
)

const (
	manifestFile = "bundle.json"
	bundleFormat = 1
)

// A manifest says what a bundle is. Nothing vouches for it.
type manifest struct {
	Format int            `json:"format"`
	Study  string         `json:"study"`
	Tried  backtest.Tried `json:"tried"` // as the whole store had it
}

func readManifest(dir string) (m manifest, err error) {
	data, err := os.ReadFile(filepath.Join(dir, manifestFile))
	if err == nil {
		err = json.Unmarshal(data, &m)
	}
	return m, err
}

// tried takes the word of the bundle for an excerpt, which has only the fits in use.
func (s *subject) tried(ctx context.Context) (backtest.Tried, error) {
	if is, err := s.Workspace.Store.IsExcerpt(ctx); err != nil || is {
		m, unread := readManifest(s.Workspace.Dir())
		return m.Tried, cmp.Or(err, unread)
	}
	return s.backtest.Tried(ctx)
}

// Bundle packs a study as it was published: a zip of a workspace whose store is an excerpt. It returns the head of its chain.
func (a Auditor) Bundle(ctx context.Context, s *study.Study, snapshot *vintages.Snapshot, file string) (head string, err error) {
	if _, err := os.Stat(file); err == nil && !isBundle(file) {
		return "", usage.Errorf("%s is there, and is no bundle; name a new file", file)
	}
	sub, err := a.open(ctx, s, snapshot)
	if err != nil {
		return "", err
	}
	if sub.published.Head == "" {
		return "", cmp.Or(sub.disowned, fmt.Errorf("%s is not published; run `vindima run --offline %[1]s` first", s.Name))
	}
	uses, _, err := sub.backtest.Uses(ctx, a.jobs())
	if err != nil {
		return "", err
	}
	files, err := a.Workspace.Portable(s)
	if err != nil {
		return "", err
	}
	tried, err := sub.tried(ctx)
	if err != nil {
		return "", err
	}
	if files[manifestFile], err = json.Marshal(manifest{bundleFormat, s.Name, tried}); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(a.Temp, "vindima-bundle")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	if err := sub.snapshot.WriteExcerpt(ctx, workspace.StorePath(dir), vintages.Selection{Series: s.AllSeries(), Payloads: true, Study: s.Name, Fits: keysOf(uses)}); err != nil {
		return "", err
	}
	return sub.published.Head, publish.WriteFile(file, func(w io.Writer) error {
		archive := zip.NewWriter(w)
		for _, name := range slices.Sorted(maps.Keys(files)) {
			if err := add(archive, name, func(w io.Writer) error { _, err := w.Write(files[name]); return err }); err != nil {
				return err
			}
		}
		return cmp.Or(addFolder(archive, "", dir), addFolder(archive, path.Join(workspace.OutFolder(""), s.Name), a.Workspace.Out(s.Name)), archive.Close())
	})
}

func isBundle(file string) bool {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return false
	}
	defer archive.Close()
	return screen(file, archive.File) == nil
}

func add(archive *zip.Writer, name string, write func(io.Writer) error) error {
	first := time.Date(1980, 1, 2, 0, 0, 0, 0, time.UTC) // so that the same study gives the same bytes
	w, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: first})
	if err != nil {
		return err
	}
	return write(w)
}

func addFolder(archive *zip.Writer, under, dir string) error {
	folder := os.DirFS(dir)
	return fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || entry.Name()[0] == '.' {
			return err
		}
		return add(archive, path.Join(under, name), func(w io.Writer) error {
			f, err := folder.Open(name)
			if err != nil {
				return err
			}
			defer f.Close()
			_, err = io.Copy(w, f)
			return err
		})
	})
}

// A bundle may unpack to smallBundle, or else to mostRatio times its size.
const smallBundle, mostRatio = 256 << 20, 100

// Unpack writes a bundle's files in a folder that has none of them, and returns the name of its study.
// It looks at every name first, and so writes nothing of an archive that would reach outside.
func Unpack(file, dir string) (study string, err error) {
	archive, err := zip.OpenReader(file)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return "", fmt.Errorf("%s is no bundle, or is damaged (%w); `vindima audit --bundle FILE` makes one", file, err)
	}
	defer archive.Close()
	if err := screen(file, archive.File); err != nil {
		return "", fmt.Errorf("%s is refused: %w", file, err)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return "", err
	}
	defer root.Close()
	for _, member := range archive.File {
		if err := unpack(root, member); err != nil {
			return "", fmt.Errorf("%s: %s: %w", file, member.Name, err)
		}
	}
	m, err := readManifest(dir)
	if err == nil && m.Format != bundleFormat {
		err = fmt.Errorf("its format is %d, and this program reads %d; upgrade vindima", m.Format, bundleFormat)
	}
	if _, unpublished := root.Stat(path.Join(workspace.OutFolder(""), m.Study, publish.ProvenanceFile)); err == nil && unpublished != nil {
		err = fmt.Errorf("it lacks what the study %q published", m.Study)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", file, err)
	}
	return m.Study, nil
}

// screen can go by the sizes that a zip declares, since reading a member fails as soon as it passes its own.
func screen(file string, members []*zip.File) error {
	info, err := os.Stat(file)
	if err != nil {
		return err
	}
	room := uint64(max(smallBundle, mostRatio*info.Size()))
	for _, member := range members {
		switch {
		case !filepath.IsLocal(member.Name):
			return fmt.Errorf("%q would be outside the folder", member.Name)
		case !member.Mode().IsRegular() && !member.Mode().IsDir():
			return fmt.Errorf("%q is no ordinary file", member.Name)
		case member.UncompressedSize64 > room:
			return fmt.Errorf("it unpacks to more than %d times its size", mostRatio)
		}
		room -= member.UncompressedSize64
	}
	for _, name := range []string{manifestFile, workspace.StorePath("")} {
		if !slices.ContainsFunc(members, func(f *zip.File) bool { return f.Name == name }) {
			return fmt.Errorf("it has no %s, so it is no bundle", name)
		}
	}
	return nil
}

func unpack(root *os.Root, member *zip.File) error {
	if member.Mode().IsDir() {
		return nil
	}
	content, err := member.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if err := root.MkdirAll(path.Dir(member.Name), 0o777); err != nil {
		return err
	}
	f, err := root.OpenFile(member.Name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, content)
	return errors.Join(err, f.Close())
}
