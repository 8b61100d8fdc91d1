package backtest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vindima/vindima/estimate/varmax"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/transform/expr"
)

// received is what a setup's models were given, and from which releases. Scoring notes it, so that no transform has to be worked out twice.
type received struct {
	inputs   []publish.Input
	readings []publish.Reading
}

func (s *slot) received() *received {
	if s.setup.traced == nil {
		s.setup.traced = s.setup.frame.received(slices.Concat(s.model.Set.Definitions(), s.setup.panel.used))
		for _, r := range s.model.Set.Regressors {
			if r.Future != varmax.Actual {
				continue
			}
			for _, reading := range readings(s.setup.frame.hindsight, r.Expr.Names()) {
				reading.Role = publish.Actual
				s.setup.traced.readings = append(s.setup.traced.readings, reading)
			}
		}
	}
	return s.setup.traced
}

func (f *frame) received(definitions []study.Definition) *received {
	r := &received{inputs: make([]publish.Input, len(definitions))}
	var names []string
	for i, d := range definitions {
		values, _ := f.eval(d) // whose error the setup has met
		r.inputs[i] = publish.Input{Name: d.Name, Expression: d.Expr.String(), First: values.First(), Last: values.Last(), Decided: decided(f.view.Decisions(d.Expr))}
		names = append(names, d.Expr.Names()...)
	}
	r.readings = readings(f.view, names)
	return r
}

func decided(decisions []expr.Decision) string {
	var all []string
	for _, d := range decisions {
		if d.Transform != "" {
			all = append(all, "transform "+d.Transform)
		}
		if all = append(all, "not adjusted"); d.Adjusted {
			all[len(all)-1] = strings.Join(strings.Fields(d.Method+" "+d.ARIMA+" "+d.Outliers+" "+d.Calendar), " ")
		}
		if d.Differences >= 0 {
			all = append(all, fmt.Sprint("differences ", d.Differences))
		}
	}
	return strings.Join(all, "; ")
}
