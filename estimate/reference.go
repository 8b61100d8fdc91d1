package estimate

// A Reference is the option that names the variable which a model is judged against and forecasts.
// A study writes its name, and the model is given its place.
type Reference struct {
	Variable int `json:"variable"`
	// Listed says that it is among the model's own variables, and not there only as the reference.
	Listed bool `json:"listed"`
}
