package estimate

import "github.com/vindima/vindima/series"

// An Explainer is a model that can say why its forecasts changed from one problem to the next.
type Explainer interface {
	// Explain takes the parameters that Fit gave for the earlier problem. Both problems
	// have the same variables and panel. Like Fit, it must depend on nothing else.
	Explain(before Problem, parameters []Parameter, after Problem) (News, error)
}

// News is how the earlier parameters' forecast moves as the data change. What is left is re-estimation.
type News struct {
	// Revised is the earlier forecast's path, had the data that it saw been as they now are.
	Revised []float64
	// Releases take it from there to the path given all the new data.
	Releases []Release
	// Updated is the later forecast's path, had the parameters stayed.
	Updated []float64
}

// A Release is one new value. Actual and Expected are the value as the model sees it, and its forecast given the revised data.
type Release struct {
	Variable         int // as in [Variable]
	Period           series.Period
	Actual, Expected float64
	// Impact is what it adds to the earlier forecast's path. A variable's own release takes its step there to the actual value.
	Impact []float64
}
