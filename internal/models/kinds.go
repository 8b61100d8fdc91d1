// Package models lists the model kinds, and runs one fit from a [Task], which
// holds all that the fit depends on and so can be run on any machine.
package models

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/autoreg"
	"github.com/vindima/vindima/estimate/coincident"
	"github.com/vindima/vindima/estimate/dfm"
	"github.com/vindima/vindima/estimate/favar"
	"github.com/vindima/vindima/estimate/naive"
	"github.com/vindima/vindima/estimate/sarima"
	"github.com/vindima/vindima/estimate/smoothing"
	"github.com/vindima/vindima/estimate/tvpvar"
	"github.com/vindima/vindima/estimate/varmax"
)

type kind struct {
	// version is part of every fit's key. Raise it whenever a result can change.
	version int
	// defaults returns a pointer to the options as they are when a study gives none.
	defaults func() estimate.Model
	// panel says that it takes the key panel.
	panel bool
}

var oneLag = autoreg.Options{Lags: autoreg.Lags{Order: 1}}

var kinds = map[string]kind{
	"rw":    {version: 1, defaults: func() estimate.Model { return &naive.RandomWalk{} }},
	"mean":  {version: 1, defaults: func() estimate.Model { return &naive.Mean{} }},
	"trend": {version: 1, defaults: func() estimate.Model { return &naive.Trend{} }},
	"ar":    {version: 1, defaults: func() estimate.Model { return &autoreg.AR{Options: oneLag} }},
	"var":   {version: 1, defaults: func() estimate.Model { return &autoreg.VAR{Options: oneLag} }},

	"arima":        {version: 1, defaults: func() estimate.Model { return &sarima.ARIMA{Order: "auto", Calendar: "none"} }},
	"coincident":   {version: 1, defaults: func() estimate.Model { return coincident.Default() }, panel: true},
	"holt-winters": {version: 1, defaults: func() estimate.Model { return &smoothing.HoltWinters{} }},
	"tvpvar":       {version: 1, defaults: func() estimate.Model { return tvpvar.Default() }},
	"favar":        {version: 1, defaults: func() estimate.Model { return favar.Default() }, panel: true},
	"dfm":          {version: 1, defaults: func() estimate.Model { return dfm.Default() }, panel: true},
	"varmax":       {version: 1, defaults: func() estimate.Model { return varmax.Default() }},

	ExternalKind: {version: 1, defaults: func() estimate.Model { return &given{} }},
	CommandKind:  {version: 1, defaults: func() estimate.Model { return &Command{} }},
}

// Kinds returns the names of the kinds, sorted.
func Kinds() []string { return slices.Sorted(maps.Keys(kinds)) }

// TakesPanel reports whether one of the [Kinds] reads a panel besides its variables.
func TakesPanel(kind string) bool { return kinds[kind].panel }

// OptionKeys returns the keys that one of the [Kinds] takes, sorted.
func OptionKeys(kind string) []string {
	var options map[string]json.RawMessage
	data, err := json.Marshal(kinds[kind].defaults())
	if err != nil || json.Unmarshal(data, &options) != nil {
		panic("models: the options of " + kind + " are not a JSON object")
	}
	return slices.Sorted(maps.Keys(options))
}

// A Spec is a kind, its version and its options with the defaults filled in.
type Spec struct {
	Kind    string
	Version int
	Options string // JSON
}

// An Option is one of a kind's [OptionKeys] and its value.
type Option struct {
	Key   string
	Value json.Marshaler
}

// NewSpec checks the options of one of the [Kinds]. A bad one is an [estimate.OptionError].
func NewSpec(kind string, options []Option) (Spec, error) {
	model := kinds[kind].defaults()
	for _, o := range options {
		data, err := json.Marshal(map[string]json.Marshaler{o.Key: o.Value})
		if err != nil {
			return Spec{}, &estimate.OptionError{Key: o.Key, Reason: "must be finite"}
		}
		if err := json.Unmarshal(data, model); err != nil {
			return Spec{}, &estimate.OptionError{Key: o.Key, Reason: mismatch(err)}
		}
	}
	if err := model.Validate(); err != nil {
		return Spec{}, err
	}
	data, err := json.Marshal(model)
	return Spec{kind, kinds[kind].version, string(data)}, err
}

// mismatch words a decoding error for the author of a study.
func mismatch(err error) string {
	wrong, ok := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case !ok:
		return err.Error()
	case wrong.Type.Kind() == reflect.Int:
		return "must be a whole number, without quotes"
	case wrong.Type.Kind() == reflect.Float64:
		return "must be a number, without quotes"
	case wrong.Type.Kind() == reflect.Bool:
		return "must be true or false, without quotes"
	case wrong.Type.Kind() == reflect.Slice:
		return "must be a list, in square brackets"
	}
	return fmt.Sprintf("must be a %s, not a %s", wrong.Type.Kind(), wrong.Value)
}

// model returns the model that the spec describes, if this program has that very version.
func (s Spec) model() (estimate.Model, error) {
	k, ok := kinds[s.Kind]
	if !ok || k.version != s.Version {
		return nil, fmt.Errorf("this program does not have version %d of the kind %q", s.Version, s.Kind)
	}
	model := k.defaults()
	return model, json.Unmarshal([]byte(s.Options), model)
}
