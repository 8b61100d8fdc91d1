package seasonal

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/transform/seasonal/internal/x11"
)

// An Entry is a decision, which has a Text, or a figure, which has a finite Value.
type Entry struct {
	Name  string
	Text  string
	Value float64
}

// String returns the text, or the value in full.
func (e Entry) String() string { return cmp.Or(e.Text, strconv.FormatFloat(e.Value, 'g', -1, 64)) }

// A Report is in a fixed order, decisions first. Each name occurs once, and a
// figure that cannot be computed is left out. docs/seasonal.md lists the names.
type Report []Entry

// Get returns the entry of that name, if there is one.
func (r Report) Get(name string) (Entry, bool) {
	if i := slices.IndexFunc(r, func(e Entry) bool { return e.Name == name }); i >= 0 {
		return r[i], true
	}
	return Entry{}, false
}

func (r *Report) text(name, text string) {
	*r = append(*r, Entry{Name: name, Text: cmp.Or(text, none)})
}

func (r *Report) flag(name string, yes bool) {
	r.text(name, map[bool]string{true: "yes", false: "no"}[yes])
}

func (r *Report) number(name string, value float64) {
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		*r = append(*r, Entry{Name: name, Value: value})
	}
}

func (r *Report) test(name string, statistic, p float64) {
	r.number(name, statistic)
	r.number(name+"_p", p)
}

// warning is the p-value at which X-13 warns of seasonality left in the adjusted series.
const warning = 0.01

// describe writes the report, ahead of the figures that it has already.
func (a *adjustment) describe(parts components) {
	if a.fit != nil && !a.fit.Converged {
		a.fallBack("the likelihood did not converge: the coefficients are the best that were found")
	}
	if a.fit != nil {
		a.describeModel()
	}
	a.report.test("stable_seasonality", a.verdict.Stable.Value, a.verdict.Stable.P)
	a.report.test("moving_seasonality", a.verdict.Moving.Value, a.verdict.Moving.P)
	lowest := a.describeQS(parts)
	method := methodSEATS
	if parts.x11 != nil {
		method, lowest = methodX11, min(lowest, a.describeX11(parts.x11.Diagnose()))
	}

	var head Report
	head.flag("seasonality", a.verdict.Found)
	head.text("method", method)
	head.text("transform", map[bool]string{true: inLogs, false: none}[a.logs])
	a.decisions(&head)
	if parts.x11 != nil {
		head.text("seasonal_filter", string(parts.x11.Filter))
		head.text("trend_filter", strconv.Itoa(parts.x11.Henderson))
	}
	head.flag("residual_seasonality", lowest < warning)
	head.text("fallbacks", strings.Join(a.fallbacks, "; "))
	a.report = slices.Clip(append(head, a.report...))
}

// decisions adds the model's, in the words that the options take.
func (a *adjustment) decisions(r *Report) {
	var order string
	var outliers, terms, own, gaps []string
	if a.fit != nil {
		order, outliers = a.fit.Order.String(), a.outlierNames()
		for _, term := range a.fit.Terms {
			if name, is := strings.CutPrefix(term.Name, Regressor{}.termName()); is {
				own = append(own, name)
			} else {
				terms = append(terms, term.Name)
			}
		}
	}
	for t, v := range a.y {
		if math.IsNaN(v) {
			gaps = append(gaps, a.periods[t].String())
		}
	}
	r.text("arima", order)
	r.text("outliers", strings.Join(outliers, ","))
	r.text("calendar", strings.Join(slices.Sorted(slices.Values(terms)), ","))
	r.text("regressors", strings.Join(slices.Sorted(slices.Values(own)), ","))
	r.text("missing", strings.Join(gaps, ","))
}

func (a *adjustment) outlierNames() (names []string) {
	for _, o := range a.fit.Outliers {
		names = append(names, outlier{o.Kind, a.periods[o.At]}.String())
	}
	return names
}

func (a *adjustment) describeModel() {
	fit, r := a.fit, &a.report
	r.number("aicc", a.aicc(*fit, a.logs))
	r.number("loglik", fit.LogLik)
	r.number("sigma2", fit.Variance)
	names := fit.Order.Names()
	for _, x := range fit.Regressors(len(a.y))[:len(fit.Beta)-len(fit.Outliers)] {
		names = append(names, x.Name)
	}
	values, stdErrors := slices.Concat(fit.ARMA, fit.Beta), slices.Concat(fit.ARMAErrors(), fit.BetaErrors)
	for i, name := range append(names, a.outlierNames()...) {
		r.number(name, values[i])
		r.number(name+"_se", stdErrors[i])
	}
	if q, err := fit.LjungBox(); err == nil {
		r.test("ljung_box", q.Statistic, q.P)
	}
	a.qs("qs_residuals", fit.Residuals(), 0)
}

// qs adds a QS test, unless x has no variation to test, and returns its p-value.
func (a *adjustment) qs(name string, x []float64, differences int) float64 {
	test, err := x11.QS(x, a.perYear, differences)
	if err != nil {
		return 1
	}
	a.report.test(name, test.Statistic, test.P)
	return test.P
}

// describeQS returns the p-value for the adjusted series.
func (a *adjustment) describeQS(parts components) float64 {
	original, differences := a.y, 1
	if a.fit != nil {
		original, differences = a.unlog(a.fit.Filled()), max(1, a.fit.Order.D+a.fit.Order.SD)
	}
	a.qs("qs_original", original, differences)
	p := a.qs("qs_adjusted", parts.adjusted, differences)
	// An irregular that is rounding error has a pattern of its own, and says nothing.
	irregular, size := slices.Clone(parts.tested), floats.Norm(original, math.Inf(1))
	if a.logs {
		floats.AddConst(-1, irregular)
		size = 1
	}
	if floats.Norm(irregular, math.Inf(1)) > rounding*size {
		a.qs("qs_irregular", irregular, 0)
	}
	return p
}

// describeX11 returns the p-value of the F test for residual seasonality.
func (a *adjustment) describeX11(d x11.Diagnostics) float64 {
	r := &a.report
	for i, test := range []x11.Test{d.StableB1, d.Stable, d.KruskalWallis, d.Moving, d.Residual, d.RecentResidual} {
		r.test([...]string{"f_stable_b1", "f_stable", "kruskal_wallis", "f_moving", "f_residual", "f_residual_recent"}[i], test.Statistic, test.P)
	}
	r.text("identifiable_seasonality", string(d.Identifiable))
	r.number("ic_ratio", d.ICRatio)
	r.number("is_ratio", d.ISRatio)
	r.number("mcd", float64(d.Dominance))
	for i, m := range d.M {
		r.number("m"+strconv.Itoa(i+1), m)
	}
	r.number("q", d.Q)
	r.number("q_without_m2", d.QWithoutM2)
	return d.Residual.P
}
