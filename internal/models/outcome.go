package models

import (
	"encoding/json"
	"fmt"
	"math"
	"sync"

	"github.com/klauspost/compress/zstd"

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
}

// A Parameter is one named estimate.
type Parameter struct {
	Name     string   `json:"name"`
	Value    *float64 `json:"value"`
	StdError *float64 `json:"std_error"`
}

// Each frame carries a checksum, so a damaged fit is an error and never a number.
var codec = sync.OnceValues(func() (*zstd.Encoder, *zstd.Decoder) {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(true))
	if err != nil {
		panic(err) // the options are constant
	}
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0))
	if err != nil {
		panic(err)
	}
	return encoder, decoder
})

func newOutcome(result estimate.Result) (Outcome, error) {
	forecast, err := result.Forecast.MarshalBinary()
	if err != nil {
		return Outcome{}, err
	}
	details := Details{finite(result.LogLik), result.Converged, result.Stop, make([]Parameter, len(result.Parameters))}
	for i, parameter := range result.Parameters {
		details.Parameters[i] = Parameter{parameter.Name, finite(parameter.Value), finite(parameter.StdError)}
	}
	text, err := json.Marshal(details)
	encoder, _ := codec()
	return Outcome{Forecast: encoder.EncodeAll(forecast, nil), Details: encoder.EncodeAll(text, nil)}, err
}

func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

func unpack(compressed []byte, decode func([]byte) error) error {
	_, decoder := codec()
	data, err := decoder.DecodeAll(compressed, nil)
	if err == nil {
		err = decode(data)
	}
	if err != nil {
		return fmt.Errorf("the stored fit is damaged (%w); restore the database from a copy", err)
	}
	return nil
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
