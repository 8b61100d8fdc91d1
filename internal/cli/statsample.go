package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/expr"
)

// An operand is an expression as it was typed, and its values.
type operand struct {
	text string
	series.Series
}

// evaluate returns the expressions in one view, cut to the sample, and that view, which holds the further series too.
func (a *app) evaluate(ctx context.Context, s session, span sampleFlags, texts []string, names ...string) ([]operand, *asof.View, error) {
	exprs := make([]*expr.Expr, len(texts))
	for i, text := range texts {
		var err error
		if exprs[i], err = s.parse(ctx, text); err != nil {
			return nil, nil, err
		}
		names = append(names, exprs[i].Names()...)
	}
	slices.Sort(names)
	names = slices.Compact(names)
	day := span.asOf.or(a.today())
	view, err := asof.Read(ctx, s.snapshot, names, day)
	if err != nil {
		return nil, nil, err
	}
	operands := make([]operand, len(texts))
	for i, e := range exprs {
		values, err := view.Eval(e)
		cut := span.cut(values)
		if undefined, is := errors.AsType[*transform.UndefinedError](err); is && values.Len() > 0 {
			// The error names the last such period. An earlier one within the sample shows as a gap.
			if span.cut(series.New([]series.Period{undefined.Period}, []float64{0})).Len() > 0 {
				return nil, nil, fmt.Errorf("%w; change the expression, or leave that period out with --from or --to", err)
			}
		} else if err != nil {
			return nil, nil, err
		}
		if values.Len() == 0 {
			return nil, nil, fmt.Errorf("%s has no values as of %s; ask for a later day, or import more history", texts[i], day)
		}
		if cut.Len() == 0 {
			return nil, nil, fmt.Errorf("%s runs from %s to %s, and has no values in the sample; change --from or --to", texts[i], values.First(), values.Last())
		}
		operands[i] = operand{texts[i], cut}
	}
	a.remarkOnView(view, day, exprs...)
	return operands, view, nil
}

// A sample is some expressions' values at the periods that they share.
type sample struct {
	names       []string
	values      [][]float64
	periods     []series.Period
	first, last series.Period
	gaps        int // periods between those that were left out
}

func (s sample) String() string {
	return fmt.Sprintf("%s from %s to %s", strings.Join(s.names, " and "), s.first, s.last)
}

func (s sample) pick(i int) sample {
	s.names, s.values = s.names[i:i+1], s.values[i:i+1]
	return s
}

func align(operands []operand, closeGaps bool) (sample, error) {
	common := operands[0].Series
	for _, o := range operands[1:] {
		if o.Frequency() != common.Frequency() {
			return sample{}, fmt.Errorf("mixed frequencies: %s is %s and %s is %s; convert one with %s(x, \"mean\") or the like",
				operands[0].text, common.Frequency(), o.text, o.Frequency(), min(common.Frequency(), o.Frequency()))
		}
		shared, err := transform.Zip(common, o.Series, func(x, _ float64) float64 { return x })
		if err != nil {
			return sample{}, err
		}
		if shared.Len() == 0 {
			return sample{}, fmt.Errorf("%s, from %s to %s, shares no period with the expressions before it, from %s to %s; import more history, or leave one out",
				o.text, o.First(), o.Last(), common.First(), common.Last())
		}
		common = shared
	}
	s := sample{first: common.First(), last: common.Last()}
	periods, grid := common.Grid(0)
	s.gaps = len(periods) - common.Len()
	for i := range common.Len() {
		s.periods = append(s.periods, common.Period(i))
	}
	for _, o := range operands {
		values := make([]float64, 0, common.Len())
		for i, p := range slices.Backward(periods) {
			value, known := o.At(p)
			if !known && !closeGaps {
				return sample{}, fmt.Errorf("%s has a gap at %s; import the missing periods, start after them with --from, or leave them out with --close-gaps", o.text, p)
			}
			if !math.IsNaN(grid[i]) {
				values = append(values, value)
			}
		}
		slices.Reverse(values) // it was read backwards, to name the latest gap
		s.names, s.values = append(s.names, o.text), append(s.values, values)
	}
	return s, nil
}
