package models

import (
	"context"
	"fmt"

	"github.com/vindima/vindima/estimate"
)

// Analyse adds to a fit's details what its kind works out only on request. If that fails, the details say so.
func (t Task) Analyse(ctx context.Context, details *Details) error {
	model, err := t.Spec.model()
	analyst, has := model.(estimate.Analyst)
	if err != nil || !has {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil {
			details.Warnings = append(details.Warnings, fmt.Sprintf("there is no analysis, as "+Panicked+": %v; this is a bug in vindima", cause))
		}
	}()
	a, err := analyst.Analyse(ctx, t.problem(nil))
	if err != nil {
		details.Warnings = append(details.Warnings, "there is no analysis: "+err.Error())
	}
	details.exhibit(a.Paths, a.Tables)
	return ctx.Err()
}
