package demo

import (
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/workspace"
)

// The journeys run and audit each study alone. That speaks for the whole demo so long as the parts share nothing.
func TestEveryReadyMadeStudyHasAPartOfItsOwn(t *testing.T) {
	if got, want := slices.Sorted(slices.Values(Studies())), slices.Sorted(slices.Values(workspace.ReadyMade())); !slices.Equal(got, want) {
		t.Errorf("the demo runs %q, of %q", got, want)
	}
	owner := map[string]string{}
	for _, p := range parts {
		kit := workspace.Kit{Studies: map[string][]byte{}}
		testkit.Must(p.addTo(&kit))
		for _, e := range kit.Catalogue {
			for _, name := range append(strings.Fields(e.Panels), e.Name) {
				if other, taken := owner[name]; taken && other != p.study {
					t.Errorf("%s and %s both have %s", other, p.study, name)
				}
				owner[name] = p.study
			}
		}
	}
}
