package audit

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/vintages"
)

func (r rig) unpacked() rig {
	file, fresh := r.path("bundle.zip"), rig{r.TB, r.TempDir()}
	r.subject(func(s *subject) { testkit.Must(s.Bundle(r.Context(), s.study, s.snapshot, file)) })
	testkit.Must(Unpack(file, fresh.dir))
	return fresh
}

func TestBundleHasOnlyWhatTheStudyUsed(t *testing.T) {
	r := smallRig(t)
	r.write("vindima.toml", "\ufeff[notify]\nwebhook = \"http://127.0.0.1:1/secret\"\non = \"failure\"\n")
	fresh := r.unpacked()
	found := fresh.audit(withHead(r.head()))
	found.isClean(t)
	found.has(t, "ok head")
	found.has(t, "ok store", "only the hashes of 1 entries")
	fresh.with(func(a Auditor) {
		_, err := testkit.Must(a.Workspace.Snapshot(t.Context())).AsOf(t.Context(), "other", testkit.Day("2026-01-01"))
		if !errors.Is(err, vintages.ErrWithheld) || !errors.Is(a.Workspace.Store.CopyPayload(t.Context(), io.Discard, 3), vintages.ErrWithheld) {
			t.Errorf("the series that no model reads is there: %v", err)
		}
	})
	if strings.Contains(fresh.read("vindima.toml"), "secret") {
		t.Error("the bundle has the settings' secrets")
	}
	// An excerpt may lack only what its study does not read.
	fresh.tamper("UPDATE payloads SET data = x'' WHERE id = 1")
	fresh.audit().has(t, "failed store", "entry 1", "payload")
}

func TestUnpackWritesNothingOfAWrongArchive(t *testing.T) {
	for want, member := range map[string]struct {
		name string
		mode fs.FileMode
	}{"outside the folder": {"../beside", 0o644}, "no ordinary file": {"link", fs.ModeSymlink}, "no vindima.db": {"notes.txt", 0o644}} {
		r := rig{t, t.TempDir()}
		r.must(os.Mkdir(r.path("empty"), 0o777))
		r.must(publish.WriteFile(r.path("b.zip"), func(w io.Writer) error {
			archive, header := zip.NewWriter(w), &zip.FileHeader{Name: member.name}
			header.SetMode(member.mode)
			testkit.Must(archive.Create(manifestFile))
			testkit.Must(archive.CreateHeader(header))
			return archive.Close()
		}))
		_, err := Unpack(r.path("b.zip"), r.path("empty"))
		if testkit.Fails(t, err, want); len(r.files()) != 1 {
			t.Errorf("%s: something was unpacked", want)
		}
	}
}
