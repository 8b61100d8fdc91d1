package seats

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A polynomial in the lag operator B lists its coefficients from B⁰ up.
type polynomial []float64

// lags returns 1 − c₁Bˢ − c₂B²ˢ − …, without trailing zeros.
func lags(c []float64, s int) polynomial {
	for len(c) > 0 && c[len(c)-1] == 0 {
		c = c[:len(c)-1]
	}
	p := make(polynomial, 1+len(c)*s)
	p[0] = 1
	for i, v := range c {
		p[(i+1)*s] = -v
	}
	return p
}

// geometric returns 1 + rB + … + (rB)ˢ⁻¹, which is (1 − rˢBˢ)/(1 − rB).
func geometric(r float64, s int) polynomial {
	p := polynomial{1}
	for i := 1; i < s; i++ {
		p = append(p, r*p[i-1])
	}
	return p
}

func (p polynomial) degree() int { return len(p) - 1 }

func (p polynomial) times(q polynomial) polynomial {
	product := make(polynomial, len(p)+len(q)-1)
	for i, c := range p {
		floats.AddScaled(product[i:i+len(q)], c, q)
	}
	return product
}

// apply returns p(B)x, which starts p.degree() values later than x.
func (p polynomial) apply(x []float64) []float64 {
	return p.times(x)[p.degree():max(len(x), p.degree())]
}

// transpose is the adjoint of apply: p(B⁻¹)x with zeros around x, which starts p.degree() values earlier.
func (p polynomial) transpose(x []float64) []float64 {
	reversed := slices.Clone(p)
	slices.Reverse(reversed)
	return reversed.times(x)
}

// extend continues x so that p(B)x takes the given values. p starts with 1.
func (p polynomial) extend(x, values []float64) []float64 {
	x = slices.Clip(x)
	for _, v := range values {
		for i := 1; i < len(p); i++ {
			v -= p[i] * x[len(x)-i]
		}
		x = append(x, v)
	}
	return x
}

// squared returns p(B)p(B⁻¹).
func (p polynomial) squared() spectrum { return p.transpose(p)[p.degree():] }

// A spectrum is c₀ + Σ cₖ(Bᵏ + B⁻ᵏ), listed from c₀: the autocovariances of a moving average.
// At frequency ω it is c₀ + 2 Σ cₖ cos kω.
type spectrum []float64

// twoSided lists the coefficients from the most negative power up.
func (s spectrum) twoSided() polynomial {
	before := slices.Clone(s[1:])
	slices.Reverse(before)
	return polynomial(append(before, s...))
}

func (s spectrum) times(r spectrum) spectrum {
	return spectrum(s.twoSided().times(r.twoSided())[len(s)+len(r)-2:])
}

// plus returns s + c·r.
func (s spectrum) plus(c float64, r spectrum) spectrum {
	sum := make(spectrum, max(len(s), len(r)))
	copy(sum, s)
	floats.AddScaled(sum[:len(r)], c, r)
	return sum
}

// at evaluates s where cos ω is given, by Clenshaw's recurrence.
func (s spectrum) at(cos float64) float64 {
	var next, after float64
	for k := len(s) - 1; k > 0; k-- {
		next, after = 2*(s[k]+cos*next)-after, next
	}
	return s[0] + cos*next - after
}

// gain returns |p(z)|². Unlike p.squared().at, it keeps its relative accuracy near a root.
func (p polynomial) gain(z complex128) float64 {
	var v complex128
	for _, c := range slices.Backward(p) {
		v = v*z + complex(c, 0)
	}
	return real(v)*real(v) + imag(v)*imag(v)
}
