package arima

import (
	"fmt"
	"regexp"
	"strconv"
)

// An Order is (P D Q)(SP SD SQ), with seasonal lags that are multiples of Period.
type Order struct {
	P, D, Q    int
	SP, SD, SQ int
	Period     int // 1 if there are no seasons
}

// Airline returns (0 1 1)(0 1 1), or (0 1 1) if there are no seasons.
func Airline(period int) Order {
	if period == 1 {
		return Order{D: 1, Q: 1, Period: 1}
	}
	return Order{D: 1, Q: 1, SD: 1, SQ: 1, Period: period}
}

const triple = `\(\s*(\d{1,2})[\s,]+(\d)[\s,]+(\d{1,2})\s*\)\s*`

var orderPattern = regexp.MustCompile(`^\s*` + triple + `(?:` + triple + `)?$`)

// ParseOrder reads "(p d q)" or "(p d q)(P D Q)". It leaves Period for the caller to set.
func ParseOrder(text string) (Order, error) {
	match := orderPattern.FindStringSubmatch(text)
	if match == nil {
		return Order{}, fmt.Errorf(`%q is not an order; write it as "(0 1 1)" or "(0 1 1)(0 1 1)"`, text)
	}
	var o Order
	for i, field := range []*int{&o.P, &o.D, &o.Q, &o.SP, &o.SD, &o.SQ} {
		*field, _ = strconv.Atoi(match[i+1]) // an absent seasonal part is zero
	}
	if o.P > 12 || o.D > 2 || o.Q > 12 || o.SP > 2 || o.SD > 1 || o.SQ > 2 {
		return Order{}, fmt.Errorf("%q is too high an order; the most is (12 2 12)(2 1 2)", text)
	}
	return o, nil
}

func (o Order) String() string {
	if !o.Seasonal() {
		return fmt.Sprintf("(%d %d %d)", o.P, o.D, o.Q)
	}
	return fmt.Sprintf("(%d %d %d)(%d %d %d)", o.P, o.D, o.Q, o.SP, o.SD, o.SQ)
}

// Seasonal reports whether there is a seasonal part.
func (o Order) Seasonal() bool { return o.SP+o.SD+o.SQ > 0 }

// Lost returns the number of values that differencing takes.
func (o Order) Lost() int { return o.D + o.SD*o.Period }

// size is the number of ARMA coefficients.
func (o Order) size() int { return o.P + o.SP + o.Q + o.SQ }

// memory is the longest lag of either side of the ARMA equation.
func (o Order) memory() int { return max(o.P+o.SP*o.Period, o.Q+o.SQ*o.Period) }

// Split cuts the ARMA coefficients into those of φ, Φ, θ and Θ.
func (o Order) Split(c []float64) (ar, seasonalAR, ma, seasonalMA []float64) {
	return c[:o.P], c[o.P:][:o.SP], c[o.P+o.SP:][:o.Q], c[o.P+o.SP+o.Q:]
}

// Names returns a name for each ARMA coefficient.
func (o Order) Names() []string {
	var names []string
	for i, count := range []int{o.P, o.SP, o.Q, o.SQ} {
		for lag := range count {
			names = append(names, [...]string{"ar", "sar", "ma", "sma"}[i]+strconv.Itoa(lag+1))
		}
	}
	return names
}

var unitRoot = []float64{1}

// difference applies the differences to x in place, taking it to be zero before
// its start. The first [Order.Lost] results are therefore not true differences.
func (o Order) difference(x []float64) {
	for range o.D {
		multiply(x, unitRoot, 1)
	}
	for range o.SD {
		multiply(x, unitRoot, o.Period)
	}
}

// integrate undoes difference.
func (o Order) integrate(x []float64) {
	for range o.D {
		divide(x, unitRoot, 1)
	}
	for range o.SD {
		divide(x, unitRoot, o.Period)
	}
}

// drift returns n values of the power of time whose differences are 1.
func (o Order) drift(n int) []float64 {
	x := make([]float64, n)
	for t := range x {
		x[t] = 1
		for k := range o.D + o.SD {
			x[t] *= float64(t) / float64(k+1)
		}
		for range o.SD {
			x[t] /= float64(o.Period)
		}
	}
	return x
}
