package audit

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/vindima/vindima/internal/build"
)

// checkTables publishes the study again in memory, and compares every file.
func (s *subject) checkTables(ctx context.Context, c check) error {
	dir := s.Workspace.Out(s.study.Name)
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		c.say(Skipped, "the study is not published; run `vindima publish`")
		return nil
	}
	if s.disowned != nil {
		return s.disowned
	}
	review, err := s.results(ctx)
	if err != nil {
		return err
	}
	results := review.Results
	results.Provenance.Program = cmp.Or(s.published.Program, results.Provenance.Program)
	files, err := results.Files()
	if err != nil {
		return err
	}
	folder := comparison{published: os.DirFS(dir), otherBuild: results.Provenance.Program != build.This().Program()}
	if err := folder.compare(ctx, files); err != nil {
		return err
	}
	success := fmt.Sprintf("%d files are, to the byte, what the stored forecasts and outturns give", len(files)-folder.near-len(folder.untold))
	if folder.near > 0 {
		success += fmt.Sprintf("; %d more, written by another build, are so to 8 digits", folder.near)
	}
	if s.since > 0 {
		success += fmt.Sprintf("; that is as of entry %d, and the store has %d more", s.published.Entries, s.since)
	}
	if c.conclude(folder.faults, success); len(folder.faults) > 0 {
		c.say(Failed, "if the study, its files, the catalogue or the fits have changed since, run `vindima publish`")
	}
	if len(folder.untold) > 0 {
		c.say(Unproved, "%s wrote these otherwise than this build does, and only CSV can be compared by value: %s", results.Provenance.Program, some(folder.untold))
	}
	return nil
}

// A comparison is of a published folder with the files that it should have.
type comparison struct {
	published  fs.FS
	otherBuild bool

	faults []string
	near   int      // CSV files of another build that agree but for rounding
	untold []string // other files of another build that differ
}

// compare takes the CSV files first, since those say best where a change is.
func (c *comparison) compare(ctx context.Context, files map[string]func(io.Writer) error) error {
	rank := func(name string) int {
		return slices.Index([]bool{name == "forecasts.csv", name == "accuracy.csv", path.Ext(name) == ".csv", !strings.Contains(name, "/"), true}, true)
	}
	for _, name := range slices.SortedFunc(maps.Keys(files), func(a, b string) int { return cmp.Or(rank(a)-rank(b), strings.Compare(a, b)) }) {
		if err := cmp.Or(ctx.Err(), c.file(name, files[name])); err != nil {
			return err
		}
	}
	return fs.WalkDir(c.published, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || entry.IsDir() || files[name] != nil || entry.Name()[0] == '.':
		case c.otherBuild:
			c.untold = append(c.untold, name)
		default:
			c.faults = append(c.faults, name+" is no file that the study publishes")
		}
		return err
	})
}

func (c *comparison) file(name string, write func(io.Writer) error) error {
	got, err := fs.ReadFile(c.published, name)
	if errors.Is(err, fs.ErrNotExist) {
		c.faults = append(c.faults, name+" is missing")
		return nil
	}
	digest, sum := sha256.New(), sha256.Sum256(got)
	if err := cmp.Or(err, write(digest)); err != nil || bytes.Equal(digest.Sum(nil), sum[:]) {
		return err
	}
	var want bytes.Buffer
	if err := write(&want); err != nil {
		return err
	}
	isCSV, where := path.Ext(name) == ".csv", ""
	if isCSV {
		where = firstCell(got, want.Bytes(), c.otherBuild)
	}
	switch {
	case where == "" && c.otherBuild && isCSV:
		c.near++
	case where == "" && c.otherBuild:
		c.untold = append(c.untold, name)
	default:
		c.faults = append(c.faults, name+cmp.Or(where, firstByte(got, want.Bytes())))
	}
	return nil
}

// firstCell describes the first cell in which two CSV files differ, if there is one.
func firstCell(got, want []byte, rounded bool) string {
	is, should := csv.NewReader(bytes.NewReader(got)), csv.NewReader(bytes.NewReader(want))
	var header []string
	for {
		row, err := is.Read()
		right, ended := should.Read()
		switch {
		case errors.Is(err, io.EOF) && ended != nil:
			return ""
		case errors.Is(err, io.EOF):
			return fmt.Sprintf(" ends before the row %s", label(right))
		case err != nil:
			return fmt.Sprintf(": %v", err)
		}
		line, _ := is.FieldPos(0)
		if ended != nil || len(row) != len(right) {
			return fmt.Sprintf(":%d: the store gives no such row as %s", line, label(row))
		}
		if header == nil {
			header = right
		}
		for j, cell := range row {
			if cell != right[j] && (!rounded || !near(cell, right[j])) {
				return fmt.Sprintf(":%d: %s is %q, where the store gives %q, in the row %s", line, header[j], cell, right[j], label(right))
			}
		}
	}
}

func label(row []string) string {
	return fmt.Sprintf("%.60s", strings.Join(row[:min(len(row), 4)], ","))
}

func near(a, b string) bool {
	x, badX := strconv.ParseFloat(a, 64)
	y, badY := strconv.ParseFloat(b, 64)
	return badX == nil && badY == nil && math.Abs(x-y) <= 1e-8*math.Abs(y)+1e-14
}

func firstByte(got, want []byte) string {
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	if !utf8.Valid(want) {
		return fmt.Sprintf(" differs from what the store gives, from byte %d on", at)
	}
	about := func(text []byte) []byte { return text[max(0, at-20):min(len(text), at+20)] }
	return fmt.Sprintf(":%d: it has %q, where the store gives %q", 1+bytes.Count(got[:at], []byte("\n")), about(got), about(want))
}
