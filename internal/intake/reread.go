package intake

import (
	"bytes"
	"path/filepath"
	"regexp"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

var committedName = regexp.MustCompile(`@[0-9a-f]{12}/`)

// Reread parses again the payload of an import, as its note says that it was read.
//
// The notes of early builds lack the day of a commit and the folders of a path. For those, claimed is a vintage of the
// entry, which is then taken for the commit's day, and all the folders count; otherwise it is 0.
func Reread(e vintages.Entry, payload []byte, claimed series.Date) ([]series.Release, error) {
	flags, words := readNote(e.Note)
	today, err := series.ParseDate(words["today"])
	if err != nil {
		today = series.DateOf(e.RecordedAt)
	}
	options, err := flags.Options(today)
	if err != nil {
		return nil, err
	}
	in := files.Input{Name: e.Source, Content: bytes.NewReader(payload), Path: words["path"]}
	in.Committed, _ = series.ParseDate(words["committed"]) // 0 if there is none
	switch {
	case in.Committed != 0 || in.Path != "":
	case claimed == 0:
		in.Path = filepath.Base(e.Source)
	case committedName.MatchString(e.Source):
		in.Committed = claimed
	default:
		in.Path = e.Source
	}
	file, err := files.Read(in, options)
	return file.Releases, err
}
