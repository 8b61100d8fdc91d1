package vintages

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/vindima/vindima/series"
)

// A Rule says how to read a series where its stored vintages fall short.
type Rule struct {
	Delay        int // days from the end of a period to its release
	HasDelay     bool
	NeverRevised bool
	Backcast     bool // extend a vintage that starts late by an earlier one's growth rates
}

// Due returns the day on which a period should be out, and a rebuilt value counts as published.
func (r Rule) Due(p series.Period) series.Date { return p.LastDay() + series.Date(r.Delay) }

// A View is one series as it was known on some day.
type View struct {
	Series series.Series
	Basis  series.Basis // Pseudo or RealTime
	// Overdue is set when the view is rebuilt from a first vintage that stops short:
	// it is the first period that was out by its delay and that the vintage lacks.
	Overdue series.Period

	// Release is the stored one that was in view, and Rebuilt the later one whose values were cut by the
	// delay. The Entry of either is 0 if there is none. Donors are those that it was back-cast from.
	Release, Rebuilt Vintage
	Donors           []Vintage
}

// ErrNoVintage marks a day for which the store cannot give a view of a series.
var ErrNoVintage = errors.New("no vintage")

// AsOf returns the series as it was known on the day.
func (s *Snapshot) AsOf(ctx context.Context, name string, day series.Date) (View, error) {
	views, err := s.Panel(ctx, []string{name}, day)
	if err != nil {
		return View{}, err
	}
	return views[0], nil
}

// Panel returns the view of each named series as of the day. It is much faster
// than asking for them one by one.
func (s *Snapshot) Panel(ctx context.Context, names []string, day series.Date) ([]View, error) {
	newest, err := s.newest(ctx, names, day)
	if err != nil {
		return nil, s.store.explain(err)
	}
	views := make([]View, len(names))
	for i, name := range names {
		if views[i], err = s.complete(ctx, name, day, newest[i]); err != nil {
			return nil, err
		}
	}
	return views, nil
}

// A release is a vintage with its values. The zero value is none.
type release struct {
	Vintage
	values series.Series
}

// newest returns each series' newest release with a vintage up to the day.
func (s *Snapshot) newest(ctx context.Context, names []string, day series.Date) ([]release, error) {
	list, err := json.Marshal(names)
	if err != nil {
		return nil, err
	}
	found := make([]release, len(names))
	_, err = collect(ctx, s.store.db, func(rows *sql.Rows) (struct{}, error) {
		var i int
		var hash, blocks sql.RawBytes
		v, err := scanVintage(rows, &i, &hash, &blocks)
		if err != nil {
			return struct{}{}, err
		}
		values, ok := s.cache.get(v.content)
		if !ok {
			if values, err = decodeContent(v, hash, blocks); err != nil {
				return struct{}{}, fmt.Errorf("vintage %s of %s: %w", v.Day, names[i], err)
			}
			s.cache.put(v.content, values)
		}
		found[i] = release{v, values}
		return struct{}{}, nil
	}, `SELECT `+vintageColumns+`, n.key, `+contentColumns+`
		FROM json_each(?2) n
		CROSS JOIN releases r ON r.series = n.value AND (r.vintage, r.entry) = (
			SELECT r.vintage, r.entry FROM releases r WHERE r.series = n.value AND r.vintage <= ?3 AND `+standing("r")+`
			ORDER BY r.vintage DESC, r.entry DESC LIMIT 1)
		CROSS JOIN contents c ON c.id = r.content`, s.head, string(list), day.String())
	return found, err
}

// complete applies the series' rule to its newest release as of the day, if any.
func (s *Snapshot) complete(ctx context.Context, name string, day series.Date, newest release) (view View, err error) {
	rule, held := s.rules[name], newest.values.Len() > 0
	view = View{Series: newest.values, Basis: series.RealTime, Release: newest.Vintage}
	if held && rule.Backcast {
		if view.Series, view.Donors, err = s.backcast(ctx, name, newest); err != nil {
			return View{}, err
		}
	}
	// On a vintage's own day there is nothing to fill: what it lacks was not out.
	if held && (!rule.NeverRevised || !rule.HasDelay || newest.Day == day) {
		return view, nil
	}
	next, err := s.find(ctx, name, "AND r.vintage > ?3 ORDER BY r.vintage, r.entry DESC LIMIT 1", day.String())
	switch {
	case err != nil:
		return View{}, err
	case held && (len(next) == 0 || next[0].First.Frequency() != newest.First.Frequency()):
		return view, nil
	case len(next) == 0:
		return View{}, fmt.Errorf("%s has %w in the store; fetch or import it first", name, ErrNoVintage)
	case !rule.HasDelay:
		return View{}, fmt.Errorf("%s has %w as of %s: its first is %s; give it delay_days in series.csv, import older vintages or use a later day",
			name, ErrNoVintage, day, next[0].Day)
	}
	later, err := s.Read(ctx, next[0])
	if err != nil {
		return View{}, err
	}
	rebuilt := later.Through(day - series.Date(rule.Delay))
	if held {
		if filled := view.Series.Fill(rebuilt); filled.Len() > view.Series.Len() {
			view.Series, view.Rebuilt = filled, next[0]
		}
		return view, nil
	}
	view.Series, view.Rebuilt = rebuilt, next[0]
	if !rule.NeverRevised {
		view.Basis = series.Pseudo
	}
	if missing := later.Shift(later.Last(), 1); rule.Due(missing) <= day {
		view.Overdue = missing
	}
	return view, nil
}
