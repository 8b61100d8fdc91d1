// Package statespace is the Kalman core: filter, smoothers, likelihood and score of
//
//	yₜ = Zαₜ + N(0, diag h),   αₜ₊₁ = Tαₜ + N(0, Q),   α₀ ~ N(a, P)
//
// in the letters of Durbin and Koopman (2012). Q and P may be singular, and any h may be zero.
//
// Data have a row for each period and a column for each row of Z, with NaN for what is not observed.
// So a series whose equation changes over time has a row of Z for each form that it takes, and a
// value in the column of one; and periods of nothing but NaN at the end are forecasts.
//
// Three things make it fast. The noisy observations of a period are collapsed to no more than the
// states on which they load (Jungbacker and Koopman 2015), so cost is linear in their number. What is
// left is taken one at a time (Koopman and Durbin 2000), so nothing is inverted. And covariances that
// have settled, to a constant or to a cycle such as a quarter's, are not computed again.
//
// A wrong shape panics; numerical trouble is an error.
package statespace

import (
	"errors"

	"github.com/vindima/vindima/internal/kernel"
)

// A System is a model's matrices. Set their values, and leave their shapes alone.
type System struct {
	Loadings   kernel.Matrix // Z; collapsing is cheapest when the states that it reads come first
	Noise      []float64     // h
	Transition kernel.Matrix // T
	Shocks     kernel.Matrix // Q, both triangles
	StartMean  []float64     // a: the first period's state, before its data
	StartCov   kernel.Matrix // P, both triangles

	// Stationary takes for P the solution of P = TPT′ + Q, among the states that are not diffuse.
	Stationary bool
	// Diffuse lists the states of whose start nothing is known. They are treated exactly.
	Diffuse []int
}

// NewSystem returns a system of zeros.
func NewSystem(states, observations int) *System {
	require(states > 0)
	return &System{
		Loadings: kernel.NewMatrix(observations, states), Noise: make([]float64, observations),
		Transition: kernel.NewMatrix(states, states), Shocks: kernel.NewMatrix(states, states),
		StartMean: make([]float64, states), StartCov: kernel.NewMatrix(states, states),
	}
}

// The ways in which a system can fail.
var (
	errNotStationary = errors.New("the state is not stationary")
	errNotIdentified = errors.New("the data do not determine the diffuse states")
	errNotFinite     = errors.New("a variance is negative, or a number is not finite")
	errContradiction = errors.New("observations without noise contradict each other")
	errNotSettled    = errors.New("the Kalman gain does not settle")
)

func require(ok bool) {
	if !ok {
		panic("statespace: wrong shape")
	}
}
