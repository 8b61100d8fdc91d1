package study

import (
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/vindima/vindima/internal/tomltree"
)

// combinationsKey is no option: it adds to the grid each choice of as many components as there are factors.
const combinationsKey, componentsKey = "combinations_of", "components"

// withCombinations adds that key to those of a kind that has components.
func withCombinations(keys []string) []string {
	if slices.Contains(keys, componentsKey) {
		return append(slices.Clip(keys), combinationsKey)
	}
	return keys
}

// expand replaces each point that has the key by one for each choice. Where the method varies, it leaves alone those that choose no components.
func (g *gridReader) expand(table *tomltree.Node, points [][]*tomltree.Node) (wider [][]*tomltree.Node, err error) {
	for _, point := range points {
		among, method := setting(table, point, combinationsKey), setting(table, point, "method")
		if among == nil {
			return points, nil
		}
		if method != nil && method.Literal() != "pca" {
			if !slices.Contains(point, method) {
				return nil, among.Errorf(`%s is for method = "pca"; remove it, or change the method`, combinationsKey)
			}
			wider = append(wider, point)
			continue
		}
		if setting(table, point, componentsKey) != nil {
			return nil, among.Errorf("%s chooses the components; remove it or them", combinationsKey)
		}
		choices, err := g.choose(among, setting(table, point, "factors"))
		if err != nil {
			return nil, err
		}
		if len(wider)+len(choices) > maxGrid {
			return nil, among.Errorf("the grid has over %d models; make it smaller", maxGrid)
		}
		for _, choice := range choices {
			wider = append(wider, append(slices.Clip(point), choice))
		}
	}
	return wider, nil
}

// choose returns the lists of components, in the order of a dictionary.
func (g *gridReader) choose(among, factors *tomltree.Node) ([]*tomltree.Node, error) {
	const most = 1000
	if factors == nil {
		return nil, among.Errorf("%s needs to know how many to choose; set factors, or vary it in the grid", combinationsKey)
	}
	var n, k int
	if err := tomltree.Whole(&k, 1, most)(factors); err != nil {
		return nil, err
	}
	if err := tomltree.Whole(&n, k, most)(among); err != nil {
		return nil, err
	}
	if combin.GeneralizedBinomial(float64(n), float64(k)) > maxGrid {
		return nil, among.Errorf("the grid has over %d models; make it smaller", maxGrid)
	}
	key := [2]int{n, k}
	if g.choices[key] != nil {
		return g.choices[key], nil
	}
	for all := combin.NewCombinationGenerator(n, k); all.Next(); {
		choice := all.Combination(nil)
		for i := range choice {
			choice[i]++
		}
		g.choices[key] = append(g.choices[key], among.Numbers(componentsKey, choice))
	}
	return g.choices[key], nil
}
