package models

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/series"
)

// Explains reports whether the kind can say why its forecasts changed.
func (s Spec) Explains() bool {
	k, known := kinds[s.Kind]
	if known {
		_, known = k.defaults().(estimate.Explainer)
	}
	return known
}

// Explain says how the forecast of the task, whose stored fit is given in full, moves with later inputs. The kind must be one that [Spec.Explains].
func (t Task) Explain(fit Outcome, later *Inputs) (news estimate.News, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf(Panicked+": %v; this is a bug in vindima", cause)
		}
	}()
	model, err := t.Spec.model()
	if err != nil {
		return news, err
	}
	details, err := fit.ReadDetails()
	if err != nil {
		return news, err
	}
	var parameters []estimate.Parameter
	for _, p := range details.Parameters {
		if p.Value != nil {
			parameters = append(parameters, estimate.Parameter{Name: p.Name, Value: *p.Value, StdError: math.NaN()})
		}
	}
	problem := func(in *Inputs) estimate.Problem {
		return estimate.Problem{Variables: in.variables, Steps: in.steps, Panel: in.panel}
	}
	if news, err = model.(estimate.Explainer).Explain(problem(t.Inputs), parameters, problem(later)); err != nil {
		return news, err
	}
	if slices.EqualFunc(slices.Concat(t.Inputs.variables, t.Inputs.panel), slices.Concat(later.variables, later.panel), Unrevised) {
		// So that rounding does not show as a revision.
		forecast, err := fit.ReadForecast()
		news.Revised = forecast.Mean
		return news, err
	}
	return news, nil
}

// Steps returns how far each variable is to be forecast.
func (in *Inputs) Steps() []int { return in.steps }

// Unrevised reports whether a series has at most been continued.
func Unrevised(before, after series.Series) bool {
	return before.Len() <= after.Len() && before.Equal(after.Slice(0, before.Len()))
}

// NewsSpec marks the rows, among the stored fits, that hold a [Story]. Raise its version whenever one can change.
var NewsSpec = Spec{Kind: "news", Version: 1, Options: "{}"}

// A Story is why a model's forecasts changed from one origin to the next, in the units of the targets.
type Story struct {
	Releases []Release `json:"releases"`
	Moves    []Move    `json:"moves"` // one for each forecast that both origins have
	// Unexplained is why there are no Moves, if so.
	Unexplained string `json:"unexplained,omitempty"`
}

// A Release is an [estimate.Release] as it is stored.
type Release struct {
	Variable int     `json:"variable"`
	Period   string  `json:"period"`
	Actual   float64 `json:"actual"`
	Expected float64 `json:"expected"`
}

// A Move is the parts of one forecast's change that the data account for. The rest is re-estimation.
type Move struct {
	Impacts   []float64 `json:"impacts"` // of each release
	Revisions float64   `json:"revisions"`
}

// Outcome returns the story as a fit that forecasts nothing.
func (s Story) Outcome() (Outcome, error) {
	nothing, err := estimate.Forecast{}.MarshalBinary()
	if err != nil {
		return Outcome{}, err
	}
	text, err := json.Marshal(s)
	return Outcome{Forecast: pack(nothing), Details: pack(text)}, err
}

// ReadStory decodes what [Story.Outcome] made.
func (o Outcome) ReadStory() (s Story, err error) {
	err = unpack(o.Details, func(data []byte) error { return json.Unmarshal(data, &s) })
	return s, err
}
