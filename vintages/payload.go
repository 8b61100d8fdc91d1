package vintages

import (
	"bytes"
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A Payload is bytes as they were received. Write them to it as they are read: it
// compresses them meanwhile, and keeps all but the first chunk in a temporary file.
type Payload struct {
	digest  hash.Hash
	size    int64
	pending []byte

	compressing sync.WaitGroup // of one chunk at most, which owns the fields below
	regrouped   []byte
	compressed  []byte
	frames      []frame
	spool       *os.File
	spooled     int64
}

// A frame is one compressed chunk: its data, or else where that is in the spool.
type frame struct {
	data         []byte
	offset, size int64
}

// chunkSize is how much is compressed at once, and so how far back a repeat is
// found. It spans several vintages of a panel of 500 series.
const chunkSize = 32 << 20

var compressor = sync.OnceValue(func() *zstd.Encoder {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBetterCompression), zstd.WithWindowSize(chunkSize),
		zstd.WithLowerEncoderMem(true), zstd.WithEncoderConcurrency(1))
	if err != nil {
		panic(err) // the options are constant
	}
	return encoder
})

// NewPayload returns an empty payload.
func NewPayload() *Payload { return &Payload{digest: sha256.New()} }

// Write appends to the payload. It never fails.
func (p *Payload) Write(data []byte) (int, error) {
	p.size += int64(len(data))
	p.digest.Write(data)
	for rest := data; len(rest) > 0; {
		n := min(len(rest), chunkSize-len(p.pending))
		if cap(p.pending) > chunkSize/16 {
			p.pending = slices.Grow(p.pending, chunkSize-len(p.pending)) // at once, not by way of much garbage
		}
		if p.pending, rest = append(p.pending, rest[:n]...), rest[n:]; len(p.pending) == chunkSize {
			p.compress()
		}
	}
	return len(data), nil
}

func (p *Payload) compress() {
	p.compressing.Wait()
	if len(p.pending) == 0 {
		return
	}
	p.regrouped, p.pending = regroup(p.pending, p.regrouped), p.pending[:0]
	p.compressing.Go(func() {
		p.compressed = compressor().EncodeAll(p.regrouped, p.compressed[:0])
		p.keep(p.compressed)
	})
}

// keep holds a frame in memory where it cannot have a temporary file.
func (p *Payload) keep(data []byte) {
	if len(p.frames) == 1 {
		if spool, err := os.CreateTemp("", "vindima"); err == nil {
			// With no name it goes when the payload or the process does, however that ends.
			p.spool, _ = spool, os.Remove(spool.Name())
		}
	}
	kept := frame{offset: p.spooled, size: int64(len(data))}
	if _, err := p.spool.WriteAt(data, p.spooled); err == nil { // a nil file gives an error
		p.spooled += kept.size
	} else {
		kept.data = bytes.Clone(data)
	}
	p.frames = append(p.frames, kept)
}

// Flush compresses what is pending and frees its memory. [Store.Append] does so too.
func (p *Payload) Flush() {
	p.compress()
	p.compressing.Wait()
	p.pending, p.regrouped, p.compressed = nil, nil, nil
}

func (p *Payload) hash() []byte { return p.digest.Sum(nil) }

// store gives each frame after the first a row of its own, since SQLite holds several copies of a value while it writes it.
func (p *Payload) store(ctx context.Context, tx *sql.Tx) error {
	_, err := intern(ctx, tx, "payloads", p.hash(), func() (sql.Result, error) {
		first := []byte{}
		if p.Flush(); len(p.frames) > 0 {
			first = p.frames[0].data
		}
		result, err := tx.ExecContext(ctx, "INSERT INTO payloads (hash, size, data) VALUES (?, ?, ?)", p.hash(), p.size, first)
		for part := 1; part < len(p.frames) && err == nil; part++ {
			f := p.frames[part]
			if f.data == nil {
				f.data = make([]byte, f.size)
				_, err = p.spool.ReadAt(f.data, f.offset)
			}
			if err == nil {
				_, err = tx.ExecContext(ctx, "INSERT INTO parts (payload, part, data) SELECT id, ?, ? FROM payloads WHERE hash = ?", part, f.data, p.hash())
			}
		}
		return result, err
	})
	return err
}

// CopyPayload writes out the bytes that an entry was read from, and checks them against their hash.
func (s *Store) CopyPayload(ctx context.Context, w io.Writer, entry int64) error {
	var id int64
	var want, data []byte
	var withheld bool
	err := s.db.QueryRowContext(ctx, "SELECT p.id, p.hash, p.data, "+payloadWithheld+" FROM entries e JOIN payloads p ON p.id = e.payload WHERE e.id = ?", entry).
		Scan(&id, &want, &data, &withheld)
	if withheld {
		return fmt.Errorf("the payload of entry %d is lost, or %w", entry, ErrWithheld)
	}
	if errors.Is(err, sql.ErrNoRows) {
		return fmt.Errorf("entry %d has no payload", entry)
	}
	if err != nil {
		return s.explain(err)
	}
	parts, err := collect(ctx, s.db, func(rows *sql.Rows) (io.Reader, error) {
		var part []byte
		err := rows.Scan(&part)
		return bytes.NewReader(part), err
	}, "SELECT data FROM parts WHERE payload = ? ORDER BY part", id)
	if err != nil {
		return s.explain(err)
	}
	decoder, err := zstd.NewReader(io.MultiReader(bytes.NewReader(data), io.MultiReader(parts...)), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return err
	}
	defer decoder.Close()
	digest := sha256.New()
	for {
		chunk, err := ungroup(decoder)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return damage{fmt.Errorf("the payload of entry %d: %w", entry, err)}
		}
		if _, err := io.MultiWriter(w, digest).Write(chunk); err != nil {
			return err
		}
	}
	if !bytes.Equal(digest.Sum(nil), want) {
		return damage{fmt.Errorf("the payload of entry %d does not match its hash", entry)}
	}
	return nil
}
