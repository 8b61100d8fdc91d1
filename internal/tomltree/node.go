package tomltree

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/vindima/vindima/internal/usage"
)

// A Node is a table, a list or a single value. An item of a list has the list's key.
type Node struct {
	Key      string
	file     string
	line     int
	kind     unstable.Kind
	text     string
	children []*Node
}

// Errorf returns a mistake that names the node's file and line.
func (n *Node) Errorf(format string, args ...any) error {
	return usage.Errorf("%s:%d: %w", n.file, n.line, fmt.Errorf(format, args...))
}

// Unknown returns the mistake of an unknown word at the node, with the nearest valid one.
func (n *Node) Unknown(what, word string, valid []string) error {
	return n.Errorf("%w", usage.Unknown(what, word, valid))
}

// Get returns the table's entry for the key, or nil.
func (n *Node) Get(key string) *Node {
	if i := slices.IndexFunc(n.children, func(c *Node) bool { return c.Key == key }); i >= 0 && n.kind == unstable.Table {
		return n.children[i]
	}
	return nil
}

// Table returns the table's entries in order. If valid keys are given, no other may appear.
func (n *Node) Table(valid ...string) ([]*Node, error) {
	if n.kind != unstable.Table {
		return nil, n.Errorf("%s must be a table; put its keys under a heading in square brackets", n.Key)
	}
	for _, entry := range n.children {
		if len(valid) > 0 && !slices.Contains(valid, entry.Key) {
			return nil, entry.Unknown("key", entry.Key, valid)
		}
	}
	return n.children, nil
}

// List returns the items of a list that is not empty.
func (n *Node) List() ([]*Node, error) {
	if n.kind != unstable.Array || len(n.children) == 0 {
		return nil, n.Errorf("%s must be a list of one or more values in square brackets", n.Key)
	}
	return n.children, nil
}

// Text returns a string.
func (n *Node) Text() (string, error) {
	if n.kind != unstable.String {
		return "", n.Errorf("%s must be text in quotes", n.Key)
	}
	return n.text, nil
}

// Int returns a whole number.
func (n *Node) Int() (int, error) {
	v, err := strconv.ParseInt(n.text, 0, 0)
	if n.kind != unstable.Integer || err != nil {
		return 0, n.Errorf("%s must be a whole number, without quotes", n.Key)
	}
	return int(v), nil
}

// Bool returns true or false.
func (n *Node) Bool() (bool, error) {
	if n.kind != unstable.Bool {
		return false, n.Errorf("%s must be true or false, without quotes", n.Key)
	}
	return n.text == "true", nil
}

// Literal returns a value as it was written, without quotes, and a list's items joined by +.
func (n *Node) Literal() string {
	if len(n.children) == 0 {
		return n.text
	}
	parts := make([]string, len(n.children))
	for i, child := range n.children {
		parts[i] = child.Literal()
	}
	return strings.Join(parts, "+")
}

// MarshalJSON returns the value as JSON, with dates as strings.
func (n *Node) MarshalJSON() ([]byte, error) {
	switch n.kind {
	case unstable.Table:
		entries := map[string]*Node{}
		for _, entry := range n.children {
			entries[entry.Key] = entry
		}
		return json.Marshal(entries)
	case unstable.Array:
		return json.Marshal(append([]*Node{}, n.children...))
	case unstable.Integer:
		v, err := n.Int()
		return []byte(strconv.Itoa(v)), err
	case unstable.Float:
		v, err := strconv.ParseFloat(strings.ReplaceAll(n.text, "_", ""), 64)
		if err != nil {
			return nil, err
		}
		return json.Marshal(v)
	case unstable.Bool:
		return []byte(n.text), nil
	default:
		return json.Marshal(n.text)
	}
}
