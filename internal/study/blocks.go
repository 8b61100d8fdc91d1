package study

import (
	"encoding/json"
	"slices"

	"github.com/vindima/vindima/estimate/dfm"
	"github.com/vindima/vindima/internal/tomltree"
)

// readBlocks turns the names in a factor model's blocks into places in its set, since models are not told names.
// A block is a name, or a list of names, of the set's variables and series and of the catalogue's panels.
func (c Context) readBlocks(table *tomltree.Node, set *Set) (json.RawMessage, error) {
	entries, err := table.Table()
	if err != nil {
		return nil, table.Errorf(`blocks must be a table of lists, such as { prices = ["ipca", "igpm"] }`)
	}
	var blocks []dfm.Block
	for _, entry := range entries {
		items, err := entry.List()
		if err != nil {
			items = []*tomltree.Node{entry}
		}
		block := dfm.Block{Name: entry.Key}
		for _, item := range items {
			members, err := c.placesOf(item, set.Names())
			if err != nil {
				return nil, err
			}
			block.Members = append(block.Members, members...)
		}
		slices.Sort(block.Members)
		if block.Members = slices.Compact(block.Members); len(block.Members) < 2 {
			return nil, entry.Errorf("the block %s has fewer than two of the model's series; add some, or remove it", entry.Key)
		}
		blocks = append(blocks, block)
	}
	return json.Marshal(blocks)
}

// placesOf returns where a name, or else the series of the panel of that name, stand among the names.
func (c Context) placesOf(item *tomltree.Node, names []string) (places []int, err error) {
	name, err := item.Text()
	if err != nil {
		return nil, err
	}
	if i := slices.Index(names, name); i >= 0 {
		return []int{i}, nil
	}
	if !slices.Contains(c.panels(), name) {
		return nil, item.Unknown("variable, series of the model's panel, or panel", name, slices.Concat(names, c.panels()))
	}
	for _, listing := range c.find(name) {
		if i := slices.Index(names, listing.Series); i >= 0 {
			places = append(places, i)
		}
	}
	return places, nil
}
