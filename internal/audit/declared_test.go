package audit

import "testing"

func TestConditionalModelsAreListedAndNotFailed(t *testing.T) {
	r := newRig(t, smallStudy+`told = { kind = "varmax", variables = ["gdp"], exogenous = [{ series = "prices", future = "actual" }] }
supposed = { kind = "varmax", variables = ["gdp"], exogenous = [{ series = "prices", scenario = { 2030Q1 = 1 } }] }
`)
	found := r.audit()
	found.isClean(t)
	found.has(t, "unproved", "conditional", ": pool, told")
	found.has(t, "unproved", "scenarios", ": supposed")
}
