// Package intake is the stage that stores the files which a user names.
package intake

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Request says what to import, and how.
type Request struct {
	Paths      []string
	Repository string // if set, the paths are within it, and each commit is a vintage
	Options    files.Options
	Note       string // for each entry
	Replace    bool
	DryRun     bool // do everything, and store nothing
	// SkipUnreadable leaves out a file that cannot be read, where one would otherwise fail them all.
	SkipUnreadable bool
	// Tell is given each note and warning.
	Tell func(string)
}

// An Intake is what was read.
type Intake struct {
	Batches  []vintages.Batch
	Layouts  []string // of each batch
	Receipts []vintages.Receipt
	Skipped  int
}

// Import reads every file and then stores all of them, or none.
func (r Request) Import(ctx context.Context, store *vintages.Store, now func() time.Time) (Intake, error) {
	// Nearly all of the memory is numbers, which cost the collector nothing to
	// pass over. Its usual slack would double the peak for no gain in time.
	defer debug.SetGCPercent(debug.SetGCPercent(10))
	all, err := r.read(ctx)
	if err != nil {
		return Intake{}, err
	}
	debug.FreeOSMemory() // for SQLite, which cannot use what Go keeps
	keep := store.Append
	if r.DryRun {
		keep = store.Rehearse
	}
	moment := now()
	for i := 0; i < len(all.Batches) && series.DateOf(moment) != r.Options.Today; i++ { // midnight has passed
		all.Batches[i].Note = with(all.Batches[i].Note, "today", r.Options.Today.String())
	}
	all.Receipts, err = keep(ctx, moment, all.Batches...)
	return all, err
}

// read keeps the very bytes that it parses.
func (r Request) read(ctx context.Context) (Intake, error) {
	var all Intake
	var names, found []string
	walker := files.Walker{Warn: func(text string) { r.Tell("warning: " + text) }}
	walker.Visit = func(in files.Input) error {
		file, batch, err := r.readOne(ctx, in)
		if err != nil && r.SkipUnreadable && ctx.Err() == nil {
			all.Skipped++
			r.Tell("left out: " + err.Error())
			return nil
		}
		all.Batches, all.Layouts = append(all.Batches, batch), append(all.Layouts, file.Layout)
		names, found = append(names, file.Names...), append(found, file.Found...)
		return err
	}
	for _, path := range r.Paths {
		walk := walker.Walk
		if r.Repository != "" {
			walk = func(path string) error { return walker.WalkGit(ctx, r.Repository, path) }
		}
		if err := walk(path); err != nil {
			return Intake{}, err
		}
	}
	if len(all.Batches) == 0 {
		return Intake{}, fmt.Errorf("no file of %s could be read", strings.Join(r.Paths, ", "))
	}
	slices.Sort(names)
	return all, r.checkFound(found, slices.Compact(names))
}

func (r Request) readOne(ctx context.Context, in files.Input) (files.File, vintages.Batch, error) {
	batch := vintages.Batch{
		Kind: vintages.Import, Source: in.Name, Note: noteOf(r.Note, in), Payload: vintages.NewPayload(), Replace: r.Replace, MixedFrequencies: r.Options.MixedFrequencies,
	}
	in.Content = keeper{ctx, in.Content, batch.Payload}
	file, err := files.Read(in, r.Options)
	if err != nil {
		return file, batch, err
	}
	batch.Releases, batch.Undated = file.Releases, file.Undated
	for _, note := range file.Notes {
		r.Tell(note)
	}
	for _, warning := range file.Warnings {
		r.Tell("warning: " + warning)
	}
	return file, batch, nil
}

func (r Request) checkFound(found, names []string) error {
	for _, name := range r.Options.Only {
		if !slices.Contains(found, name) {
			return fmt.Errorf("--only: in %s, %w", strings.Join(r.Paths, ", "), usage.Unknown("series", name, names))
		}
	}
	if column := r.Options.Column; column != "" && !slices.Contains(found, column) {
		return fmt.Errorf("--column: in %s, %w", strings.Join(r.Paths, ", "), usage.Unknown("column", column, names))
	}
	return nil
}

// A keeper copies what is read to a payload, and lets an interrupt end the reading.
type keeper struct {
	ctx     context.Context
	content io.Reader
	payload *vintages.Payload
}

func (k keeper) Read(p []byte) (int, error) {
	if err := k.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := io.TeeReader(k.content, k.payload).Read(p)
	if errors.Is(err, io.EOF) {
		k.payload.Flush() // which frees its buffers before the releases need the memory
	}
	return n, err
}
