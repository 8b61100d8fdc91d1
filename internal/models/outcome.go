package models

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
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

// doubts returns the warnings or, failing those, that the fit did not converge.
func (d Details) doubts() []string {
	if len(d.Warnings) == 0 && !d.Converged {
		return []string{"the fit did not converge: " + d.Stop}
	}
	return d.Warnings
}

// skippableMagic begins a frame that every Zstandard decoder passes over (RFC 8878, §3.1.2).
const skippableMagic = "\x50\x2a\x4d\x18"

func skippable(text string) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte(skippableMagic), uint32(len(text))), text...)
}

// Doubts returns the reasons to doubt a fit. They travel with its forecast, so that scoring need not read the details.
func (o Outcome) Doubts() []string { return slices.DeleteFunc(o.remarks(), isOmission) }

func (o Outcome) remarks() []string {
	rest, has := bytes.CutPrefix(o.Forecast, []byte(skippableMagic))
	if !has || len(rest) < 4 || int(binary.LittleEndian.Uint32(rest)) > len(rest)-4 {
		return nil
	}
	return strings.Split(string(rest[4:][:binary.LittleEndian.Uint32(rest)]), "\n")
}

func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

var rooms = sync.Pool{New: func() any { return new([smallest]byte) }}

// unpack takes a decode that does not keep the data.
func unpack(compressed []byte, decode func([]byte) error) error {
	_, decoder := codec()
	room := rooms.Get().(*[smallest]byte)
	defer rooms.Put(room)
	data, err := decoder.DecodeAll(compressed, room[:0])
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
