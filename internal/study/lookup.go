package study

import (
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/usage"
)

// CheckModel returns the mistake of a name on the command line that is no model or combination of the study.
func (s *Study) CheckModel(name string) error {
	names := s.ModelNames()
	if slices.Contains(names, name) {
		return nil
	}
	if i := slices.IndexFunc(names, func(model string) bool { return strings.HasPrefix(model, name+"[") }); i >= 0 {
		return usage.Errorf("%s is a grid; name one of its models, such as '%s'", name, names[i])
	}
	return usage.Unknown("model", name, names)
}
