package expr

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
	"github.com/vindima/vindima/transform/unitroot"
)

// The transforms that come first.
const (
	inLogs    = "log"
	inLogRate = "lograte"
	asItIs    = "none"
)

func stationaryCall(c call, x *Expr) (e *Expr, err error) {
	chosen, rest := "", ""
	if len(c.args) > 1 {
		if chosen, err = c.word(inLogs, inLogRate, asItIs); err != nil {
			return nil, err
		}
		rest = ", " + strconv.Quote(chosen)
	}
	return c.node(operator{reversible: true, unsteady: true, bind: func(_ *Env, x series.Series) (operator, error) {
		op, err := recipes.do(fmt.Sprint(x.Digest(), chosen), 3*x.Len(), func() (operator, error) { return stationary(x, chosen) })
		if errors.Is(err, hypothesis.ErrTooShort) {
			err = fmt.Errorf("%w; import more history, or use later origins", err)
		} else if errors.Is(err, hypothesis.ErrConstant) || errors.Is(err, hypothesis.ErrLinear) || errors.Is(err, hypothesis.ErrExact) {
			err = fmt.Errorf("%w, so no test can decide; write the transform out, as in diff(x)", err)
		}
		return op, err
	}}, x, rest)
}

var recipes memo[operator]

// A chain is operators that were applied in turn.
type chain struct {
	ops    []operator
	ends   []series.Series // the last values that entered each: all that undoing it needs
	result series.Series
}

func (c *chain) then(op operator) (err error) {
	c.ops, c.ends = append(c.ops, op), append(c.ends, c.result.Slice(max(0, c.result.Len()-8), c.result.Len()))
	c.result, err = op.apply(operands{c.result})
	return err
}

func (c *chain) invert(_ int, args operands, result series.Series) (series.Series, error) {
	var undefined error
	for i, op := range slices.Backward(c.ops) {
		var err error
		result, err = op.invert(0, operands{c.ends[i]}, result)
		undefined = later(undefined, err)
	}
	return args[0].Fill(after(args[0], result)), undefined
}

func values(x series.Series) []float64 {
	all := make([]float64, x.Len())
	for i := range all {
		all[i] = x.Value(i)
	}
	return all
}

// stationary is the recipe of Bader, Koyama and Tsuchida (2014, §3): ln x, or ln(1 + x/100) for a rate; seasonal
// adjustment if a test calls for it; and differences until Enders' sequence rejects a unit root.
func stationary(x series.Series, chosen string) (operator, error) {
	if _, err := hypothesis.NewSample(values(x)); err != nil { // in logs a line would pass for data
		return operator{}, err
	}
	c := &chain{result: x}
	d, err := c.level(chosen)
	if err != nil {
		return operator{}, err
	}
	if periods, _ := x.Grid(0); len(periods) > x.Len() {
		d.Notes = append(d.Notes, "the test for a unit root closes the gaps")
	}
	var verdicts []unitroot.Verdict
	if d.Differences, verdicts, err = unitroot.Differences(values(c.result), unitroot.Lags{}); err != nil {
		return operator{}, err
	}
	if last := verdicts[len(verdicts)-1]; !last.Rejected {
		d.Notes = append(d.Notes, "the unit root is not rejected even after two differences")
	} else if d.Differences == 0 && last.Trending {
		// Half of such verdicts on a random walk are mistaken, and a difference removes the trend in either case.
		d.Differences, d.Notes = 1, append(d.Notes, "it is stationary only about a trend, which a difference removes")
	}
	for range d.Differences {
		if err := c.then(extensibleOperator(transform.Diff(1))); err != nil {
			return operator{}, err
		}
	}
	return operator{apply: func(operands) (series.Series, error) { return c.result, nil }, invert: c.invert, decision: d, cut: c.cut}, nil
}

// level takes the logs and the seasonality out.
func (c *chain) level(chosen string) (d Decision, err error) {
	least := slices.Min(values(c.result))
	switch {
	case chosen == inLogs && least <= 0 || chosen == inLogRate && least <= -100:
		return d, fmt.Errorf("the series falls to %g, which has no %s; ask for another transform, or leave it to the data", least, chosen)
	case chosen != "":
	case least > 0:
		chosen = inLogs
	case least > -100:
		chosen = inLogRate
	default:
		chosen = asItIs
	}
	var settings Seasonal
	mode := asItIs
	if chosen == inLogs { // adjusting in logs and then taking them does not depend on the units, as the other order would
		mode = inLogs
	}
	if err = settings.Options.Set("transform", mode); err == nil && chosen == inLogRate {
		err = c.then(pointwiseOperator(logRate, rateOfLog))
	}
	if err == nil && c.result.Frequency().PerYear() > 1 {
		var op operator
		if op, err = settings.operator(c.result, nil); err == nil {
			d, err = op.decision, c.then(op)
		}
	}
	if err == nil && chosen == inLogs {
		err = c.then(pointwiseOperator(math.Log, math.Exp))
	}
	d.Transform, d.Notes = chosen, slices.Clone(d.Notes)
	return d, err
}
