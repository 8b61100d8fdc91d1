package evaluate

import "math"

// A Choice is what one way of choosing among a contest's models earned at one horizon.
type Choice struct {
	// Accuracy is that of the model that was best of all, or of a combination that takes the best, with hindsight or so far.
	Accuracy
	BestOfAll bool
	// Compared counts the models on the common origins, and InSet those in the 90% confidence set.
	// If that Needs more errors than there are, it rules none out.
	Compared, InSet, Needs int
}

// choices returns what each way of choosing earned. The best of all is no combination.
func (c cell) choices() (all []Choice) {
	rows := c.rows
	var field Choice
	if needs := fewest(c.sample.overlap()); len(c.sample) < needs {
		field.Needs = needs
	}
	best, least := -1, math.Inf(1)
	var choosers []int
	for i := range rows {
		a := &rows[i]
		weighting, combined := c.Combinations[a.Model]
		if weighting.Method == methodBest || a.Hindsight {
			choosers = append(choosers, i)
		}
		if a.Own || a.Hindsight || a.N == 0 {
			continue
		}
		if field.Compared++; !(a.ConfidenceP < 0.1) {
			field.InSet++
		}
		if !combined && a.MSFE < least {
			best, least = i, a.MSFE
		}
	}
	if best < 0 {
		return nil
	}
	for _, i := range append([]int{best}, choosers...) {
		field.Accuracy, field.BestOfAll = rows[i], i == best
		field.Hindsight = field.Hindsight || field.BestOfAll
		all = append(all, field)
	}
	return all
}
