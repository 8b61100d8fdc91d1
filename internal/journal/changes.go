package journal

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/vindima/vindima/internal/delimited"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// Compare fills in how a release differs from the one before.
func (s *Series) Compare(before, after series.Series) {
	c := series.Compare(before, after)
	s.Added, s.Revised, s.Withdrawn = len(c.Added), len(c.Changed), len(c.Withdrawn)
	if s.Added > 0 {
		value, _ := after.At(c.Added[s.Added-1])
		s.Newest = &Change{Period: c.Added[s.Added-1].String(), Value: value}
	}
	for _, p := range c.Changed {
		was, _ := before.At(p)
		if is, _ := after.At(p); s.Largest == nil || math.Abs(is-was) > math.Abs(s.Largest.Value-*s.Largest.Before) {
			s.Largest = &Change{p.String(), &was, is}
		}
	}
}

type forecastKey struct{ model, target, period string }

// Published is the forecasts of the newest origin in a study's folder.
type Published map[forecastKey]float64

// ReadPublished returns what a reader of the folder last saw. A folder that is gone or spoilt has nothing.
func ReadPublished(folder string) Published {
	file, err := os.Open(filepath.Join(folder, "forecasts.csv"))
	if err != nil {
		return nil
	}
	defer file.Close()
	rows, err := delimited.NewReader(file, file.Name(), "forecast")
	if err != nil || !slices.Equal(rows.Header()[:min(6, len(rows.Header()))], []string{"model", "target", "origin", "period", "horizon", "forecast"}) {
		return nil
	}
	newest, all := "", Published{}
	for row, err := rows.Next(); err == nil && len(row) >= 6; row, err = rows.Next() {
		if row[2] > newest {
			newest, all = row[2], Published{}
		}
		if value, err := strconv.ParseFloat(row[5], 64); err == nil && row[2] == newest {
			all[forecastKey{row[0], row[1], row[3]}] = value
		}
	}
	return all
}

// mostMoves keeps the record of a large grid small.
const mostMoves = 200

// Compare fills in how the forecasts of the newest origin differ from those published before.
func (s *Study) Compare(before Published, now publish.Results) {
	newest, basis := series.Date(math.MinInt32), series.Live
	for _, f := range now.Forecasts {
		newest = max(newest, f.Origin)
	}
	var moves []Move
	for _, f := range now.Forecasts { // which are by model and target
		if f.Origin != newest || math.IsNaN(f.Point) || math.IsInf(f.Point, 0) {
			continue
		}
		s.Origin, basis = newest.String(), min(basis, f.Basis)
		s.Basis = basis.String()
		change := Change{Period: f.Period.String(), Value: f.Point}
		if was, ok := before[forecastKey{f.Model, f.Target, change.Period}]; ok && was == f.Point {
			continue
		} else if ok {
			change.Before = &was
		}
		if last := len(moves) - 1; last < 0 || moves[last].Model != f.Model || moves[last].Target != f.Target {
			moves = append(moves, Move{Model: f.Model, Target: f.Target})
		}
		moves[len(moves)-1].Changes = append(moves[len(moves)-1].Changes, change)
	}
	if s.First = before == nil && len(moves) > 0; !s.First {
		s.Moves, s.MoreMoves = moves[:min(len(moves), mostMoves)], max(0, len(moves)-mostMoves)
		for i, m := range s.Moves {
			s.Moves[i].News = causesOf(m, s.Origin, now.News)
		}
	}
}
