package models

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/estimate"
)

// An Outcome is a fit as it is stored and sent: a failure, or a forecast and its details, each compressed.
type Outcome struct {
	Failure           string
	Forecast, Details []byte
}

// Details are all of a fit but its forecast. A number that is not finite is nil.
type Details struct {
	LogLik     *float64    `json:"loglik"`
	Converged  bool        `json:"converged"`
	Stop       string      `json:"stop"`
	Parameters []Parameter `json:"parameters"`
	Warnings   []string    `json:"warnings,omitempty"`
	Paths      []Path      `json:"paths,omitempty"`
	Tables     []Table     `json:"tables,omitempty"`
	// Brief says that the parameters, paths and tables were not stored: [Task.RunFor] gives them.
	Brief bool `json:"brief,omitempty"`
	// ErrorOutput is the end of what a command wrote there.
	ErrorOutput string `json:"error_output,omitempty"`
}

// A Parameter is one named estimate.
type Parameter struct {
	Name     string   `json:"name"`
	Value    *float64 `json:"value"`
	StdError *float64 `json:"std_error"`
	Robust   float64  `json:"robust_std_error,omitempty"`
}

func newOutcome(result estimate.Result) (Outcome, error) { return newOutcomeWith(result, "") }

func newOutcomeWith(result estimate.Result, errorOutput string) (Outcome, error) {
	forecast, err := result.Forecast.MarshalBinary()
	if err != nil {
		return Outcome{}, err
	}
	details := Details{
		LogLik: finite(result.LogLik), Converged: result.Converged, Stop: result.Stop,
		Parameters: make([]Parameter, len(result.Parameters)), Warnings: result.Warnings, Brief: result.Brief, ErrorOutput: errorOutput,
	}
	details.exhibit(result.Paths, result.Tables)
	for i, parameter := range result.Parameters {
		details.Parameters[i] = Parameter{parameter.Name, finite(parameter.Value), finite(parameter.StdError), parameter.Robust}
	}
	text, err := json.Marshal(details)
	outcome := Outcome{Forecast: pack(forecast), Details: pack(text)}
	if remarks := slices.Concat(details.doubts(), omissionLines(result.LeftOut)); len(remarks) > 0 {
		outcome.Forecast = append(skippable(strings.Join(remarks, "\n")), outcome.Forecast...)
	}
	return outcome, err
}

func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// ReadForecast decodes the forecast of a fit that succeeded.
func (o Outcome) ReadForecast() (f estimate.Forecast, err error) {
	err = unpack(o.Forecast, f.UnmarshalBinary)
	return f, err
}

// ReadDetails decodes the details of a fit that succeeded.
func (o Outcome) ReadDetails() (d Details, err error) {
	err = unpack(o.Details, func(data []byte) error { return json.Unmarshal(data, &d) })
	return d, err
}
