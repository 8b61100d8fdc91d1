package backtest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/expr"
)

// A form is a projection in closed form: at each horizon the target is u, or floor + exp u, where u is affine in the path. Undoing
// differences, logs and seasonal factors gives one. It is the same for all the models of a setup, and needs no draws for a density.
type form struct {
	inLogs bool
	floor  float64
	base   []float64   // a path
	levels []float64   // u on it, by horizon
	slopes [][]float64 // by horizon, then value of the path
}

// findForm tries each form on paths about the variables' last values, and returns nil if none fits.
func findForm(p *expr.Projection, variables []series.Series, steps []int) *form {
	if p.Readjusts() {
		return nil
	}
	var base, units []float64
	for v, x := range variables {
		_, recent := x.Slice(max(0, x.Len()-24), x.Len()).Grid(0)
		unit := stat.StdDev(slices.DeleteFunc(recent, math.IsNaN), nil)
		if !(unit > 0) && steps[v] > 0 {
			return nil
		}
		base, units = append(base, slices.Repeat([]float64{x.Value(x.Len() - 1)}, steps[v])...), append(units, slices.Repeat([]float64{unit}, steps[v])...)
	}
	random, trials := rand.New(rand.NewPCG(1, 1)), make([][]float64, probes)
	for j := range trials {
		trials[j] = slices.Clone(base)
		for i, unit := range units {
			trials[j][i] += unit * random.NormFloat64()
		}
	}
	paths := append(slices.Clone(trials), base)
	for i, unit := range units {
		paths = append(paths, slices.Clone(base))
		paths[len(paths)-1][i] += unit
	}
	layout := estimate.Forecast{Steps: steps}
	points, err := p.Target(layout.Split(base))
	if err != nil {
		return nil
	}
	values, defined := carrier{layout, p.Trimmed(layout.Split(trials[0])), points}.targets(paths)
	for _, f := range []form{{}, {inLogs: true}, {inLogs: true, floor: -100}} { // the last is a rate in percent
		if f.base = base; defined && f.fit(paths, values) {
			return &f
		}
	}
	return nil
}

// fit takes the trials, the base, and then a nudge of each value, and the target on them by horizon. It reports whether the trials agree.
func (f *form) fit(paths, values [][]float64) bool {
	for h, u := range values {
		if u = slices.Clone(u); f.inLogs {
			for j := range u {
				u[j] = math.Log(u[j] - f.floor)
			}
		}
		level, slopes, size := u[probes], u[probes+1:], 0.0
		for i := range slopes {
			size += math.Abs(slopes[i] - level)
			slopes[i] = (slopes[i] - level) / (paths[probes+1+i][i] - f.base[i])
		}
		f.levels, f.slopes = append(f.levels, level), append(f.slopes, slopes)
		for j, path := range paths[:probes] {
			if !(math.Abs(f.u(h, path)-u[j]) <= 1e-9*size) {
				return false
			}
		}
	}
	return true
}

func (f *form) u(horizon int, path []float64) float64 {
	sum := 0.0
	for i, slope := range f.slopes[horizon] {
		sum += slope * (path[i] - f.base[i])
	}
	return f.levels[horizon] + sum
}

// target returns its value on a path at each horizon, or nil if one overflows.
func (f *form) target(path []float64) []float64 {
	values := make([]float64, len(f.levels))
	for h := range values {
		if values[h] = f.u(h, path); f.inLogs {
			values[h] = f.floor + math.Exp(values[h])
		}
		if !(math.Abs(values[h]) <= math.MaxFloat64) {
			return nil
		}
	}
	return values
}

// densities sets those that do not overflow. It takes the target on the mean path.
func (f *form) densities(densities []series.Density, joint estimate.Forecast, points []float64) {
	if len(joint.Draws) > 0 {
		samples := make([][]float64, len(densities))
		for _, draw := range joint.Draws {
			values := f.target(draw)
			if values == nil {
				return
			}
			for h, v := range values {
				samples[h] = append(samples[h], v)
			}
		}
		for h, sample := range samples {
			densities[h] = series.NewDraws(sample)
		}
		return
	}
	effects := make([]float64, len(joint.Shocks))
	for h, slopes := range f.slopes {
		for j, shock := range joint.Shocks {
			effects[j] = floats.Dot(slopes, shock)
		}
		var d series.Density
		if sd := floats.Norm(effects, 2); f.inLogs && sd > 0 {
			d = series.LogNormal{Floor: f.floor, Log: series.Normal{Mean: f.u(h, joint.Mean), SD: sd}}
		} else {
			d = series.Normal{Mean: points[h], SD: sd}
		}
		if d.StdDev() <= math.MaxFloat64 {
			densities[h] = d
		}
	}
}
