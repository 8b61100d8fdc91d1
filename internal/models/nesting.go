package models

import "encoding/json"

// Nests reports whether, on the same variables, the smaller model is a special case of this one.
// It knows the linear kinds with fixed orders on one window; a study declares any other pair.
func (s Spec) Nests(smaller Spec) bool {
	type shape struct{ Lags, Window int }
	var large, small shape
	if json.Unmarshal([]byte(s.Options), &large) != nil || json.Unmarshal([]byte(smaller.Options), &small) != nil || s == smaller {
		return false // an order that a criterion chooses is no number
	}
	lagged := s.Kind == "ar" || s.Kind == "var"
	if smaller.Kind == "rw" { // it estimates nothing, so its window does not matter
		return lagged && large.Lags >= 1
	}
	switch {
	case large.Window != small.Window:
		return false
	case smaller.Kind == "mean":
		return s.Kind == "trend" || lagged && large.Lags >= 1
	case smaller.Kind == "ar":
		return lagged && large.Lags >= small.Lags
	}
	return smaller.Kind == "var" && s.Kind == "var" && large.Lags >= small.Lags
}
