package vintages

import (
	"context"
	"crypto/sha256"
	"database/sql"

	"github.com/vindima/vindima/series"
)

// A Claim is what the chain says of one release.
type Claim struct {
	Vintage
	Name   string
	Digest [sha256.Size]byte // of its values, as [series.Series.Digest] gives it
}

// Claims returns the releases of an entry, by name and vintage.
func (s *Store) Claims(ctx context.Context, e Entry) ([]Claim, error) {
	claims, err := readClaims(ctx, s.db, e)
	return claims, s.explain(err)
}

func readClaims(ctx context.Context, q querier, e Entry) ([]Claim, error) {
	// The driver would start a goroutine for each row to watch for an interrupt, which costs more than the row.
	return collect(context.WithoutCancel(ctx), q, func(rows *sql.Rows) (c Claim, err error) {
		var digest sql.RawBytes
		c.Vintage, err = scanVintage(rows, &c.Name, &digest)
		copy(c.Digest[:], digest)
		return c, err
	}, "SELECT "+vintageColumns+", r.series, c.hash FROM "+e.Kind.table()+
		" r JOIN contents c ON c.id = r.content WHERE r.entry = ? ORDER BY r.series, r.vintage", e.ID)
}

// Had reports whether an entry before the given one has a release's values, under its vintage or an earlier one.
func (s *Store) Had(ctx context.Context, r series.Release, before int64) (had bool, err error) {
	digest := r.Series.Digest()
	err = s.db.QueryRowContext(ctx, `SELECT coalesce((SELECT 1 FROM releases WHERE series = ? AND vintage <= ? AND +entry < ?
		AND content = (SELECT id FROM contents WHERE hash = ?) ORDER BY vintage DESC LIMIT 1), 0)`, r.Name, r.Vintage.String(), before, digest[:]).Scan(&had)
	return had, s.explain(err)
}
