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

	"github.com/klauspost/compress/zstd"
)

// A Payload is bytes as they were received. Write them to it as they are read;
// only their compressed form is held.
type Payload struct {
	digest     hash.Hash
	size       int64
	compressed bytes.Buffer
	encoder    *zstd.Encoder
}

// NewPayload returns an empty payload.
func NewPayload() *Payload {
	p := &Payload{digest: sha256.New()}
	var err error
	p.encoder, err = zstd.NewWriter(&p.compressed, zstd.WithEncoderLevel(zstd.SpeedBetterCompression), zstd.WithEncoderConcurrency(1))
	if err != nil {
		panic(err) // the options are constant
	}
	return p
}

// Write appends to the payload.
func (p *Payload) Write(data []byte) (int, error) {
	if p.encoder == nil {
		return 0, errors.New("the payload is closed")
	}
	p.size += int64(len(data))
	p.digest.Write(data)
	return p.encoder.Write(data)
}

// Close ends the payload and frees the compressor. [Store.Append] does so too.
func (p *Payload) Close() error {
	if p.encoder == nil {
		return nil
	}
	encoder := p.encoder
	p.encoder = nil
	return encoder.Close()
}

func (p *Payload) hash() []byte { return p.digest.Sum(nil) }

func (p *Payload) store(ctx context.Context, tx *sql.Tx) (int64, error) {
	if err := p.Close(); err != nil {
		return 0, err
	}
	return intern(ctx, tx, "payloads", p.hash(), func() (sql.Result, error) {
		data := append([]byte{}, p.compressed.Bytes()...) // never nil, which would be NULL
		return tx.ExecContext(ctx, "INSERT INTO payloads (hash, size, data) VALUES (?, ?, ?)", p.hash(), p.size, data)
	})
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
	if _, err := io.Copy(io.MultiWriter(w, digest), decoder); err != nil {
		return fmt.Errorf("the payload of entry %d: %w", entry, err)
	}
	if !bytes.Equal(digest.Sum(nil), want) {
		return fmt.Errorf("the payload of entry %d does not match its hash", entry)
	}
	return nil
}
