package coincident

import "slices"

// suspectUnits warns of the first series whose size belies the option changes.
func suspectUnits(members []member, r *reference) []string {
	if r != nil {
		members = append(slices.Clip(members), r.member)
	}
	for _, m := range members {
		if m.percent == 1 && m.sd < 0.05 {
			return []string{m.name() + ` looks like a fraction, but the index in levels takes it for per cent; write dlog(x) or 100 * stationary(x), or set changes = "fraction"`}
		}
		if m.percent > 1 && m.sd > 0.5 {
			return []string{m.name() + ` looks like per cent, but changes is "fraction"; give all the series one unit`}
		}
	}
	return nil
}

// suspects warns of variables that look like levels, which would give an index of nonsense.
func (s *sample) suspects() (warnings []string) {
	for i, m := range s.members {
		if r, _ := correlation(s.columns[i][1:], s.columns[i]); r > 0.95 {
			if _, adf, pp := unitRoots(m.x); adf > 0.1 && pp > 0.1 {
				warnings = append(warnings, m.name()+" seems to have a unit root; the model needs changes, such as dlog(x)")
			}
		}
	}
	return warnings
}
