package ibge

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

type sidra struct{ query }

// values leaves the digits to the table, as Agregados does, so that both hosts give the same numbers.
func (s sidra) values(ctx context.Context, call *source.Call, periods string) (values []Value, frequency series.Frequency, err error) {
	path := fmt.Sprintf("/values/t/%s/n%s/%s/v/%s/p/%s", s.table, s.level, s.place, s.variable, periods)
	for _, class := range s.classes {
		path += "/c" + class[0] + "/" + class[1]
	}
	_, err = call.Get(ctx, web.Request{Path: path}, func(reply web.Reply) (err error) {
		if reply.Status == http.StatusBadRequest && bytes.Contains(reply.Body, []byte("excedeu o limite")) {
			return fmt.Errorf("%w: %s", errTooMany, reply.Excerpt())
		}
		values, frequency, err = parseFlat(reply)
		return err
	})
	return values, frequency, err
}

// parseFlat reads rows under a row of labels, by which it finds the dimensions: their order varies.
func parseFlat(reply web.Reply) (values []Value, frequency series.Frequency, err error) {
	rows, err := web.JSON[[]map[string]string](reply)
	if err != nil || len(rows) == 0 {
		return nil, 0, err
	}
	labels := rows[0]
	var period, variable string
	var others []string // the place, then the classifications
	for n := 1; labels[fmt.Sprintf("D%dN", n)] != ""; n++ {
		switch key := fmt.Sprintf("D%d", n); {
		case frequencyNamed(labels[key+"N"]) != 0:
			period, frequency = key, frequencyNamed(labels[key+"N"])
		case strings.HasPrefix(labels[key+"N"], "Vari") && variable == "":
			variable = key
		default:
			others = append(others, key)
		}
	}
	if labels["V"] != "Valor" || variable == "" || len(others) == 0 {
		return nil, 0, reply.Unexpected()
	} else if period == "" {
		return nil, 0, errors.New("the table is not by month, quarter or year")
	}
	for _, row := range rows[1:] {
		coded := func(key string) Coded { return Coded{row[key+"C"], row[key+"N"]} }
		v := Value{Variable: coded(variable), Place: coded(others[0]), Unit: row["MN"], Period: row[period+"C"], Value: row["V"]}
		for _, key := range others[1:] {
			v.Categories = append(v.Categories, coded(key))
		}
		if _, present := row["V"]; !present {
			return nil, 0, reply.Unexpected()
		}
		values = append(values, v)
	}
	return values, frequency, nil
}

// periods asks for the first and the last, and counts those between.
func (s sidra) periods(ctx context.Context, call *source.Call) ([]string, error) {
	var bounds [2]series.Period
	for i, end := range []string{"first", "last"} {
		values, frequency, err := s.matching(ctx, call, s, end)
		if err == nil {
			bounds[i], err = period(values[0].Period, frequency)
		}
		if err != nil {
			return nil, err
		}
	}
	var codes []string
	for p := bounds[0]; p.Compare(bounds[1]) <= 0; p = p.Add(1) {
		code := p.String()
		if n := p.Frequency().PerYear(); n > 1 {
			code = fmt.Sprintf("%d%02d", p.Index()/n, p.Index()%n+1)
		}
		codes = append(codes, code)
	}
	return codes, nil
}

func (sidra) frequency(context.Context, *source.Call) (series.Frequency, error) {
	return 0, errors.New("the reply does not say which")
}
