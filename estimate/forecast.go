package estimate

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/vindima/vindima/series"
)

// A Forecast is the joint predictive distribution of a model's variables. Each
// of its paths lists the first variable's steps, then the second's, and so on.
type Forecast struct {
	Steps []int
	Mean  []float64

	// Shocks make it normal: Mean + Σ zⱼ·Shocks[j], for independent standard normal zⱼ.
	Shocks [][]float64
	// Draws, if there are any, are equally likely paths that stand for it instead.
	Draws [][]float64
	// Centres and Spreads may come with Draws. They are the means and SDs of normal
	// densities, given each draw of the parameters, whose mixture is a value's density.
	Centres, Spreads [][]float64
	// StepCentres and StepSpreads may too. They are the mean and SD of each value of each draw, given that
	// draw's parameters and its steps before. They give the like mixture for a function of a variable.
	StepCentres, StepSpreads [][]float64
}

// Span returns where a variable's steps lie in a path.
func (f Forecast) Span(variable int) (from, to int) {
	for _, steps := range f.Steps[:variable] {
		from += steps
	}
	return from, from + f.Steps[variable]
}

// Split cuts a path into one slice per variable.
func (f Forecast) Split(path []float64) [][]float64 {
	parts := make([][]float64, len(f.Steps))
	for i, steps := range f.Steps {
		parts[i], path = path[:steps], path[steps:]
	}
	return parts
}

// Density returns the distribution of the i-th value of a path.
func (f Forecast) Density(i int) series.Density {
	switch {
	case len(f.Centres) > 0:
		mixture := make(series.Mixture, len(f.Centres))
		for j := range mixture {
			mixture[j] = series.Normal{Mean: f.Centres[j][i], SD: f.Spreads[j][i]}
		}
		return mixture
	case len(f.Draws) > 0:
		sample := make([]float64, len(f.Draws))
		for j, draw := range f.Draws {
			sample[j] = draw[i]
		}
		return series.NewDraws(sample)
	}
	normal := series.Normal{Mean: f.Mean[i]}
	for _, shock := range f.Shocks {
		normal.SD = math.Hypot(normal.SD, shock[i])
	}
	return normal
}

func (f *Forecast) groups() []*[][]float64 {
	return []*[][]float64{&f.Shocks, &f.Draws, &f.Centres, &f.Spreads}
}

var errMalformed = errors.New("the forecast is malformed")

// MarshalBinary refuses a forecast with a value that is not finite. It writes
// uvarints for the number of variables, their steps, and the numbers of Shocks,
// Draws, Centres and Spreads; then Mean, those paths and any StepCentres and StepSpreads, as little-endian float64s.
func (f Forecast) MarshalBinary() ([]byte, error) {
	size := 0
	out := binary.AppendUvarint(nil, uint64(len(f.Steps)))
	for _, steps := range f.Steps {
		out, size = binary.AppendUvarint(out, uint64(steps)), size+steps
	}
	paths := [][]float64{f.Mean}
	for _, group := range f.groups() {
		out, paths = binary.AppendUvarint(out, uint64(len(*group))), append(paths, *group...)
	}
	paths = slices.Concat(paths, f.StepCentres, f.StepSpreads)
	if len(f.Centres) != len(f.Spreads) || len(f.Centres) > 0 && len(f.Draws) == 0 ||
		len(f.StepCentres) != len(f.StepSpreads) || len(f.StepCentres) > 0 && len(f.StepCentres) != len(f.Draws) {
		return nil, errMalformed
	}
	for _, path := range paths {
		if len(path) != size {
			return nil, errMalformed
		}
		for _, v := range path {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return nil, errors.New("the forecast is not finite: the model explodes or the values overflow; rescale or difference the variables")
			}
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(v))
		}
	}
	return out, nil
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (f *Forecast) UnmarshalBinary(data []byte) error {
	limit, valid := uint64(len(data))+math.MaxUint16, true
	count := func() int {
		n, width := binary.Uvarint(data)
		if valid = valid && width > 0 && n <= limit; !valid {
			return 0
		}
		data = data[width:]
		return int(n)
	}
	*f = Forecast{Steps: make([]int, count())}
	size, paths := 0, 1
	for i := range f.Steps {
		f.Steps[i] = count()
		size += f.Steps[i]
	}
	for _, group := range f.groups() {
		*group = make([][]float64, count())
		paths += len(*group)
	}
	if n := len(f.Draws); valid && len(data) > 8*size*paths {
		f.StepCentres, f.StepSpreads, paths = make([][]float64, n), make([][]float64, n), paths+2*n
	}
	if !valid || len(data) != 8*size*paths || len(f.Centres) != len(f.Spreads) {
		return errMalformed
	}
	values := make([]float64, size*paths)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
	f.Mean, values = values[:size:size], values[size:]
	for _, group := range append(f.groups(), &f.StepCentres, &f.StepSpreads) {
		for j := range *group {
			(*group)[j], values = values[:size:size], values[size:]
		}
	}
	return nil
}
