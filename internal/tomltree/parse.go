// Package tomltree reads a TOML file into a tree that remembers the order of its
// keys and the line of each, which decoding into structs and maps would lose.
package tomltree

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/vindima/vindima/internal/usage"
)

// decode allows for Windows editors, which add a byte-order mark, or save as UTF-16.
func decode(data []byte) ([]byte, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	return data, err
}

// Keep returns a document with only some of its root's keys, and no comments.
func Keep(data []byte, keys ...string) ([]byte, error) {
	data, err := decode(data)
	if err != nil {
		return nil, err
	}
	root := map[string]any{}
	if err := toml.Unmarshal(data, &root); err != nil {
		return nil, err
	}
	maps.DeleteFunc(root, func(key string, _ any) bool { return !slices.Contains(keys, key) })
	return toml.Marshal(root)
}

// Parse returns the root table. file names the data in errors.
func Parse(file string, data []byte) (*Node, error) {
	data, err := decode(data)
	if err != nil {
		return nil, usage.Errorf("%s: %w; save it as UTF-8", file, err)
	}
	if line := slices.IndexFunc(bytes.Split(data, []byte("\n")), func(line []byte) bool { return !utf8.Valid(line) }); line >= 0 {
		return nil, usage.Errorf("%s:%d: the text is not UTF-8; save the file as UTF-8", file, line+1)
	}
	// Only the decoder checks for repeated keys and malformed values.
	if err := toml.Unmarshal(data, new(map[string]any)); err != nil {
		line := 1
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ = located.Position()
		}
		return nil, usage.Errorf("%s:%d: %s; correct the TOML (text goes in quotes, and no key may appear twice)",
			file, line, strings.TrimPrefix(err.Error(), "toml: "))
	}
	root := &Node{file: file, line: 1, kind: unstable.Table}
	b := builder{}
	for at := range len(data) {
		if data[at] == '\n' {
			b.lineEnds = append(b.lineEnds, uint32(at))
		}
	}
	var parser unstable.Parser
	parser.Reset(data)
	for table := root; parser.NextExpression(); {
		switch e := parser.Expression(); e.Kind {
		case unstable.KeyValue:
			b.fill(b.descend(table, e.Key()), e.Value())
		case unstable.ArrayTable:
			return nil, b.descend(root, e.Key()).Errorf("double brackets make a list of tables, which no setting takes; use single ones")
		default:
			table = b.descend(root, e.Key())
		}
	}
	return root, usage.Mark(parser.Error())
}

type builder struct{ lineEnds []uint32 }

func (b builder) line(raw *unstable.Node) int {
	before, _ := slices.BinarySearch(b.lineEnds, raw.Raw.Offset)
	return before + 1
}

// descend follows a dotted key, making tables on the way.
func (b builder) descend(n *Node, key unstable.Iterator) *Node {
	for key.Next() {
		name := string(key.Node().Data)
		child := n.Get(name)
		if child == nil {
			child = &Node{Key: name, file: n.file, line: b.line(key.Node()), kind: unstable.Table}
			n.children = append(n.children, child)
		}
		n = child
	}
	return n
}

func (b builder) fill(n *Node, value *unstable.Node) {
	switch value.Kind {
	case unstable.InlineTable:
		for pairs := value.Children(); pairs.Next(); {
			b.fill(b.descend(n, pairs.Node().Key()), pairs.Node().Value())
		}
	case unstable.Array:
		n.kind = unstable.Array
		for items := value.Children(); items.Next(); {
			item := &Node{Key: n.Key, file: n.file, line: max(n.line, b.line(items.Node())), kind: unstable.Table}
			b.fill(item, items.Node())
			n.children = append(n.children, item)
		}
	default:
		n.kind, n.text = value.Kind, string(value.Data)
	}
}
