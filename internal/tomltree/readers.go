package tomltree

import (
	"maps"
	"slices"
	"time"
)

// Readers has, for each key that a table may have, what to do with its value.
type Readers map[string]func(*Node) error

// Read gives each entry of a table to its reader.
func (r Readers) Read(table *Node) error {
	entries, err := table.Table(slices.Sorted(maps.Keys(r))...)
	for i := 0; i < len(entries) && err == nil; i++ {
		err = r[entries[i].Key](entries[i])
	}
	return err
}

// Parsed returns a reader of text that parse turns into a value.
func Parsed[T any](into *T, parse func(string) (T, error)) func(*Node) error {
	return func(n *Node) error {
		text, err := n.Text()
		if err != nil {
			return err
		}
		if *into, err = parse(text); err != nil {
			return n.Errorf("%s: %w", n.Key, err)
		}
		return nil
	}
}

// Whole returns a reader of a whole number within bounds.
func Whole(into *int, least, most int) func(*Node) error {
	return func(n *Node) (err error) {
		if *into, err = n.Int(); err != nil || *into < least || *into > most {
			return n.Errorf("%s must be a whole number from %d to %d", n.Key, least, most)
		}
		return nil
	}
}

// Duration returns a reader of a length of time.
func Duration(into *time.Duration, least time.Duration) func(*Node) error {
	return func(n *Node) (err error) {
		if *into, err = time.ParseDuration(n.Literal()); err != nil {
			return n.Errorf(`%s must be a length of time in quotes, such as "500ms", "45s" or "2m"`, n.Key)
		}
		if *into < least {
			return n.Errorf("%s must be at least %s", n.Key, least)
		}
		return nil
	}
}
