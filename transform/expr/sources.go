package expr

import "slices"

// Variables returns the indices of the variables that the route starts from, sorted.
func (r *Route) Variables() (all []int) {
	var visit func(*leg)
	visit = func(l *leg) {
		switch {
		case l == nil:
		case l.variable >= 0:
			all = append(all, l.variable)
		default:
			visit(l.outer)
			visit(l.args[0])
			visit(l.args[1])
		}
	}
	visit(r.end)
	slices.Sort(all)
	return slices.Compact(all)
}
