package study

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/transform/expr"
)

// A Context is what a study may name beyond itself.
type Context struct {
	Dialect   expr.Dialect
	Catalogue []Listing
	// ReadFile returns a file by its path within the workspace. It may be nil.
	ReadFile func(path string) ([]byte, error)
}

// A Listing is what the catalogue says about a series' place in panels.
type Listing struct {
	Series, Transform string
	Panels            []string
	At                string // file and line
}

// A Member is one series of a panel, under its transform.
type Member struct {
	Definition
	// IfDaily stands in for the definition where the series turns out to be daily.
	IfDaily Definition
}

const defaultTransform = "stationary(x)"

var convertsFrequency = regexp.MustCompile(`\b(monthly|quarterly|annual)\s*\(`)

// readPanel takes the name of one of the catalogue's panels, or a list of panels and series.
func (r *modelReader) readPanel(n *tomltree.Node) ([]Member, error) {
	items, err := n.List()
	if name, notText := n.Text(); notText == nil {
		if !slices.Contains(r.study.context.panels(), name) {
			return nil, r.study.context.unknownPanel(n, name)
		}
		items = []*tomltree.Node{n}
	} else if err != nil {
		return nil, n.Errorf("panel must be the name of a panel in series.csv, in quotes, or a list of panels and series")
	}
	var members []Member
	for _, item := range items {
		name, err := item.Text()
		if err != nil {
			return nil, err
		}
		for _, listing := range r.study.context.find(name) {
			if slices.ContainsFunc(members, func(m Member) bool { return m.Name == listing.Series }) {
				continue
			}
			member, err := r.study.context.member(listing, item)
			if err != nil {
				return nil, err
			}
			members = append(members, member)
		}
	}
	return members, nil
}

func (c Context) panels() (all []string) {
	for _, l := range c.Catalogue {
		all = append(all, l.Panels...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (c Context) unknownPanel(n *tomltree.Node, name string) error {
	if len(c.panels()) == 0 {
		return n.Errorf("no series of series.csv is in the panel %q; name it in their column panels, or list the series here in square brackets", name)
	}
	return n.Unknown("panel", name, c.panels())
}

// find returns the series of the panel of that name, or else the series of that name, listed or not.
func (c Context) find(name string) (found []Listing) {
	alone := Listing{Series: name}
	for _, l := range c.Catalogue {
		if slices.Contains(l.Panels, name) {
			found = append(found, l)
		} else if l.Series == name {
			alone = l
		}
	}
	if len(found) == 0 {
		return []Listing{alone}
	}
	return found
}

func (c Context) member(l Listing, at *tomltree.Node) (Member, error) {
	if l.Transform == "" {
		l.Transform = defaultTransform
	}
	plain := fmt.Sprintf("series(%q)", l.Series)
	monthly := fmt.Sprintf(`monthly(%s, "mean")`, plain)
	if convertsFrequency.MatchString(l.Transform) {
		monthly = plain
	}
	var forms [2]Definition
	for i, text := range []string{plain, monthly} {
		x, err := ParseExpr(c.Dialect, text)
		if err != nil {
			return Member{}, at.Errorf("%w", err)
		}
		e, err := ParseExpr(c.Dialect.With("x", x), l.Transform)
		if err != nil {
			return Member{}, usage.Errorf("%s: the transform of %s: %w", l.At, l.Series, err)
		}
		if !slices.Contains(e.Names(), l.Series) {
			return Member{}, usage.Errorf("%s: the transform of %s does not read it; write it in x, as in %s", l.At, l.Series, defaultTransform)
		}
		forms[i] = Definition{l.Series, e, at}
	}
	return Member{forms[0], forms[1]}, nil
}

// panelOf returns the members of a model's panel but for the series that its own variables read.
func (r *modelReader) panelOf(n *tomltree.Node, set *Set) ([]Member, error) {
	members, err := r.readPanel(n)
	own := set.Series()
	return slices.DeleteFunc(members, func(m Member) bool { return slices.Contains(own, m.Name) }), err
}
