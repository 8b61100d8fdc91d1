package backtest

import (
	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/series"
)

// dropUnknown takes out the densities that a command without draws has not given. Its SDs say
// nothing of how its errors go together, and so nothing of a target that is worked out from them.
func (s *slot) dropUnknown(a aim, f estimate.Forecast, densities []series.Density) {
	if s.model.Spec.Kind != models.CommandKind || len(f.Draws) > 0 {
		return
	}
	_, direct := a.route.Variable()
	for h, density := range densities {
		if !direct || density.StdDev() == 0 {
			densities[h] = nil
		}
	}
}
