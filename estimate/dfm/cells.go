package dfm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/internal/kernel"
)

// A cell is a value that is still to come: a member's or, if bridged, a variable's, in a row after its last.
type cell struct {
	of, row int
	bridged bool
}

// An outlook is the joint normal distribution of some cells. Each is in the units of its own scale.
type outlook struct {
	scales []components.Scale
	mean   []float64
	cov    kernel.Matrix
}

// value returns the mean of the i-th cell in the units of the data.
func (o outlook) value(i int) float64 { return o.scales[i].Mean + o.scales[i].SD*o.mean[i] }

// scaleOf returns the units in which a cell is worked on.
func (s *space) scaleOf(c cell) components.Scale {
	if c.bridged {
		return components.Scale{Mean: s.bridges[c.of].constant, SD: components.ScaleOf(s.targets[c.of].rows).SD}
	}
	return s.equations[c.of].Scale
}

// weigh writes a cell's weights on the state of its row.
func (s *space) weigh(weights []float64, c cell, scale components.Scale) {
	if !c.bridged {
		s.load(weights, c.of)
		return
	}
	for lag, w := range weightsOf(s.sums(s.targets[c.of])) {
		floats.ScaleTo(weights[lag*len(s.factors):][:len(s.factors)], w/scale.SD, s.bridges[c.of].slopes)
	}
}

// memory returns the ρᵏ with which the last e of a member lasts until a cell, if that e is not in the state.
func (s *space) memory(c cell) float64 {
	if c.bridged || s.own[c.of] > 0 || len(s.z[c.of]) == 0 {
		return 0
	}
	return decay(s.equations[c.of].rho, c.row-len(s.z[c.of])+1)
}

// foresee returns the distribution of cells given the data, which must have been run. A cell is a sum of terms,
// one in the state of its row and perhaps one in that of its member's last value, and of noise that no data foretell.
func (s *space) foresee(cells []cell) outlook {
	states := s.filter.Means()
	o := outlook{mean: make([]float64, len(cells)), cov: kernel.NewMatrix(len(cells), len(cells))}
	weights, rows, owners := kernel.NewMatrix(2*len(cells), states.Cols), []int{}, []int{}
	term := func(i, row int, by float64) {
		w := weights.Row(len(rows))
		s.weigh(w, cells[i], o.scales[i])
		floats.Scale(by, w)
		o.mean[i] += floats.Dot(w, states.Row(row))
		rows, owners = append(rows, row), append(owners, i)
	}
	for i, c := range cells {
		o.scales = append(o.scales, s.scaleOf(c))
		term(i, c.row, 1)
		if phi := s.memory(c); phi != 0 {
			last := len(s.z[c.of]) - 1
			o.mean[i] += phi * s.z[c.of][last]
			term(i, last, -phi)
		}
	}
	if len(rows) == 0 {
		return o
	}
	joint := s.filter.Joint(rows, weights.Slice(0, len(rows)))
	for a, i := range owners {
		for b, j := range owners {
			o.cov.Row(i)[j] += joint.Row(a)[b]
		}
	}
	for i, a := range cells {
		for j, b := range cells {
			switch {
			case a.bridged && b.bridged && a.row == b.row && s.targets[a.of].quarterly == s.targets[b.of].quarterly:
				x, y := s.bridges[a.of], s.bridges[b.of]
				o.cov.Row(i)[j] += x.correlation(y) * (x.residualSD / o.scales[i].SD) * (y.residualSD / o.scales[j].SD)
			case !a.bridged && !b.bridged && a.of == b.of && s.own[a.of] == 0:
				e := s.equations[a.of]
				o.cov.Row(i)[j] += e.variance * (math.Pow(e.rho, math.Abs(float64(a.row-b.row))) - s.memory(a)*s.memory(b)) / (1 - e.rho*e.rho)
			}
		}
	}
	return o
}

// cellOf returns the cell of a variable in a row.
func (f *fitted) cellOf(variable, row int) cell { return cell{variable, row, f.Method == twoStep} }

// ahead returns the cells that follow the last of each version of the variables, in the order of a forecast's path.
func (f *fitted) ahead(targets []member, steps []int) (cells []cell) {
	for i, target := range targets {
		for step := 1; step <= steps[i]; step++ {
			months := step
			if target.quarterly {
				months *= 3
			}
			cells = append(cells, f.cellOf(i, len(target.rows)-1+months))
		}
	}
	return cells
}

// reach returns how many rows it takes to hold the variables and the cells.
func (f *fitted) reach(cells []cell) (rows int) {
	for _, target := range f.targets {
		rows = max(rows, len(target.rows))
	}
	for _, c := range cells {
		rows = max(rows, c.row+1)
	}
	return rows
}
