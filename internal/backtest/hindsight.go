package backtest

import "slices"

// lookBack fills in one column of the sheets, once all are scored, with the forecasts of the member that
// did best over the first of them that are judged. Only the newest sheet keeps its weights.
func (c *combiner) lookBack(sheets []sheet, judged, column, newest int) {
	errs := map[place][][]float64{}
	for _, s := range sheets[:judged] {
		for t := 0; t < len(c.reaching) && s.skipped == ""; t++ {
			for h := range c.study.Horizons {
				if o := c.gather(s, place{t, h}); o.errs != nil {
					errs[place{t, h}] = append(errs[place{t, h}], o.errs)
				}
			}
		}
	}
	for i, s := range sheets {
		if s.skipped != "" {
			continue
		}
		s.entries[column] = c.fill(s, func(at place, now occasion) (b blend) {
			b.weights, b.informed = c.Weights(now.points, errs[at])
			chosen, density := c.member(s, at, slices.Index(b.weights, 1))
			b.forecast, b.density = *chosen, density
			b.forecast.Basis, b.forecast.Hindsight = now.lead.Basis, true
			return b
		})
		if i != newest {
			s.forget()
		}
	}
}
