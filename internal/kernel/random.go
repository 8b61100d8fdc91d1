package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// Random makes random numbers in bulk, from xoshiro256++ (Blackman and Vigna 2021).
// Filling a slice keeps the generator in registers, where math/rand makes a call for each number.
type Random struct{ state xoshiro }

type xoshiro struct{ a, b, c, d uint64 }

func (s xoshiro) next() (xoshiro, uint64) {
	c, d := s.c^s.a, s.d^s.b
	return xoshiro{s.a ^ d, s.b ^ c, c ^ s.b<<17, bits.RotateLeft64(d, 45)}, bits.RotateLeft64(s.a+s.d, 23) + s.a
}

// NewRandom seeds a generator from another.
func NewRandom(seed *rand.Rand) *Random {
	return &Random{xoshiro{seed.Uint64() | 1, seed.Uint64(), seed.Uint64(), seed.Uint64()}} // never all zeros
}

// Uniform returns a number strictly between 0 and 1.
func (r *Random) Uniform() float64 {
	var word uint64
	r.state, word = r.state.next()
	return unit(word)
}

func unit(word uint64) float64 { return float64(int64(word>>11|1)) * 0x1p-53 }

// Uniforms fills a slice with numbers strictly between 0 and 1.
func (r *Random) Uniforms(dst []float64) {
	state, word := r.state, uint64(0)
	for i := range dst {
		state, word = state.next()
		dst[i] = unit(word)
	}
	r.state = state
}

// The ziggurat of Marsaglia and Tsang (2000) covers exp(−x²/2) with layers of equal area. The lowest
// is a rectangle out to tailStart, with the tail beyond; tailStart is where the layers then end at the peak.
const (
	layers    = 1024
	tailStart = 4.038849846109504
)

// edges are the layers' half-widths, from the lowest up, and heights the curve's height at each.
var edges, heights = func() (x, y [layers + 1]float64) {
	x[1], y[1] = tailStart, math.Exp(-tailStart*tailStart/2)
	area := x[1]*y[1] + math.Sqrt(math.Pi/2)*math.Erfc(tailStart/math.Sqrt2)
	x[0], y[layers] = area/y[1], 1
	for i := 2; i < layers; i++ {
		y[i] = y[i-1] + area/x[i-1]
		x[i] = math.Sqrt(-2 * math.Log(y[i]))
	}
	return x, y
}()

// Normals fills a slice with standard normal numbers.
func (r *Random) Normals(dst []float64) {
	for len(dst) > 0 {
		filled, layer := r.core(dst)
		if dst = dst[filled:]; len(dst) > 0 && r.fringe(layer, &dst[0]) {
			dst = dst[1:]
		}
	}
}

// core fills dst up to the first point that is not plainly under the curve, which it writes but does
// not count. It makes no call, so nothing is spilled from the registers.
func (r *Random) core(dst []float64) (filled int, layer uint64) {
	state, word := r.state, uint64(0)
	for i := range dst {
		// The layer and the position come from separate bits, or they would be correlated (Doornik 2005).
		state, word = state.next()
		layer = word % layers
		x, inner := float64(int64(word)>>11)*0x1p-52*edges[layer], edges[layer+1]
		if dst[i] = x; x*x >= inner*inner {
			r.state = state
			return i, layer
		}
	}
	r.state = state
	return len(dst), 0
}

// fringe reports whether such a point stands. In the lowest layer, it gives way to one from the tail.
func (r *Random) fringe(layer uint64, x *float64) bool {
	if layer > 0 {
		return heights[layer]+r.Uniform()*(heights[layer+1]-heights[layer]) < math.Exp(-*x**x/2)
	}
	for {
		if beyond := -math.Log(r.Uniform()) / tailStart; beyond*beyond < -2*math.Log(r.Uniform()) {
			*x = math.Copysign(tailStart+beyond, *x)
			return true
		}
	}
}

// Normal returns one standard normal number.
func (r *Random) Normal() float64 {
	var z [1]float64
	r.Normals(z[:])
	return z[0]
}

// ChiSquared returns a χ² number, by the gamma method of Marsaglia and Tsang (2000).
// The degrees of freedom must be positive, and need not be whole.
func (r *Random) ChiSquared(df float64) float64 {
	if !(df > 0) {
		panic("kernel: no degrees of freedom")
	}
	if df < 2 {
		return r.ChiSquared(df+2) * math.Pow(r.Uniform(), 2/df)
	}
	d := df/2 - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := r.Normal()
		v := (1 + c*x) * (1 + c*x) * (1 + c*x)
		if u := r.Uniform(); v > 0 && (u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v))) {
			return 2 * d * v
		}
	}
}
