package coincident

import (
	"errors"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// A cast is the parts that a problem's series play.
type cast struct {
	fixed, candidates []member
	reference         *reference // may be nil
	unfit             []int      // series of the panel that cannot serve
}

// cast cuts the series to the window, and the panel to the variables' start. With a panel, the reference
// stays out of the index, which would otherwise be judged by one of its own parts.
func (m *Model) cast(p estimate.Problem) (c cast, err error) {
	if len(p.Panel) == 0 && (m.Screen > 0 || m.Candidates > 0 || len(m.Choose) > 0) {
		return c, errors.New(`screen, candidates and choose pick among the series of a panel, and the model has none; add panel = ["NAME", …]`)
	}
	all := slices.Concat(p.Variables, p.Panel)
	isMember := func(id int) bool {
		return m.Reference == nil || id != m.Reference.Variable || m.Reference.Listed && len(p.Panel) == 0
	}
	frequency, from, to := span(all, len(p.Variables), isMember)
	if frequency == 0 {
		return c, errors.New("an index needs at least two series, and the panel has none with values; import them, or use later origins")
	}
	last := frequency.PeriodOf(to)
	if m.Window.Window > 0 && last.Index()-frequency.PeriodOf(from).Index() >= m.Window.Window {
		from = last.Add(1 - m.Window.Window).FirstDay()
	}
	lags := max(slices.Max(m.FactorLags), slices.Max(m.ErrorLags))
	for id, x := range all {
		one, err := newMember(id, x.Since(from), lags*int(flag(isMember(id))))
		if m.Changes == inFractions {
			one.percent = 100
		}
		switch {
		case id >= len(p.Variables) && (err != nil || x.Frequency() != frequency || x.Last().LastDay() < to-366):
			if x.Len() > 0 {
				c.unfit = append(c.unfit, id)
			}
			continue
		case err != nil:
			return c, err
		case id >= len(p.Variables):
			c.candidates = append(c.candidates, one)
		case isMember(id):
			c.fixed = append(c.fixed, one)
		}
		if m.Reference != nil && id == m.Reference.Variable {
			if c.reference, err = newReference(one, frequency); err != nil {
				return c, err
			}
		}
	}
	return c, nil
}

// span returns the index's frequency, which is that of its first variable or else the panel's finest;
// the day on which the variables begin; and the day on which its series end.
func span(all []series.Series, variables int, isMember func(int) bool) (frequency series.Frequency, from, to series.Date) {
	from, to = series.NewDate(9999, 1, 1), series.NewDate(1, 1, 1)
	settled := false
	for id, x := range all {
		if x.Len() == 0 {
			continue
		}
		if id < variables {
			from = min(from, x.First().FirstDay())
		}
		if isMember(id) && !settled {
			frequency, settled = max(frequency, x.Frequency()), id < variables
		}
		if isMember(id) {
			to = max(to, x.Last().LastDay())
		}
	}
	return frequency, from, to
}
