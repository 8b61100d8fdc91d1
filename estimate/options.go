package estimate

// An OptionError reports a bad option.
type OptionError struct{ Key, Reason string }

func (e *OptionError) Error() string { return e.Key + " " + e.Reason }

// Window is the option, common to the families, that rolls the sample.
type Window struct {
	// Window is the most periods that a model sees, lags included; 0 for all.
	Window int `json:"window"`
}

// Validate implements part of [Model].
func (w Window) Validate() error {
	if w.Window < 0 {
		return &OptionError{"window", "is a number of periods and cannot be negative"}
	}
	return nil
}

// A Reference is the option that names the variable which a model is judged against and forecasts.
// A study writes its name, and the model is given its place.
type Reference struct {
	Variable int `json:"variable"`
	// Listed says that it is among the model's own variables, and not there only as the reference.
	Listed bool `json:"listed"`
}
