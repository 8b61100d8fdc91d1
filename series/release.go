package series

import "fmt"

// A Release is a whole series as it was published.
type Release struct {
	Name    string
	Vintage Date // the day on which the public could first see it, in São Paulo
	Series  Series
}

// ParseVintage reads the label of a vintage: a day, a month or a quarter.
// The vintage is the label's last day.
func ParseVintage(text string) (Period, error) {
	label, err := ParsePeriod(text)
	if err != nil || label.Frequency() == Annual {
		return Period{}, fmt.Errorf("%q is not a vintage; write it as 2015-05-29, 2015-05 or 2015Q2", text)
	}
	return label, nil
}

// Changes sorts the periods of two releases by what became of their values.
type Changes struct {
	Added, Changed, Withdrawn, Unchanged []Period
}

// Compare returns what changed from one release of a series to a later one.
func Compare(before, after Series) Changes {
	var c Changes
	for i, p := range after.periods {
		switch old, held := before.At(p); {
		case !held:
			c.Added = append(c.Added, p)
		case old != after.values[i]:
			c.Changed = append(c.Changed, p)
		default:
			c.Unchanged = append(c.Unchanged, p)
		}
	}
	for _, p := range before.periods {
		if _, kept := after.At(p); !kept {
			c.Withdrawn = append(c.Withdrawn, p)
		}
	}
	return c
}

// A Basis says how far a result can be trusted to be out of sample.
// A weaker basis compares less, so the weakest of several is their min.
type Basis uint8

// The bases, weakest first.
const (
	Pseudo   Basis = iota + 1 // a revisable input was rebuilt, so it holds later revisions
	RealTime                  // from true vintages, or series that are never revised
	Live                      // computed on the origin day, from releases recorded by then
)

func (b Basis) String() string {
	if b < Pseudo || b > Live {
		return ""
	}
	return [...]string{"pseudo", "real-time", "live"}[b-Pseudo]
}
