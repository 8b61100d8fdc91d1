package arima

import (
	"math"
	"slices"
)

// A Search says what to choose from the data. It follows the outline of Gómez and Maravall (2001).
type Search struct {
	// Spec is what every model has. With Identify, only the Period of its order counts.
	Spec
	// Identify chooses the differences and the orders.
	Identify bool
	// TestConstant keeps a constant if it is significant, or if nothing is differenced.
	TestConstant bool
	// Choices are sets of terms, of which the model gets the best one or none.
	Choices [][]Term
	// Kinds are the outliers to look for.
	Kinds []Kind
}

// Found is the result of a [Search].
type Found struct {
	Fit
	// Crowded says that the search for outliers stopped with more left to add.
	Crowded bool
}

const (
	// margin is the fall in AICC that a term must bring. With none, a useless
	// regressor would enter one time in six; with this, one time in twenty.
	margin = 2
	// significant is the |t| that keeps a constant.
	significant = 1.96
)

// Run settles terms and outliers under the airline model, identifies the orders on
// the series without their effects, and settles them again under those orders.
func (s Search) Run(y []float64) (Found, error) {
	l, spec := newLikelihood(y), s.Spec
	if s.Identify {
		spec.Order = Airline(spec.Order.Period)
	}
	spec.Constant = spec.Constant || s.TestConstant && spec.Order.Lost() == 0
	fit, err := l.estimate(spec, nil, rough)
	if err != nil {
		return Found{}, err
	}
	found := s.settle(l, s.chooseTerms(l, s.widest(l, fit)))
	if s.Identify {
		found = s.reidentify(l, found)
	}
	found.Fit, err = l.finish(found.Fit)
	return found, err
}

// reidentify moves from the airline model to the orders that suit the series,
// unless the sample or the regressors do not bear those.
func (s Search) reidentify(l *likelihood, airline Found) Found {
	skip := 0
	if airline.Constant {
		skip = 1
	}
	best, err := identify(airline.subtract(slices.Clone(l.observed), skip), s.Order.Period, s.TestConstant, s.Constant)
	if err != nil || best.Order == airline.Order {
		return airline
	}
	spec := Spec{Order: best.Order, Constant: best.Constant, Terms: airline.Terms, Outliers: s.Outliers}
	fit, err := l.refit(spec, best)
	if err != nil {
		return airline
	}
	return s.settle(l, fit)
}

// settle finds the outliers, and then tests again the terms that they may have hidden or faked.
func (s Search) settle(l *likelihood, fit Fit) Found {
	fit, crowded := l.findOutliers(fit, s.Kinds, s.Outliers)
	again := s.chooseConstant(l, s.chooseTerms(l, fit))
	if again.Constant != fit.Constant || len(again.Terms) != len(fit.Terms) || slices.ContainsFunc(again.Terms, func(t Term) bool { return !fit.Has(t.Name) }) {
		again, crowded = l.findOutliers(again, s.Kinds, s.Outliers)
	}
	return Found{again, crowded}
}

// widest adds the first term of every choice, if the sample bears them, so that none is tested with another missing.
func (s Search) widest(l *likelihood, fit Fit) Fit {
	spec := fit.Spec
	for _, choice := range s.Choices {
		if len(choice) > 0 && choice[0].Known == nil {
			spec.Terms = append(slices.Clip(spec.Terms), choice[0])
		}
	}
	if len(spec.Terms) > len(fit.Terms) {
		if wide, err := l.widen(spec, fit); err == nil {
			return wide
		}
	}
	return fit
}

// chooseTerms makes each choice in turn by AICC, holding the others. A term that cannot be estimated is not chosen.
func (s Search) chooseTerms(l *likelihood, fit Fit) Fit {
	for _, choice := range s.Choices {
		held := slices.IndexFunc(choice, func(t Term) bool { return fit.Has(t.Name) })
		others := slices.DeleteFunc(slices.Clone(fit.Terms), func(t Term) bool { return held >= 0 && t.Name == choice[held].Name })
		best, lowest := fit, math.Inf(1)
		for i := -1; i < len(choice); i++ {
			spec, handicap := fit.Spec, 0.0
			if spec.Terms = others; i >= 0 {
				spec.Terms, handicap = append(slices.Clip(others), choice[i]), margin
			}
			other, err := fit, error(nil)
			if i != held {
				other, err = l.widen(spec, fit)
			}
			// Equal terms, as two Easter windows can be, must not be ranked by rounding.
			if score := other.AICC() + handicap; err == nil && score < lowest-10*rough {
				best, lowest = other, score
			}
		}
		fit = best
	}
	return fit
}

// widen is refit for a variant that the search may do without. It refuses one with
// under two values for each parameter, whose fit would be too good to judge.
func (l *likelihood) widen(spec Spec, from Fit) (Fit, error) {
	fit, err := l.refit(spec, from)
	if err == nil && fit.Parameters() > max(from.Parameters(), fit.N/2) {
		return Fit{}, ErrTooShort
	}
	return fit, err
}

func (s Search) chooseConstant(l *likelihood, fit Fit) Fit {
	if !s.TestConstant || s.Constant || fit.Order.Lost() == 0 || fit.Constant && fit.tValue(0) > significant {
		return fit
	}
	spec := fit.Spec
	// Past one difference a constant is a parabola, which no forecast should follow unless told to.
	if spec.Constant = !fit.Constant; spec.Constant && spec.Order.D+spec.Order.SD > 1 {
		return fit
	}
	other, err := l.widen(spec, fit)
	if err != nil || other.Constant && other.tValue(0) <= significant {
		return fit
	}
	return other
}
