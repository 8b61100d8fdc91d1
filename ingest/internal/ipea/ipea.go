// Package ipea fetches from Ipeadata's OData service.
package ipea

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"

	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

type query struct{ code, territory string }

var syntax = regexp.MustCompile(`^([\w.-]+)(?:/(\d+))?$`)

// Parse returns the series written as CODE, or as CODE/TERRITORY for one place of a regional series.
func Parse(text string) (source.Source, error) {
	match := syntax.FindStringSubmatch(text)
	if match == nil {
		return source.Source{}, errors.New("write the series' code, as in ipea:BM12_CRLIN12; for a state add its number, as in /43")
	}
	q := query{match[1], match[2]}
	return source.Source{Routes: []source.Route{{Service: "ipea", Fetch: q.fetch}}, Title: source.Titler{Service: "ipea", Ask: q.title}}, nil
}

type row struct {
	Date      string          `json:"VALDATA"`
	Value     json.RawMessage `json:"VALVALOR"`
	Level     string          `json:"NIVNOME"`
	Territory string          `json:"TERCODIGO"`
}

func (q query) fetch(ctx context.Context, call *source.Call) (source.Answer, error) {
	rows, _, err := source.OData[row](ctx, call, "/api/odata4/ValoresSerie(SERCODIGO='"+q.code+"')", 0)
	values := source.Values{}
	for i := 0; i < len(rows) && err == nil; i++ {
		err = q.add(values, rows[i])
	}
	if err == nil && len(values) == 0 && len(rows) > 0 {
		err = fmt.Errorf("it has rows for other places only; name one, as in ipea:%s/%s", q.code, rows[0].Territory)
	}
	if err != nil {
		return source.Answer{}, err
	}
	current, err := call.FromDays(values)
	return source.Answer{Current: current}, err
}

func (q query) add(values source.Values, r row) error {
	national := r.Level == "" || r.Level == "Brasil"
	if q.territory == "" && !national || q.territory != "" && r.Territory != q.territory {
		return nil
	}
	// The date is a local midnight. Its offset changes with summer time, and converting it could shift the day.
	day, badDay := series.ParseDate(r.Date[:min(len(r.Date), len("2006-01-02"))])
	value, badValue := source.JSONNumber(r.Value)
	if err := cmp.Or(badDay, badValue); err != nil {
		return err
	}
	return values.Add(series.Daily.PeriodOf(day), value)
}

func (q query) title(ctx context.Context, host *web.Host) (title string, err error) {
	_, err = host.Do(ctx, web.Request{Path: "/api/odata4/Metadados('" + q.code + "')", Once: true}, func(reply web.Reply) error {
		document, err := web.JSON[struct {
			Value []struct {
				Name   string `json:"SERNOME"`
				Status string `json:"SERSTATUS"`
			}
		}](reply)
		if err != nil || len(document.Value) == 0 {
			return cmp.Or(err, source.ErrEmpty)
		}
		if title = document.Value[0].Name; document.Value[0].Status == "I" {
			title += " (inactive)"
		}
		return nil
	})
	return title, err
}
