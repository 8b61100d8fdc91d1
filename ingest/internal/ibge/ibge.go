// Package ibge fetches from IBGE's tables, which two hosts serve: Agregados and SIDRA.
package ibge

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/series"
)

// A query picks one series of a table.
type query struct {
	table, variable string
	classes         [][2]string // each a classification and one of its categories
	level, place    string
}

var (
	tableAndVariable = regexp.MustCompile(`^(\d+)/(\d+)(?:/|$)`)
	selector         = regexp.MustCompile(`^([Nn]?)(\d+)\[(\d+|all)]$`)
	errSyntax        = errors.New("write a table, a variable, and one category of each classification, as in ibge:1621/584/11255[90707]; for a state add /N3[43]")
)

// Parse returns the series written as TABLE/VARIABLE, then /CLASSIFICATION[CATEGORY] and /LEVEL[PLACE] as needed.
func Parse(text string) (source.Source, error) {
	match := tableAndVariable.FindStringSubmatch(text)
	if match == nil {
		return source.Source{}, errSyntax
	}
	q := query{table: match[1], variable: match[2], level: "1", place: "all"}
	for _, part := range strings.FieldsFunc(text[len(match[0]):], func(r rune) bool { return r == '/' || r == '|' }) {
		switch match := selector.FindStringSubmatch(part); {
		case match == nil || match[3] == "all" && !strings.EqualFold(part, "N1[all]"):
			return source.Source{}, errSyntax
		case match[1] != "":
			q.level, q.place = match[2], match[3]
		default:
			q.classes = append(q.classes, [2]string{match[2], match[3]})
		}
	}
	return source.Source{Routes: []source.Route{
		{Service: "agregados", Fetch: q.by(agregados{q})}, {Service: "sidra", Fetch: q.by(sidra{q})},
	}}, nil
}

// A Coded is a variable, a category or a place.
type Coded struct{ ID, Name string }

// A Value is one cell of a table, as it was written.
type Value struct {
	Variable, Place     Coded
	Categories          []Coded
	Unit, Period, Value string
}

// A host is one of the two ways to a table.
type host interface {
	// values returns those in a range of periods. Its error is errTooMany if a shorter range may work.
	values(ctx context.Context, call *source.Call, periods string) ([]Value, series.Frequency, error)
	// periods returns the table's codes, in order.
	periods(ctx context.Context, call *source.Call) ([]string, error)
	// frequency is asked when neither the values nor their codes tell.
	frequency(ctx context.Context, call *source.Call) (series.Frequency, error)
}

var errTooMany = errors.New("the query may be too large")

// mostSplits cuts a query into at most 32 parts.
const mostSplits = 5

func (q query) by(h host) func(context.Context, *source.Call) (source.Answer, error) {
	return func(ctx context.Context, call *source.Call) (source.Answer, error) {
		values, frequency, err := q.matching(ctx, call, h, "all")
		if errors.Is(err, errTooMany) {
			if codes, unlisted := h.periods(ctx, call); unlisted == nil && len(codes) > 1 {
				values, frequency, err = q.inHalves(ctx, call, h, codes, mostSplits)
			}
		}
		if err != nil {
			return source.Answer{}, err
		}
		if frequency == 0 {
			frequency = frequencyOfCodes(values)
		}
		if frequency == 0 {
			if frequency, err = h.frequency(ctx, call); err != nil {
				return source.Answer{}, fmt.Errorf("its periods may be months or quarters: %w", err)
			}
		}
		current, err := assemble(values, frequency)
		return source.Answer{Current: current, Title: values[0].title()}, err
	}
}

func (q query) inHalves(ctx context.Context, call *source.Call, h host, codes []string, splits int) (all []Value, frequency series.Frequency, err error) {
	for half := range slices.Chunk(codes, (len(codes)+1)/2) {
		var values []Value
		values, frequency, err = q.matching(ctx, call, h, half[0]+"-"+half[len(half)-1])
		if errors.Is(err, errTooMany) && splits > 1 && len(half) > 1 {
			values, frequency, err = q.inHalves(ctx, call, h, half, splits-1)
		} else if err != nil {
			err = fmt.Errorf("the periods %s to %s: %w", half[0], half[len(half)-1], err)
		}
		if err != nil {
			return nil, 0, err
		}
		all = append(all, values...)
	}
	return all, frequency, nil
}

// matching picks the query's values by their ids, never by their position in the reply.
func (q query) matching(ctx context.Context, call *source.Call, h host, periods string) ([]Value, series.Frequency, error) {
	values, frequency, err := h.values(ctx, call, periods)
	values = slices.DeleteFunc(values, func(v Value) bool {
		return v.Variable.ID != q.variable || q.place != "all" && v.Place.ID != q.place || slices.ContainsFunc(q.classes, func(class [2]string) bool {
			return !slices.ContainsFunc(v.Categories, func(c Coded) bool { return c.ID == class[1] })
		})
	})
	if err == nil && len(values) == 0 {
		err = source.ErrEmpty
	}
	return values, frequency, err
}

func (v Value) title() string {
	parts := []string{v.Variable.Name}
	for _, category := range v.Categories {
		parts = append(parts, category.Name)
	}
	return strings.Join(append(parts, v.Place.Name), " - ")
}

// numbered reads a code such as 202602. A year has the number 0.
func numbered(code string) (x dating.Numbered) {
	switch n, _ := strconv.Atoi(code); len(code) {
	case len("2026"):
		x.Year = n
	case len("202602"):
		x.Year, x.N = n/100, n%100
	}
	return x
}

func frequencyOfCodes(values []Value) series.Frequency {
	if len(values[0].Period) == len("2026") {
		return series.Annual
	}
	numbers := make([]dating.Numbered, len(values))
	for i, v := range values {
		numbers[i] = numbered(v.Period)
	}
	return dating.Numbering(numbers)
}

// frequencyNamed reads IBGE's word for a period or a frequency. A rolling quarter is dated by its last month.
func frequencyNamed(name string) series.Frequency {
	switch notation.Words(name) {
	case "mes", "mensal", "trimestre movel", "trimestral movel":
		return series.Monthly
	case "trimestre", "trimestral":
		return series.Quarterly
	case "ano", "anual":
		return series.Annual
	}
	return 0
}

func period(code string, frequency series.Frequency) (series.Period, error) {
	x := numbered(code)
	p := x.Period(frequency)
	if frequency == series.Annual && x.N == 0 {
		p = frequency.Period(x.Year)
	}
	if p.IsZero() || x.Year < 1000 {
		return p, fmt.Errorf("%.40q is no period of a %s table", code, frequency)
	}
	return p, nil
}

func assemble(values []Value, frequency series.Frequency) (series.Series, error) {
	all := source.Values{}
	for _, v := range values {
		if v.title() != values[0].title() {
			return series.Series{}, fmt.Errorf("the reply has several series, %q and %q; name one category and place", values[0].title(), v.title())
		}
		p, err := period(v.Period, frequency)
		if err != nil {
			return series.Series{}, err
		}
		value, err := v.number()
		if err != nil {
			return series.Series{}, fmt.Errorf("at %s, %w", p, err)
		}
		if err := all.Add(p, value); err != nil {
			return series.Series{}, err
		}
	}
	return all.Series()
}

// IsIndex reports whether a unit, or the name of a variable, is that of an index level.
func IsIndex(name string) bool {
	words := notation.Words(name)
	return strings.Contains(words, "numero indice") || words == "indice"
}

func (v Value) number() (float64, error) {
	switch v.Value {
	case "..", "...", "X", "x": // not applicable, not available, withheld
		return math.NaN(), nil
	case "-":
		if IsIndex(v.Unit) {
			return 0, errors.New(`the value is "-", IBGE's sign for zero, which no index level can be`)
		}
		return 0, nil
	}
	return source.Number(v.Value)
}
