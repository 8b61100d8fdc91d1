package study

import (
	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/series"
)

// readMaintenance reads the periods over which daily errors are averaged.
func (s *Study) readMaintenance(table *tomltree.Node) error {
	s.Maintenance = evaluate.Maintenance{Days: 14}
	err := tomltree.Readers{
		"days": tomltree.Whole(&s.Maintenance.Days, 2, 366),
		"start": func(n *tomltree.Node) (err error) {
			if s.Maintenance.Start, err = series.ParseDate(n.Literal()); err != nil {
				return n.Errorf("start: %w", err)
			}
			return nil
		},
	}.Read(table)
	switch {
	case err != nil:
		return err
	case table.Get("start") == nil:
		return table.Errorf("[maintenance] has no start; add the first day of any one period, as in start = 2002-04-22")
	case s.Horizons[len(s.Horizons)-1] != len(s.Horizons):
		return table.Errorf("a period's mean needs a forecast of each of its days; write horizons = { to = %d }", s.Horizons[len(s.Horizons)-1])
	}
	return nil
}
