// Package focus fetches the Focus survey of market expectations from BCB's Olinda service.
// Each release is the path of the last survey of a week, dated by the day of its publication.
package focus

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/series"
)

// sets are spelt as irregularly as this at the service.
var sets = map[series.Frequency]string{
	series.Monthly: "ExpectativaMercadoMensais", series.Quarterly: "ExpectativasMercadoTrimestrais", series.Annual: "ExpectativasMercadoAnuais",
}

// statistics has the field of each.
var statistics = map[string]string{
	"median": "Mediana", "mean": "Media", "sd": "DesvioPadrao", "min": "Minimo", "max": "Maximo", "respondents": "numeroRespondentes",
}

const (
	pageSize, mostPages = 10_000, 100
	// overlap is how many days before the newest stored release a fetch begins. It is whole weeks.
	overlap = 35
)

type query struct {
	frequency         series.Frequency
	indicator, detail string
	field             string
	base              int // 0 for the forecasts of the last 30 days, 1 for those of the last five business days
}

var (
	syntax    = regexp.MustCompile(`^([^/]+)/([^/[\]]+)(?:\[([^]]+)])?(?:/([^/]+?))??(/5days)?$`)
	errSyntax = errors.New("write monthly, quarterly or annual, an indicator, and median, mean, sd, min, max or respondents, as in focus:monthly/IPCA/median")
)

// Parse returns the series written as SET/INDICATOR[DETAIL]/STATISTIC/5days, of which the first two are enough.
func Parse(text string) (source.Source, error) {
	match := syntax.FindStringSubmatch(text)
	if match == nil {
		return source.Source{}, errSyntax
	}
	q := query{indicator: match[2], detail: match[3]}
	for frequency, set := range sets {
		if strings.EqualFold(match[1], frequency.String()) || strings.EqualFold(match[1], set) {
			q.frequency = frequency
		}
	}
	for name, field := range statistics {
		if statistic := cmp.Or(match[4], "median"); strings.EqualFold(statistic, name) || strings.EqualFold(statistic, field) {
			q.field = field
		}
	}
	if match[5] != "" {
		q.base = 1
	}
	if q.frequency == 0 || q.field == "" {
		return source.Source{}, errSyntax
	}
	return source.Source{Routes: []source.Route{{Service: "focus", Fetch: q.fetch}}, Forecasts: true}, nil
}

// A row is by field, since the statistic is the user's choice.
type row map[string]json.RawMessage

func (r row) text(field string) (text string) {
	if json.Unmarshal(r[field], &text) != nil {
		return string(r[field])
	}
	return text
}

func (q query) fetch(ctx context.Context, call *source.Call) (source.Answer, error) {
	var from series.Date
	if call.Since != 0 {
		from = dating.Monday(call.Since) - overlap
	}
	surveys := map[series.Date]source.Values{}
	var previous []byte
	for page := 0; ; page++ {
		rows, reply, err := source.OData[row](ctx, call, q.path(from, page), pageSize)
		if err == nil && (page == mostPages || slices.Equal(reply.Body, previous)) {
			err = errors.New("the pages do not end")
		}
		for i := 0; i < len(rows) && err == nil; i++ {
			err = q.add(surveys, rows[i])
		}
		if err != nil {
			return source.Answer{}, err
		}
		if previous = reply.Body; len(rows) != pageSize {
			return published(surveys, call.Today)
		}
	}
}

// path orders by the whole key, so that pages neither repeat nor skip a row. A space is %20: the service does not read +.
func (q query) path(from series.Date, page int) string {
	filter := "Indicador eq '" + strings.ReplaceAll(q.indicator, "'", "''") + "'"
	if from != 0 {
		filter += " and Data ge '" + from.String() + "'"
	}
	order := "Data,DataReferencia,baseCalculo"
	if q.frequency == series.Annual {
		order += ",IndicadorDetalhe"
	}
	return fmt.Sprintf("/olinda/servico/Expectativas/versao/v1/odata/%s?$format=json&$filter=%s&$orderby=%s&$top=%d&$skip=%d",
		sets[q.frequency], strings.NewReplacer("+", "%20", "%27", "'").Replace(url.QueryEscape(filter)), order, pageSize, page*pageSize)
}

func (q query) add(surveys map[series.Date]source.Values, r row) error {
	if r.text("Indicador") != q.indicator || r.text("IndicadorDetalhe") != q.detail || cmp.Or(r.text("baseCalculo"), "0") != strconv.Itoa(q.base) {
		return nil
	}
	day, badDay := series.ParseDate(r.text("Data"))
	target, badTarget := q.target(r.text("DataReferencia"))
	value, badValue := source.JSONNumber(r[q.field])
	if err := cmp.Or(badDay, badTarget, badValue); err != nil {
		return err
	}
	if surveys[day] == nil {
		surveys[day] = source.Values{}
	}
	return surveys[day].Add(target, value)
}

// target reads 2026, or 4/2026, which the set makes a quarter or a month.
func (q query) target(text string) (series.Period, error) {
	var x dating.Numbered
	p, _ := series.ParsePeriod(text)
	if _, err := fmt.Sscanf(text, "%d/%4d\n", &x.N, &x.Year); err == nil && x.Year >= 1000 {
		p = x.Period(q.frequency)
	}
	if p.Frequency() != q.frequency {
		return p, fmt.Errorf("%.40q is no %s period", text, q.frequency)
	}
	return p, nil
}

// published keeps the last survey of each week whose day of publication has come.
func published(surveys map[series.Date]source.Values, today series.Date) (source.Answer, error) {
	daily, err := source.Releases(surveys)
	if err != nil {
		return source.Answer{}, err
	}
	if len(daily) == 0 {
		return source.Answer{}, fmt.Errorf("%w; an indicator's name is case-sensitive, and some need a detail, as in Balança comercial[Saldo]", source.ErrEmpty)
	}
	var weekly []series.Release
	for i, survey := range daily {
		survey.Vintage = dating.FocusPublication(survey.Vintage)
		if last := i == len(daily)-1 || dating.FocusPublication(daily[i+1].Vintage) != survey.Vintage; last && survey.Vintage <= today {
			weekly = append(weekly, survey)
		}
	}
	if len(weekly) == 0 {
		return source.Answer{}, fmt.Errorf("its first survey is not published until %s", dating.FocusPublication(daily[0].Vintage))
	}
	return source.Answer{Dated: weekly}, nil
}
