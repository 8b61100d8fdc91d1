package vintages

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/vindima/vindima/series"
)

// intern returns the id of the table's row with the hash, inserting it if there is none.
func intern(ctx context.Context, tx *sql.Tx, table string, hash []byte, insert func() (sql.Result, error)) (int64, error) {
	var id int64
	err := tx.QueryRowContext(ctx, "SELECT id FROM "+table+" WHERE hash = ?", hash).Scan(&id)
	if !errors.Is(err, sql.ErrNoRows) {
		return id, err
	}
	result, err := insert()
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// A contentWriter stores the values of releases within one transaction.
type contentWriter struct {
	tx *sql.Tx
	// recent holds the blocks of the last content, most of which the next vintage repeats.
	recent map[string]int64
}

func (w *contentWriter) store(ctx context.Context, s series.Series, digest [sha256.Size]byte) (int64, error) {
	return intern(ctx, w.tx, "contents", digest[:], func() (sql.Result, error) {
		blocks := encodeBlocks(s)
		ids, current := make([]int64, len(blocks)), make(map[string]int64, len(blocks))
		for i, data := range blocks {
			var err error
			if ids[i], err = w.block(ctx, data); err != nil {
				return nil, err
			}
			current[string(data)] = ids[i]
		}
		w.recent = current
		list, err := json.Marshal(ids)
		if err != nil {
			return nil, err
		}
		return w.tx.ExecContext(ctx, "INSERT INTO contents (hash, first_period, last_period, blocks) VALUES (?, ?, ?, ?)",
			digest[:], s.First().String(), s.Last().String(), string(list))
	})
}

func (w *contentWriter) block(ctx context.Context, data []byte) (int64, error) {
	if id, ok := w.recent[string(data)]; ok {
		return id, nil
	}
	hash := sha256.Sum256(data)
	return intern(ctx, w.tx, "blocks", hash[:], func() (sql.Result, error) {
		return w.tx.ExecContext(ctx, "INSERT INTO blocks (hash, data) VALUES (?, ?)", hash[:], data)
	})
}

// contentColumns selects the hash of the content c and its blocks, end to end.
// One value per series, not one row per block, is what makes a panel quick to read.
const contentColumns = `c.hash, (SELECT CAST(group_concat(b.data, '') AS BLOB)
	FROM json_each(c.blocks) j CROSS JOIN blocks b ON b.id = j.value)`

// decodeContent checks every read against the hash, so damage is never a wrong number.
func decodeContent(v Vintage, hash, blocks []byte) (series.Series, error) {
	if len(blocks) == 0 {
		return series.Series{}, fmt.Errorf("the values of content %d are lost, or %w", v.content, ErrWithheld)
	}
	s, err := decodeBlocks(blocks, max(0, min(v.Last.Index()-v.First.Index()+1, len(blocks))))
	if digest := s.Digest(); err != nil || string(digest[:]) != string(hash) {
		return series.Series{}, damage{fmt.Errorf("the stored values of content %d do not match their hash; restore the database from a copy", v.content)}
	}
	return s, nil
}

func readContent(ctx context.Context, q querier, v Vintage) (series.Series, error) {
	var hash, blocks []byte
	if err := q.QueryRowContext(ctx, "SELECT "+contentColumns+" FROM contents c WHERE c.id = ?", v.content).Scan(&hash, &blocks); err != nil {
		return series.Series{}, fmt.Errorf("reading content %d: %w", v.content, err)
	}
	return decodeContent(v, hash, blocks)
}
