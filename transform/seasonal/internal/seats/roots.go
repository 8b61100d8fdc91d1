package seats

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/internal/statespace"
)

// SEATS's defaults for where an inverse AR root belongs.
const (
	persistent    = 0.5               // the least modulus for the trend or the seasonal (rmod)
	aloneSeasonal = 0.9               // the same, for a root that would be the whole seasonal
	nearSeasonal  = 2 * math.Pi / 180 // the farthest from a seasonal frequency (epsphi)
)

// limits are the least moduli of the roots that the trend and the seasonal take.
type limits struct{ trend, seasonal float64 }

var errNotStationary = fmt.Errorf("%w: its AR part is not stationary", ErrModel)

// allocate shares the differences and the AR factors among the components.
func allocate(m Model) (*decomposition, error) {
	one := component{unit: polynomial{1}, ar: polynomial{1}}
	d := &decomposition{trend: one, seasonal: one, transitory: one}
	for range m.D + m.SeasonalD {
		d.trend.unit = d.trend.unit.times(polynomial{1, -1})
	}
	if m.SeasonalD == 1 {
		d.seasonal.unit = geometric(1, m.Period)
	}
	for _, phi := range m.SeasonalAR {
		switch {
		case math.Abs(phi) >= 1:
			return nil, errNotStationary
		case phi > 0: // its peaks are those of a seasonal difference
			r := math.Pow(phi, 1/float64(m.Period))
			d.trend.ar, d.seasonal.ar = polynomial{1, -r}, geometric(r, m.Period)
		default: // its peaks lie between them
			d.transitory.ar = lags(m.SeasonalAR, m.Period)
		}
	}
	usual := limits{trend: persistent, seasonal: persistent}
	if len(d.seasonal.denominator()) == 1 {
		usual.seasonal = aloneSeasonal
	}
	roots, err := inverseRoots(lags(m.AR, 1))
	if err != nil {
		return nil, err
	}
	paired := slices.ContainsFunc(roots, func(root complex128) bool { return imag(root) != 0 })
	for _, root := range roots {
		modulus, frequency := cmplx.Polar(root)
		factor, least := polynomial{1, -real(root)}, usual
		switch {
		case modulus >= 1:
			return nil, errNotStationary
		case imag(root) < 0:
			continue // taken with its conjugate
		case imag(root) > 0:
			factor = polynomial{1, -2 * real(root), modulus * modulus}
		case paired: // SEATS swaps the limits for a real root beside a complex pair
			least = limits{trend: usual.seasonal, seasonal: usual.trend}
		}
		owner := d.owner(modulus, math.Abs(frequency), m.Period, least)
		owner.ar = owner.ar.times(factor)
	}
	return d, nil
}

// owner returns the component of an inverse root. The trend takes persistent cycles longer than two years.
func (d *decomposition) owner(modulus, frequency float64, period int, least limits) *component {
	yearly := 2 * math.Pi / float64(period)
	switch {
	case frequency < yearly/2:
		if modulus >= least.trend {
			return &d.trend
		}
	case modulus >= least.seasonal && math.Abs(math.Remainder(frequency, yearly)) < nearSeasonal:
		return &d.seasonal
	}
	return &d.transitory
}

// inverseRoots returns the r of each factor 1 − rB of p, as the eigenvalues of its companion matrix.
func inverseRoots(p polynomial) ([]complex128, error) {
	n := p.degree()
	if n == 0 {
		return nil, nil
	}
	roots := statespace.CompanionRoots(floats.ScaleTo(make([]float64, n), -1, p[1:]))
	if roots == nil {
		return nil, fmt.Errorf("%w: the AR roots cannot be found", ErrUnstable)
	}
	return roots, nil
}
