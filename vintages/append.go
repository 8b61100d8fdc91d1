package vintages

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vindima/vindima/series"
)

// A Batch is the releases read from one file or reply.
type Batch struct {
	Kind     Kind // Import, Fetch or Aside
	Source   string
	Note     string
	Payload  *Payload
	Releases []series.Release
	// Undated says that the bytes gave no vintage. Importing them again on a later day adds nothing.
	Undated bool
	// Replace lets an import give other values for a vintage that is already held. A fetch always may.
	Replace bool
	// MixedFrequencies lets a series have another frequency in one vintage than in the rest.
	MixedFrequencies bool
}

// A Receipt says what became of a batch's releases.
type Receipt struct {
	Entry    int64 // 0 if the same bytes had been imported, so that nothing was written
	New      int   // vintages that were not held
	Replaced int   // vintages that were held with other values
	Held     int   // vintages that were held with the same values
}

// ErrConflict marks an import with other values for a vintage that is already held.
var ErrConflict = errors.New("is already held with other values")

// Append stores all of the batches, each as one entry recorded at now, or none.
func (s *Store) Append(ctx context.Context, now time.Time, batches ...Batch) ([]Receipt, error) {
	return s.append(ctx, now, batches, nil)
}

var errRehearsed = errors.New("rehearsed")

// Rehearse returns what [Store.Append] would, and stores nothing.
func (s *Store) Rehearse(ctx context.Context, now time.Time, batches ...Batch) ([]Receipt, error) {
	return s.append(ctx, now, batches, errRehearsed)
}

func (s *Store) append(ctx context.Context, now time.Time, batches []Batch, ending error) ([]Receipt, error) {
	receipts := make([]Receipt, len(batches))
	err := s.Write(ctx, func(tx *sql.Tx) (err error) {
		for i, b := range batches {
			if receipts[i], err = appendBatch(ctx, tx, now, b); err != nil {
				return fmt.Errorf("%s: %w", b.Source, err)
			}
		}
		return ending
	})
	if err != nil && !errors.Is(err, errRehearsed) {
		return nil, err
	}
	return receipts, nil
}

func appendBatch(ctx context.Context, tx *sql.Tx, now time.Time, b Batch) (receipt Receipt, err error) {
	releases, err := b.sorted()
	if err != nil {
		return receipt, err
	}
	var claims []Claim
	writer := contentWriter{tx: tx}
	for i, r := range releases {
		outermost := i == 0 || releases[i-1].Name != r.Name || i == len(releases)-1 || releases[i+1].Name != r.Name
		if outermost && b.Kind != Aside && !b.MixedFrequencies {
			if err := checkFrequency(ctx, tx, r); err != nil {
				return receipt, err
			}
		}
		digest := r.Series.Digest()
		content, err := writer.store(ctx, r.Series, digest)
		if err != nil {
			return receipt, err
		}
		wanted, err := b.admit(ctx, tx, r, content, &receipt)
		if err != nil {
			return receipt, err
		}
		if wanted {
			claims = append(claims, Claim{Vintage{Day: r.Vintage, content: content}, r.Name, digest})
		}
	}
	if len(claims) == 0 {
		return receipt, nil
	}
	if err := b.Payload.store(ctx, tx); err != nil {
		return receipt, err
	}
	entry := Entry{Kind: b.Kind, RecordedAt: now, Source: b.Source, Note: b.Note, Undated: b.Undated, PayloadHash: b.Payload.hash()}
	receipt.Entry, err = chain(ctx, tx, entry, claims)
	return receipt, err
}

// sorted returns the releases by name and vintage, once it has checked the batch.
func (b Batch) sorted() ([]series.Release, error) {
	if b.Kind != Import && b.Kind != Fetch && b.Kind != Aside || b.Payload == nil {
		return nil, errors.New("a batch is an import, a fetch or an aside, and has a payload")
	}
	releases := slices.SortedFunc(slices.Values(b.Releases), func(x, y series.Release) int {
		return cmp.Or(cmp.Compare(x.Name, y.Name), cmp.Compare(x.Vintage, y.Vintage))
	})
	for i, r := range releases {
		if r.Name == "" || r.Series.Len() == 0 {
			return nil, fmt.Errorf("the release of %q on %s has no name or no values", r.Name, r.Vintage)
		}
		if i == 0 || releases[i-1].Name != r.Name {
			continue
		}
		if before := releases[i-1]; before.Vintage == r.Vintage || !b.MixedFrequencies && before.Series.Frequency() != r.Series.Frequency() {
			return nil, fmt.Errorf("the releases of %s on %s and %s repeat a vintage or mix frequencies", r.Name, before.Vintage, r.Vintage)
		}
	}
	return releases, nil
}

// checkFrequency compares r with the release that is in view on its day or, with none, the first.
func checkFrequency(ctx context.Context, tx *sql.Tx, r series.Release) error {
	held, err := findReleases(ctx, tx, everything, r.Name, latestByDay, r.Vintage.String())
	if err == nil && len(held) == 0 {
		held, err = findReleases(ctx, tx, everything, r.Name, earliest)
	}
	if err == nil && len(held) > 0 && held[0].First.Frequency() != r.Series.Frequency() {
		return fmt.Errorf("mixed frequencies: %s is %s here, but %s in the store; give it another name, or retract the earlier import",
			r.Name, r.Series.Frequency(), held[0].First.Frequency())
	}
	return err
}

// admit counts r in the receipt and reports whether it needs a row. Equal values
// from other bytes do, so that they stand if the first import is retracted.
func (b Batch) admit(ctx context.Context, tx *sql.Tx, r series.Release, content int64, receipt *Receipt) (bool, error) {
	const fromSameBytes = "AND r.content = ?3 AND r.entry IN (SELECT e.id FROM payloads p JOIN entries e ON e.payload = p.id WHERE p.hash = ?4 "
	if b.Kind == Aside {
		return true, nil
	}
	if b.Kind == Import && b.Undated {
		same, err := findReleases(ctx, tx, everything, r.Name, fromSameBytes+"AND e.undated) AND r.vintage < ?5",
			content, b.Payload.hash(), r.Vintage.String())
		if err != nil || len(same) > 0 {
			receipt.Held++
			return false, err
		}
	}
	held, err := findReleases(ctx, tx, everything, r.Name, "AND r.vintage = ?3 ORDER BY r.entry DESC LIMIT 1", r.Vintage.String())
	switch {
	case err != nil:
		return false, err
	case len(held) == 0:
		receipt.New++
		return true, nil
	case held[0].content == content:
		receipt.Held++
		if b.Kind == Fetch {
			return true, nil
		}
		same, err := findReleases(ctx, tx, everything, r.Name, fromSameBytes+") AND r.vintage = ?5", content, b.Payload.hash(), r.Vintage.String())
		return len(same) == 0, err
	case b.Kind == Fetch || b.Replace:
		receipt.Replaced++
		return true, nil
	}
	return false, conflict(ctx, tx, r, held[0])
}

// conflict names the source of what is held, not its entry: that may belong to this transaction and so never exist.
func conflict(ctx context.Context, tx *sql.Tx, r series.Release, held Vintage) error {
	values, err := readContent(ctx, tx, held)
	if err != nil {
		return err
	}
	entry, err := readEntry(ctx, tx, held.Entry)
	if err != nil {
		return err
	}
	return fmt.Errorf("vintage %s of %s %w, from %s: %s", r.Vintage, r.Name, ErrConflict, entry.Source, firstDifference(values, r.Series))
}

func firstDifference(held, offered series.Series) string {
	changes := series.Compare(held, offered)
	switch {
	case len(changes.Changed) > 0:
		p := changes.Changed[0]
		was, _ := held.At(p)
		is, _ := offered.At(p)
		return fmt.Sprintf("%s is %v here and %v there", p, is, was)
	case len(changes.Added) > 0:
		return fmt.Sprintf("%s is here and not there", changes.Added[0])
	default:
		return fmt.Sprintf("%s is there and not here", changes.Withdrawn[0])
	}
}
