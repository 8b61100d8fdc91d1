package tomltree

import (
	"strconv"

	"github.com/pelletier/go-toml/v2/unstable"
)

// With returns a table or list like n, and at its line, that has other entries or items.
func (n *Node) With(children []*Node) *Node {
	other := *n
	other.children = children
	return &other
}

// Numbers returns a list of whole numbers under a key, as if it were written at n's line.
func (n *Node) Numbers(key string, values []int) *Node {
	list := &Node{Key: key, file: n.file, line: n.line, kind: unstable.Array}
	for _, v := range values {
		list.children = append(list.children, &Node{Key: key, file: n.file, line: n.line, kind: unstable.Integer, text: strconv.Itoa(v)})
	}
	return list
}
