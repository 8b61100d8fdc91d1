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
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A Payload is bytes as they were received. Write them to it as they are read;
// it holds little more than their compressed form.
type Payload struct {
	digest     hash.Hash
	size       int64
	pending    []byte
	compressed []byte
}

// chunkSize is how much is compressed at once, and so how far back a repeat is
// found. It spans several vintages of a panel of 500 series.
const chunkSize = 32 << 20

var compressor = sync.OnceValue(func() *zstd.Encoder {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBetterCompression), zstd.WithWindowSize(chunkSize), zstd.WithEncoderConcurrency(1))
	if err != nil {
		panic(err) // the options are constant
	}
	return encoder
})

// NewPayload returns an empty payload.
func NewPayload() *Payload { return &Payload{digest: sha256.New(), compressed: []byte{}} }

// Write appends to the payload. It never fails.
func (p *Payload) Write(data []byte) (int, error) {
	p.size += int64(len(data))
	p.digest.Write(data)
	for rest := data; len(rest) > 0; {
		n := min(len(rest), chunkSize-len(p.pending))
		if p.pending, rest = append(p.pending, rest[:n]...), rest[n:]; len(p.pending) == chunkSize {
			p.compress()
		}
	}
	return len(data), nil
}

func (p *Payload) compress() {
	if len(p.pending) > 0 {
		p.compressed, p.pending = compressor().EncodeAll(regroup(p.pending), p.compressed), p.pending[:0]
	}
}

// Flush compresses what is pending and frees its memory. [Store.Append] does so too.
func (p *Payload) Flush() {
	p.compress()
	p.pending = nil
}

func (p *Payload) hash() []byte { return p.digest.Sum(nil) }

func (p *Payload) store(ctx context.Context, tx *sql.Tx) error {
	_, err := intern(ctx, tx, "payloads", p.hash(), func() (sql.Result, error) {
		p.Flush()
		return tx.ExecContext(ctx, "INSERT INTO payloads (hash, size, data) VALUES (?, ?, ?)", p.hash(), p.size, p.compressed)
	})
	return err
}

// CopyPayload writes out the bytes that an entry was read from, and checks them against their hash.
func (s *Store) CopyPayload(ctx context.Context, w io.Writer, entry int64) error {
	var want, data []byte
	err := s.db.QueryRowContext(ctx, "SELECT p.hash, p.data FROM entries e JOIN payloads p ON p.id = e.payload WHERE e.id = ?", entry).
		Scan(&want, &data)
	if errors.Is(err, sql.ErrNoRows) {
		return fmt.Errorf("entry %d has no payload", entry)
	}
	if err != nil {
		return s.explain(err)
	}
	decoder, err := zstd.NewReader(bytes.NewReader(data), zstd.WithDecoderConcurrency(1))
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
			return fmt.Errorf("the payload of entry %d: %w", entry, err)
		}
		if _, err := io.MultiWriter(w, digest).Write(chunk); err != nil {
			return err
		}
	}
	if !bytes.Equal(digest.Sum(nil), want) {
		return fmt.Errorf("the payload of entry %d does not match its hash", entry)
	}
	return nil
}
