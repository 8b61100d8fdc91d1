package favar

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/components"
	"github.com/vindima/vindima/estimate/internal/lagged"
	"github.com/vindima/vindima/internal/kernel"
)

// responses averages, over one or more VARs, the effects of a shock of one SD to each observed variable.
// The order is recursive: the factors, and then the variables as they are listed.
type responses struct {
	*data
	length int
	draws  [][]float64 // of the observed block's responses, by shock, variable and step
	// A member responds through its regression on the VAR's series, which is linear in its values.
	// So weights, with a row for each period and a column for each shock and step, serve every member.
	weights kernel.Matrix
}

func newResponses(d *data, steps int) *responses {
	return &responses{data: d, length: steps + 1, weights: kernel.NewMatrix(d.Len(), len(d.y)*(steps+1))}
}

// add takes a VAR in the variables' units, the columns of its errors' Cholesky factor, and its series.
func (r *responses) add(v lagged.VAR, impacts, history [][]float64) {
	k := len(history) - len(r.y)
	z, scales := components.Standardise(history)
	basis, independent := basisOf(z)
	// With Z = QR, a member x responds by x′Q·R⁻ᵀ times the responses of Z.
	q, inverse := kernel.NewMatrix(basis.Len(), r.Len()), kernel.NewMatrix(basis.Len(), basis.Len())
	moves, turned := kernel.NewMatrix(basis.Len(), r.weights.Cols), kernel.NewMatrix(basis.Len(), r.weights.Cols)
	var observed []float64
	for shock, impact := range impacts[k:] {
		paths := v.Response(r.length, impact)
		observed = append(observed, slices.Concat(paths[k:]...)...)
		for i, at := range independent {
			floats.ScaleTo(moves.Row(i)[shock*r.length:][:r.length], 1/scales[at].SD, paths[at])
		}
	}
	for i := range independent {
		copy(q.Row(i), basis.Direction(i))
		inverse.Row(i)[i] = 1
		basis.Solve(inverse.Row(i))
	}
	kernel.Mul(turned, inverse, moves)
	kernel.MulAddT(r.weights, 1, q, turned)
	r.draws = append(r.draws, observed)
}

const responseGroup, panelGroup = "Impulse responses", "Impulse responses of the panel"

// ofVariables returns the means, and the central 68% of the draws if there are several.
func (r *responses) ofVariables() (paths []estimate.Path) {
	n := len(r.y)
	sample := make([]float64, len(r.draws))
	for i := range n * n {
		p := estimate.Path{Group: responseGroup, Chart: chartOf(estimate.Variable(i%n), i/n)}
		for step := range r.length {
			for j, draw := range r.draws {
				sample[j] = draw[i*r.length+step]
			}
			slices.Sort(sample)
			if p.Values = append(p.Values, stat.Mean(sample, nil)); len(sample) > 1 {
				p.Lower, p.Upper = append(p.Lower, stat.Quantile(0.16, stat.Empirical, sample, nil)), append(p.Upper, stat.Quantile(0.84, stat.Empirical, sample, nil))
			}
		}
		paths = append(paths, p)
	}
	return paths
}

// ofPanel returns the mean responses of every member, selected or not, in the units of its transform.
func (r *responses) ofPanel() (paths []estimate.Path) {
	for _, m := range r.members {
		all := kernel.NewMatrix(1, r.weights.Cols)
		kernel.MulAdd(all, m.scale.SD/float64(len(r.draws)), kernel.Unpadded(1, len(m.z), m.z), r.weights)
		for shock := range r.y {
			values := all.Data[shock*r.length:][:r.length]
			if len(r.draws) > 1 {
				shorten(values)
			}
			paths = append(paths, estimate.Path{Group: panelGroup, Chart: chartOf(m.name, shock), Values: values, Aside: true})
		}
	}
	return paths
}

func chartOf(response string, shock int) string {
	return response + " after a shock to " + estimate.Variable(shock)
}

// shorten keeps five digits of the largest value. A sampler's further ones are noise, and would be most of its stored fit.
func shorten(values []float64) {
	if unit := math.Pow(10, 4-math.Floor(math.Log10(floats.Norm(values, math.Inf(1))))); unit >= 1 && unit < 1e22 {
		for i, v := range values {
			values[i] = math.Round(v*unit) / unit
		}
	}
}
