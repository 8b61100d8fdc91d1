package kernel

// A Smoother finds the mean, given all observations, of a state that follows a random walk:
//
//	α₀ ~ N(m₀, P₀),   αₜ = αₜ₋₁ + mₜ + N(0, Q),   yₜᵢ = zₜᵢ′αₜ + N(0, hₜᵢ)
//
// It takes the observations one at a time (Koopman and Durbin 2000), so it inverts no matrix,
// costs two products of a matrix and a vector for each, and allows a singular P₀ or Q.
// Set the values in its fields, and leave their shapes alone.
type Smoother struct {
	Start, Drift Matrix // P₀ and Q
	Moves        Matrix // mₜ, a row for each period

	// A row or value for each observation, period by period.
	Loadings       Matrix    // z
	Values, Noises []float64 // y and h, which must be positive

	periods, each int
	cov           Matrix    // P
	mean          []float64 // a
	gains         Matrix    // Pz for each observation, after a row of zeros
	precisions    []float64 // 1/F, where F = z′Pz + h
	surprises     []float64 // (y − z′a)/F
	scores        Matrix    // r for each period, before a row of zeros
}

// NewSmoother returns a smoother of zeros, for that many periods, observations in each, and states.
func NewSmoother(periods, each, states int) *Smoother {
	require(periods > 0 && each > 0 && states > 0)
	n := periods * each
	return &Smoother{
		Start: NewMatrix(states, states), Drift: NewMatrix(states, states), Moves: NewMatrix(periods, states),
		Loadings: NewMatrix(n, states), Values: make([]float64, n), Noises: make([]float64, n),
		periods: periods, each: each, cov: NewMatrix(states, states), mean: make([]float64, padded(states)),
		gains: NewMatrix(n+1, states), precisions: make([]float64, n), surprises: make([]float64, n),
		scores: NewMatrix(periods+1, states),
	}
}

// h/F lies in (0, 1]. An update leaves a rounding error of about 10⁻¹⁶F in a variance of about h,
// so under the lower bound fewer than three digits survive; over the upper one, P has turned negative.
const leastNoiseShare, mostNoiseShare = 1e-13, 1.001

// Smooth replaces Moves by the smoothed means of α₀ and of each later αₜ − αₜ₋₁. It reports false
// if rounding has overwhelmed the covariance, and the means are then not to be used.
func (s *Smoother) Smooth() bool {
	n, k := len(s.precisions), s.cov.Rows
	require(s.Start.is(k, k) && s.Drift.is(k, k) && s.Moves.is(s.periods, k) && s.Loadings.is(n, k) && len(s.Values) == n && len(s.Noises) == n)
	copy(s.cov.Data, s.Start.Data)
	copy(s.mean, s.Moves.Data)
	if vector {
		forwardVector(s)
		backwardVector(s)
	} else {
		forwardPlain(s)
		backwardPlain(s)
	}
	MulAdd(s.Moves.Slice(0, 1), 1, s.scores.Slice(0, 1), s.Start)
	MulAdd(s.Moves.Slice(1, s.periods), 1, s.scores.Slice(1, s.periods), s.Drift)
	for j, precision := range s.precisions {
		if share := precision * s.Noises[j]; !(share > leastNoiseShare && share < mostNoiseShare) {
			return false
		}
	}
	return true
}

// forwardPlain is the Kalman filter. Each observation's update of P and a waits for the next
// observation, so that one pass over P updates it, adds Q and multiplies it by the new z.
func forwardPlain(s *Smoother) {
	var precision, surprise float64
	for j := range s.precisions {
		elapsed := 0.0
		if j > 0 && j%s.each == 0 {
			elapsed = 1
		}
		z := s.Loadings.Row(j)
		last, gain, move := s.gains.Row(j)[:len(z)], s.gains.Row(j + 1)[:len(z)], s.Moves.Row(j/s.each)
		variance, expected := s.Noises[j], 0.0
		for r := range z {
			p, q := s.cov.Row(r)[:len(z)], s.Drift.Row(r)[:len(z)]
			weight, sum := last[r]*precision, 0.0
			for c := range z {
				p[c] += elapsed*q[c] - weight*last[c]
				sum += p[c] * z[c]
			}
			gain[r] = sum
			s.mean[r] += elapsed*move[r] + surprise*last[r]
			variance, expected = variance+z[r]*sum, expected+z[r]*s.mean[r]
		}
		precision = 1 / variance
		surprise = (s.Values[j] - expected) * precision
		s.precisions[j], s.surprises[j] = precision, surprise
	}
}

// backwardPlain is the recursion r ← r + z(v − z′Pr)/F, where v = y − z′a.
func backwardPlain(s *Smoother) {
	for t := s.periods - 1; t >= 0; t-- {
		r := s.scores.Row(t)
		copy(r, s.scores.Row(t+1))
		for j := (t+1)*s.each - 1; j >= t*s.each; j-- {
			explained := 0.0
			for c, g := range s.gains.Row(j + 1) {
				explained += g * r[c]
			}
			weight := s.surprises[j] - s.precisions[j]*explained
			for c, z := range s.Loadings.Row(j) {
				r[c] += weight * z
			}
		}
	}
}
