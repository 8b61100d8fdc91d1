package backtest

import (
	"errors"
	"slices"

	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// A panel is a set's members in a frame.
type panel struct {
	values  []series.Series    // empty for those left out
	used    []study.Definition // the others
	leftOut []publish.Omission
}

// panel does not fail: among a hundred series, some have always not begun or cannot be transformed.
func (f *frame) panel(members []study.Member) (p panel) {
	for _, m := range members {
		d := m.Definition
		if raw := f.view.Series[m.Name].Series; raw.Len() > 0 && raw.Frequency() == series.Daily {
			d = m.IfDaily
		}
		values, err := f.eval(d)
		reason := ""
		if undefined, is := errors.AsType[*transform.UndefinedError](err); is && values.Len() > 0 {
			reason = "only where it is undefined, last in " + undefined.Period.String()
		} else if _, empty := errors.AsType[*emptyError](err); empty {
			values, reason = series.Series{}, "it has no values yet"
		} else if err != nil {
			values, reason = series.Series{}, err.Error()
		}
		if p.values = append(p.values, values); values.Len() > 0 {
			p.used = append(p.used, d)
		}
		if reason != "" {
			p.leftOut = append(p.leftOut, publish.Omission{Origin: f.origin, Series: m.Name, Reason: reason})
		}
	}
	return p
}

// series returns those that the members in use read.
func (p panel) series() (names []string) {
	for _, d := range p.used {
		names = append(names, d.Expr.Names()...)
	}
	return names
}

// omit notes series that a model went without, once each.
func (s *sheet) omit(omissions []publish.Omission) {
	for _, o := range omissions {
		if !slices.Contains(s.leftOut, o) {
			s.leftOut = append(s.leftOut, o)
		}
	}
}

// leftOut returns the series that a slot's model chose to go without.
func (s *slot) leftOut() (all []publish.Omission) {
	set := s.model.Set
	for _, o := range s.outcome.LeftOut() {
		if i := o.Variable - len(set.Variables); i >= 0 && i < len(set.Panel) {
			all = append(all, publish.Omission{Origin: s.setup.frame.origin, Series: set.Panel[i].Name, Reason: o.Reason})
		}
	}
	return all
}
