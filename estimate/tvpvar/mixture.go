package tvpvar

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/kernel"
)

// A component is one normal of the mixture that stands for ln ε².
type component struct{ weight, mean, variance float64 }

// components are those of Kim, Shephard and Chib (1998, table 4), widest first.
var components = [...]component{
	{0.00730, -10.12999 - 1.2704, 5.79596},
	{0.10556, -3.97281 - 1.2704, 2.61369},
	{0.00002, -8.56686 - 1.2704, 5.17950},
	{0.04395, 2.77786 - 1.2704, 0.16735},
	{0.34001, 0.61942 - 1.2704, 0.64009},
	{0.24566, 1.79518 - 1.2704, 0.34023},
	{0.25750, -1.08819 - 1.2704, 1.26261},
}

// logOdds has a row for each component after the first: the coefficients of 1, r and r² in its log odds
// against the first, where r = ln ε². The first has the heaviest tails, so no odds can overflow.
var logOdds = matrixOf(len(components)-1, 3, func(i, power int) float64 {
	term := func(c component) float64 {
		constant := math.Log(c.weight) - math.Log(c.variance)/2 - c.mean*c.mean/(2*c.variance)
		return [...]float64{constant, c.mean / c.variance, -0.5 / c.variance}[power]
	}
	return term(components[i+1]) - term(components[0])
})

// A mixture weighs the components for many values of r at once, one in each column.
type mixture struct {
	r, room      []float64
	powers, odds kernel.Matrix
}

func newMixture(size int) mixture {
	powers := matrixOf(3, size, func(_, _ int) float64 { return 1 })
	return mixture{powers.Row(1), make([]float64, size), powers, kernel.NewMatrix(logOdds.Rows, size)}
}

// weigh sets the running sums of the odds from r, and returns their totals.
func (x *mixture) weigh() []float64 {
	squares := x.powers.Row(2)
	for j, r := range x.r {
		squares[j] = r * r
	}
	kernel.Mul(x.odds, logOdds, x.powers)
	kernel.Exp(x.odds.Data, x.odds.Data)
	kernel.Accumulate(x.odds, x.odds)
	return x.odds.Row(x.odds.Rows - 1)
}

// draw picks the component that each r came from.
func (x *mixture) draw(indicators []uint8, random *kernel.Random) {
	totals := x.weigh()
	sums, stride := x.odds.Data[:len(x.odds.Data)-x.odds.Stride], x.odds.Stride
	random.Uniforms(x.room)
	for j, u := range x.room {
		// Counting the signs of differences leaves no branch to mispredict.
		point := u*(1+totals[j]) - 1
		passed := math.Float64bits(-point) >> 63
		for at := j; at < len(sums); at += stride {
			passed += math.Float64bits(sums[at]-point) >> 63
		}
		indicators[j] = uint8(passed)
	}
}

// logDensities returns that of each r, less a constant.
func (x *mixture) logDensities() []float64 {
	copy(x.room, x.weigh())
	floats.AddConst(1, x.room)
	kernel.Log(x.room, x.room)
	mean, weight := components[0].mean, 0.5/components[0].variance
	for j, r := range x.r {
		x.room[j] -= weight * (r - mean) * (r - mean)
	}
	return x.room
}
