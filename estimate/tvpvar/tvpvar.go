// Package tvpvar fits Primiceri's (2005) VAR with drifting coefficients and stochastic volatility,
//
//	yₜ = cₜ + B₁ₜyₜ₋₁ + … + Bₚₜyₜ₋ₚ + Aₜ⁻¹ diag(exp(hₜ/2)) εₜ,   εₜ ~ N(0, I),
//
// by Gibbs sampling in the order of Del Negro and Primiceri (2015). The coefficients b, the free
// elements a of the unit lower triangular A, and the log variances h follow random walks, whose
// steps have the covariances Q, S and W. Numbered equations are those of Borges and Portugal,
// "Previsão macroeconômica em tempo real para o Brasil".
package tvpvar

import (
	"context"
	"errors"
	"fmt"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/estimate/internal/mixing"
	"github.com/vindima/vindima/internal/kernel"
)

// Fit implements [estimate.Model].
func (m Model) Fit(ctx context.Context, p estimate.Problem) (estimate.Result, error) {
	r, err := m.simulate(ctx, p)
	if err != nil {
		return estimate.Result{}, err
	}
	return r.result(), nil
}

// simulate sets the priors and runs the chains, one after another: it is origins that run in parallel.
func (m Model) simulate(ctx context.Context, p estimate.Problem) (*run, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	sample, err := balanced.Cut(p, m.Window.Window)
	if err != nil {
		return nil, err
	}
	d, err := m.train(sample)
	if err != nil {
		return nil, err
	}
	periods := sample.Periods[sample.Len()-d.y.Rows:]
	r := &run{Model: m, design: d, predictive: m.newPredictive(d, sample.Ahead, p.Steps), posterior: m.newPosterior(d, periods)}
	for range m.Chains {
		if err := r.sample(ctx, newChain(d, m.Explosive == reject, kernel.NewRandom(p.Rand))); err != nil {
			return nil, fmt.Errorf("from %s to %s, %w", periods[0], sample.Last, err)
		}
	}
	return r, nil
}

// A run gathers what the chains give.
type run struct {
	Model
	design     *design
	predictive *predictive
	posterior  *posterior
	rejected   int // explosive paths, after the burn-in
}

var errNoStableDraw = errors.New(`every draw of the burn-in was explosive; difference the variables, raise burn, or set explosive = "keep"`)

// sample runs one chain.
func (r *run) sample(ctx context.Context, c *chain) error {
	kept := r.Draws - r.Burn
	for sweep := -r.Burn; sweep < kept; sweep++ {
		if err := errors.Join(ctx.Err(), c.sweep()); err != nil {
			return err
		}
		if sweep < 0 {
			continue
		}
		if c.rejecting && !c.stable {
			return errNoStableDraw
		}
		if c.refused {
			r.rejected++
		}
		if mixing.Among(sweep, r.predictive.eachChain, kept) {
			r.predictive.add(c)
		}
		if mixing.Among(sweep, r.posterior.eachChain, kept) {
			r.posterior.add(c)
		}
	}
	return nil
}
