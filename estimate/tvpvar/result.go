package tvpvar

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/mixing"
	"github.com/vindima/vindima/internal/kernel"
)

// The bounds past which a fit carries a warning.
const (
	mostError      = 0.05 // of a forecast's mean, over its SD
	mostExplosive  = 0.5  // of the draws, in the last period
	mostRejected   = 0.95
	mostOffsetPart = 0.25 // of a shock's variance, in any period
)

// An extreme is the worst value of a diagnostic so far, and what had it. NaN is the worst of all.
type extreme struct {
	value float64
	name  string
}

func (e *extreme) meet(value float64, name string, worse bool) {
	if e.name == "" || worse || math.IsNaN(value) {
		*e = extreme{value, name}
	}
}

// A verdict is the worst of each diagnostic.
type verdict struct{ ess, rHat, error extreme }

func (v *verdict) meet(name string, ess, rHat float64) {
	v.ess.meet(ess, name, ess < v.ess.value)
	v.rHat.meet(rHat, name, rHat > v.rHat.value)
}

func (r *run) result() estimate.Result {
	var v verdict
	p := r.posterior
	result := estimate.Result{Forecast: r.predictive.forecast(), LogLik: math.NaN()}
	result.Tables = []estimate.Table{r.forecastTable(result.Forecast, &v), r.parameterTable(&v)}

	explosive, rejected := float64(p.explosiveLast)/float64(p.count), float64(r.rejected)/float64(r.Chains)/float64(r.Draws-r.Burn)
	headline := func(name string, value float64) {
		result.Parameters = append(result.Parameters, estimate.Parameter{Name: name, Value: value, StdError: math.NaN()})
	}
	headline("lowest effective sample size", v.ess.value)
	headline("highest split R-hat", v.rHat.value)
	headline("highest Monte Carlo error of a forecast, in its sd", v.error.value)
	headline("share of draws explosive in the last period", explosive)
	headline("share of draws explosive in some period", float64(p.explosiveEver)/float64(p.count))
	if r.Explosive == reject {
		headline("share of draws rejected as explosive", rejected)
	}
	for _, l := range p.parameters() {
		mean, sd := stat.MeanStdDev(l.at(nil, l.points-1), nil)
		result.Parameters = append(result.Parameters, estimate.Parameter{Name: l.name, Value: mean, StdError: sd})
	}

	poor := v.faults()
	result.Converged, result.Warnings = len(poor) == 0, slices.Concat(poor, r.doubts(explosive, rejected))
	result.Stop = fmt.Sprintf("ran %d × %d sweeps on the %s kernels, and mixed well", r.Chains, r.Draws, kernel.Name())
	if !result.Converged {
		result.Stop = fmt.Sprintf("ran %d × %d sweeps on the %s kernels, and mixed poorly", r.Chains, r.Draws, kernel.Name())
	}
	result.Paths = p.paths()
	return result
}

// forecastTable gauges the conditional means, whose average is the forecast.
func (r *run) forecastTable(f estimate.Forecast, v *verdict) estimate.Table {
	t := estimate.Table{Name: "Monte Carlo error of the forecasts", Columns: []string{"mean", "sd", "mc_error", "ess", "r_hat"}}
	g := mixing.NewGauge(r.Chains, r.predictive.eachChain)
	for i, steps := range f.Steps {
		for step := range steps {
			value, name := len(t.Rows), fmt.Sprintf("%s: forecast %d", estimate.Variable(i), step+1)
			centres, sd := r.predictive.centres[value], f.Density(value).StdDev()
			ess, rHat := g.Measure(centres)
			miss := stat.StdDev(centres, nil) / math.Sqrt(ess)
			v.meet(name, ess, rHat)
			v.error.meet(miss/sd, name, miss/sd > v.error.value)
			t.Rows = append(t.Rows, estimate.Row{Name: name, Values: []float64{f.Mean[value], sd, miss, ess, rHat}})
		}
	}
	return t
}

// parameterTable gauges every parameter in the last period, and the volatilities in the first and middle ones too.
func (r *run) parameterTable(v *verdict) estimate.Table {
	t := estimate.Table{Name: "Mixing of the parameters", Columns: []string{"mean", "sd", "ess", "r_hat"}}
	p, g := r.posterior, mixing.NewGauge(r.Chains, r.posterior.eachChain)
	for _, l := range slices.Concat(p.parameters(), p.stepVariances()) {
		last := l.points - 1
		points := []int{last}
		if l.group == volatilityGroup {
			points = slices.Compact([]int{0, last / 2, last})
		}
		for _, point := range points {
			name := l.name
			if last > 0 {
				name += " in " + p.periods[point].String()
			}
			draws := l.at(nil, point)
			mean, sd := stat.MeanStdDev(draws, nil)
			ess, rHat := g.Ranked(draws)
			v.meet(name, ess, rHat)
			t.Rows = append(t.Rows, estimate.Row{Name: name, Values: []float64{mean, sd, ess, rHat}})
		}
	}
	return t
}

// faults says how the chains mixed poorly, if they did.
func (v *verdict) faults() (faults []string) {
	if math.IsNaN(v.ess.value) {
		return []string{fmt.Sprintf("poor mixing: the draws of %s are too few, or too alike, to judge; raise draws", v.ess.name)}
	}
	if v.ess.value < mixing.LeastESS {
		faults = append(faults, fmt.Sprintf("poor mixing: the effective sample size of %s is %.0f, under %d; raise draws", v.ess.name, math.Floor(v.ess.value), mixing.LeastESS))
	}
	if v.rHat.value > mixing.MostRHat {
		faults = append(faults, fmt.Sprintf("poor mixing: the split R-hat of %s is %.3f, over %g; raise draws and burn", v.rHat.name, v.rHat.value, mixing.MostRHat))
	}
	if v.error.value > mostError {
		faults = append(faults, fmt.Sprintf("poor mixing: the Monte Carlo error of %s is %.2f of its sd, over %g; raise draws", v.error.name, v.error.value, mostError))
	}
	return faults
}

// doubts are the warnings that more draws would not cure.
func (r *run) doubts(explosive, rejected float64) (doubts []string) {
	for _, p := range r.impropers(r.design.n) {
		doubts = append(doubts, fmt.Sprintf("%s = %g makes the prior of %d walking parameters improper, so it does not hold their steps down and they may overfit; set it above %d",
			p.key, p.df, p.size, p.size+1))
	}
	if explosive > mostExplosive {
		doubts = append(doubts, fmt.Sprintf(`%.0f%% of the draws are explosive in the last period; difference the variables, or set explosive = "reject"`, 100*explosive))
	}
	if rejected > mostRejected {
		doubts = append(doubts, fmt.Sprintf("%.1f%% of the draws were rejected as explosive, so the restriction decides the fit; difference the variables", 100*rejected))
	}
	for i, l := range r.posterior.shockSDs {
		lowest := math.Inf(1)
		var sds []float64
		for point := range l.points {
			sds = l.at(sds, point)
			lowest = min(lowest, floats.Dot(sds, sds)/float64(len(sds)))
		}
		if offset := r.design.offsets[i] * l.unit * l.unit; r.Volatility && offset > mostOffsetPart*lowest {
			doubts = append(doubts, fmt.Sprintf("the offset, %.2g, props up the volatility of %s, whose variance falls to %.2g; set a smaller offset",
				offset, estimate.Variable(i), lowest))
		}
	}
	return doubts
}

// paths leaves out the parameters that the model holds constant.
func (p *posterior) paths() (paths []estimate.Path) {
	add := func(lines []*line, moves bool) {
		for _, l := range lines {
			if moves {
				paths = append(paths, l.path(p.periods))
			}
		}
	}
	add(slices.Concat(p.residualSDs, p.shockSDs[1:]), p.design.h.moves)
	add(p.coefficients, p.design.b.moves)
	add(p.relations, p.design.h.moves)
	for _, l := range p.responses {
		paths = append(paths, l.path(nil))
	}
	return paths
}
