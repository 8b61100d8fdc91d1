package ibge

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

type agregados struct{ query }

func (a agregados) path(rest string) string { return "/api/v3/agregados/" + a.table + rest }

func (a agregados) values(ctx context.Context, call *source.Call, periods string) (values []Value, frequency series.Frequency, err error) {
	path := a.path(fmt.Sprintf("/periodos/%s/variaveis/%s?localidades=N%s[%s]", periods, a.variable, a.level, a.place))
	joint := "&classificacao="
	for _, class := range a.classes {
		path, joint = path+joint+class[0]+"["+class[1]+"]", "%7C"
	}
	judge := func(reply web.Reply) (err error) {
		if err := reply.Failure(); err != nil {
			return err
		}
		if values, err = ParseAgregados(reply.Text()); err == nil {
			return nil
		}
		values, frequency, err = parseFlat(reply)
		return err
	}
	// A query that is too large gets a bare 500, so that is not worth many attempts.
	reply, err := call.Get(ctx, web.Request{Path: path, Brief: true}, judge)
	if err != nil && reply.Status == http.StatusInternalServerError {
		err = fmt.Errorf("%w; a code may be wrong, or %w", err, errTooMany)
	}
	return values, frequency, err
}

// ParseAgregados returns the values in a reply of Agregados.
func ParseAgregados(body []byte) ([]Value, error) {
	var variables []struct {
		ID, Variavel, Unidade string
		Resultados            []struct {
			Classificacoes []struct{ Categoria map[string]string }
			Series         []struct {
				Localidade struct{ ID, Nome string }
				Serie      map[string]string
			}
		}
	}
	if err := json.Unmarshal(body, &variables); err != nil {
		return nil, err
	}
	var values []Value
	for _, variable := range variables {
		if variable.ID == "" {
			return nil, errors.New("a variable has no id")
		}
		for _, result := range variable.Resultados {
			v := Value{Variable: Coded{variable.ID, variable.Variavel}, Unit: variable.Unidade}
			for _, class := range result.Classificacoes {
				for id, name := range class.Categoria { // which has one entry
					v.Categories = append(v.Categories, Coded{id, name})
				}
			}
			for _, place := range result.Series {
				for _, code := range slices.Sorted(maps.Keys(place.Serie)) {
					v.Place, v.Period, v.Value = Coded{place.Localidade.ID, place.Localidade.Nome}, code, place.Serie[code]
					values = append(values, v)
				}
			}
		}
	}
	return values, nil
}

type listedPeriod struct {
	ID       string
	Literals []string
}

func get[T any](ctx context.Context, call *source.Call, path string) (document T, err error) {
	_, err = call.Get(ctx, web.Request{Path: path, Brief: true}, func(reply web.Reply) (err error) {
		document, err = web.JSON[T](reply)
		return err
	})
	return document, err
}

func (a agregados) periods(ctx context.Context, call *source.Call) ([]string, error) {
	listed, err := get[[]listedPeriod](ctx, call, a.path("/periodos"))
	var codes []string
	for _, p := range listed {
		if numbered(p.ID).Year < 1000 {
			return nil, fmt.Errorf("%.40q is no period", p.ID)
		}
		codes = append(codes, p.ID)
	}
	slices.Sort(codes)
	return codes, err
}

// frequency goes by the table's metadata or, failing that, by how it spells a period.
func (a agregados) frequency(ctx context.Context, call *source.Call) (series.Frequency, error) {
	metadata, err := get[struct{ Periodicidade struct{ Frequencia string } }](ctx, call, a.path("/metadados"))
	if name := metadata.Periodicidade.Frequencia; err == nil && name != "" {
		if frequency := frequencyNamed(name); frequency != 0 {
			return frequency, nil
		}
		return 0, fmt.Errorf("the table is %.40q, which is no frequency here", name)
	}
	listed, err := get[[]listedPeriod](ctx, call, a.path("/periodos"))
	if err != nil {
		return 0, err
	}
	for _, p := range listed {
		for _, literal := range p.Literals {
			if label, ok := notation.ParseLabel(literal, 0); ok && strings.Contains(literal, " ") {
				return label.Rough(0).Frequency(), nil
			}
		}
	}
	return 0, errors.New("the table does not say which")
}
