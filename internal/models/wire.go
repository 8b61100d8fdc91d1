package models

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/vindima/vindima/series"
)

// Portable returns the kinds and versions that this program computes for another machine.
// The kind that runs a program of the study's choice is among them only if commands are allowed.
func Portable(commands bool) (specs []Spec) {
	for _, name := range Kinds() {
		if commands || name != CommandKind {
			specs = append(specs, Spec{Kind: name, Version: kinds[name].version})
		}
	}
	return specs
}

// Understood fails unless this program reads the options back to the letter.
// Another build may have added one, and a fit that ignored it would be stored under a key that has it.
func (s Spec) Understood() error {
	model, err := s.model()
	if err != nil {
		return err
	}
	if again, err := json.Marshal(model); err != nil || string(again) != s.Options {
		return fmt.Errorf("this program reads the options %s as %s; run the same version of vindima on every machine", s.Options, again)
	}
	return nil
}

// Digest identifies the inputs.
func (in *Inputs) Digest() [sha256.Size]byte { return in.digest }

// wire has a row for each series, in order. A member of the panel has no steps.
var wire = arrow.NewSchema([]arrow.Field{
	{Name: "steps", Type: arrow.PrimitiveTypes.Int32, Nullable: true},
	{Name: "frequency", Type: arrow.PrimitiveTypes.Uint8},
	{Name: "periods", Type: arrow.ListOf(arrow.PrimitiveTypes.Int32)},
	{Name: "values", Type: arrow.ListOf(arrow.PrimitiveTypes.Float64)},
}, nil)

// Arrow returns the inputs as an Arrow IPC stream.
func (in *Inputs) Arrow() []byte {
	b := array.NewRecordBuilder(memory.DefaultAllocator, wire)
	steps, frequency := b.Field(0).(*array.Int32Builder), b.Field(1).(*array.Uint8Builder)
	periods, values := b.Field(2).(*array.ListBuilder), b.Field(3).(*array.ListBuilder)
	index, value := periods.ValueBuilder().(*array.Int32Builder), values.ValueBuilder().(*array.Float64Builder)
	for i, s := range slices.Concat(in.variables, in.panel) {
		if i < len(in.variables) {
			steps.Append(int32(in.steps[i]))
		} else {
			steps.AppendNull()
		}
		frequency.Append(uint8(s.Frequency()))
		periods.Append(true)
		values.Append(true)
		for t := range s.Len() {
			index.Append(int32(s.Period(t).Index()))
			value.Append(s.Value(t))
		}
	}
	var stream bytes.Buffer
	w := ipc.NewWriter(&stream, ipc.WithSchema(wire))
	if w.Write(b.NewRecord()) != nil || w.Close() != nil {
		panic("models: a record of the wire's schema could not be written to memory")
	}
	return stream.Bytes()
}

// ReadInputs decodes [Inputs.Arrow]. Their digest is worked out afresh, so a task with damaged inputs has another key.
func ReadInputs(stream []byte) (in *Inputs, err error) {
	defer func() {
		if cause := recover(); cause != nil { // series.New and Arrow's arrays panic on what is malformed
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = fmt.Errorf("the fit's inputs cannot be read: %w", err)
		}
	}()
	r, err := ipc.NewReader(bytes.NewReader(stream), ipc.WithSchema(wire))
	if err != nil {
		return nil, err
	}
	record, err := r.Read()
	if err != nil {
		return nil, err
	}
	ahead, frequency := record.Column(0).(*array.Int32), record.Column(1).(*array.Uint8)
	periods, values := record.Column(2).(*array.List), record.Column(3).(*array.List)
	var variables, panel []series.Series
	var steps []int
	for row := range int(record.NumRows()) {
		from, to := periods.ValueOffsets(row)
		var at []series.Period
		for _, index := range periods.ListValues().(*array.Int32).Int32Values()[from:to] {
			at = append(at, series.Frequency(frequency.Value(row)).Period(int(index)))
		}
		var s series.Series
		if len(at) > 0 {
			s = series.New(at, slices.Clone(values.ListValues().(*array.Float64).Float64Values()[from:to]))
		}
		if ahead.IsNull(row) {
			panel = append(panel, s)
		} else {
			variables, steps = append(variables, s), append(steps, int(ahead.Value(row)))
		}
	}
	return NewInputs(variables, steps, panel...), nil
}
