package models

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// everyInput must give each field of Inputs a value.
func everyInput() *Inputs {
	return NewInputs(
		[]series.Series{testkit.Series("2015Q1", 1.0/3, math.NaN(), -math.MaxFloat64), {}, testkit.Series("1969-12-30", math.SmallestNonzeroFloat64, 0, 2)},
		[]int{4, 0, 250},
		testkit.Series("2015-03", 7), series.Series{}, testkit.Series("1999", 1, 2))
}

func TestTheWireCarriesEveryField(t *testing.T) {
	sent := everyInput()
	for field, value := range reflect.ValueOf(sent).Elem().Fields() {
		if value.IsZero() {
			t.Errorf("Inputs.%s is new: carry it in wire.go, and give it a value in everyInput", field.Name)
		}
	}
	if got := testkit.Must(ReadInputs(sent.Arrow())); !reflect.DeepEqual(got, sent) {
		t.Errorf("sent %+v, and got %+v", sent, got)
	}
	for whole, carried := range map[reflect.Type][]string{
		reflect.TypeFor[Task]():    {"Spec", "Inputs"},
		reflect.TypeFor[Spec]():    {"Kind", "Version", "Options"},
		reflect.TypeFor[Outcome](): {"Failure", "Forecast", "Details"},
	} {
		for field := range whole.Fields() {
			if !slices.Contains(carried, field.Name) {
				t.Errorf("%s.%s is new: carry it in the order or the result of internal/queue, and list it here", whole.Name(), field.Name)
			}
		}
	}
}

func TestDamagedInputsAreRefusedOrGetAnotherDigest(t *testing.T) {
	sent := everyInput()
	stream := sent.Arrow()
	for _, n := range []int{0, 7, len(stream) / 2} {
		_, err := ReadInputs(stream[:n])
		testkit.Fails(t, err, "cannot be read")
	}
	stream[len(stream)-9] ^= 1 // of the last value, before the stream's end mark
	if got := testkit.Must(ReadInputs(stream)); got.Digest() == sent.Digest() {
		t.Error("another value has the same digest")
	}
}

func TestOptionsOfAnotherBuildAreRefused(t *testing.T) {
	for _, kind := range Kinds() {
		if spec, err := NewSpec(kind, nil); err == nil && spec.Understood() != nil { // some kinds have a required option
			t.Error(spec.Understood())
		}
	}
	testkit.Fails(t, Spec{"mean", 1, `{"window":0,"trim":0.1}`}.Understood(), "trim", "same version")
	testkit.Fails(t, Spec{"mean", 99, `{}`}.Understood(), "version 99")
}

func TestCommandsArePortableOnlyIfAllowed(t *testing.T) {
	for _, allowed := range []bool{false, true} {
		if slices.ContainsFunc(Portable(allowed), func(s Spec) bool { return s.Kind == CommandKind }) != allowed {
			t.Errorf("with commands allowed = %v, the kinds are %v", allowed, Portable(allowed))
		}
	}
}
