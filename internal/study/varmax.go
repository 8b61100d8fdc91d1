package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/vindima/vindima/estimate/varmax"
	"github.com/vindima/vindima/internal/delimited"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/series"
)

// varmax reads the keys of that kind that name series, variables or a file, none of which a model is told, and returns
// the options with what it needs in their place. Unless the variables were chosen, the regressors are taken out of them.
func (s *Study) varmax(settings []*tomltree.Node, options []models.Option, variables []Definition) (_ []models.Option, _ []Definition, regressors []Regressor, err error) {
	find := func(key string) *tomltree.Node {
		if i := slices.IndexFunc(settings, func(n *tomltree.Node) bool { return n.Key == key }); i >= 0 {
			return settings[i]
		}
		return nil
	}
	if n := find("exogenous"); n != nil {
		if regressors, err = s.readRegressors(n); err != nil {
			return nil, nil, nil, err
		}
	}
	if find("variables") == nil {
		variables = slices.DeleteFunc(slices.Clone(variables), func(v Definition) bool {
			return slices.ContainsFunc(regressors, func(r Regressor) bool { return r.at == v.at })
		})
	}
	for i, o := range options {
		switch n := find(o.Key); o.Key {
		case "exogenous":
			var specs []varmax.Regressor
			for _, r := range regressors {
				specs = append(specs, r.Regressor)
			}
			options[i].Value = literal[[]varmax.Regressor]{specs}
		case "terms":
			options[i].Value, err = readTerms(n, names(variables))
		case "g":
			var g []int
			g, err = readPlaces(n, names(variables))
			options[i].Value = literal[[]int]{g}
		case "holidays":
			var days []string
			days, err = s.readHolidays(n)
			options[i].Value = literal[[]string]{days}
		}
		if err != nil {
			return nil, nil, nil, err
		}
	}
	return options, variables, regressors, nil
}

type literal[V any] struct{ value V }

func (l literal[V]) MarshalJSON() ([]byte, error) { return json.Marshal(l.value) }

func isEmptyList(n *tomltree.Node) bool {
	text, _ := n.MarshalJSON() // what cannot be written is no empty list
	return string(text) == "[]"
}

// readPlaces takes a list of the model's variables, or true or false for all or none, and returns their places in order.
func readPlaces(list *tomltree.Node, variables []string) (places []int, err error) {
	if all, notBool := list.Bool(); notBool == nil || isEmptyList(list) {
		for i := 0; all && i < len(variables); i++ {
			places = append(places, i)
		}
		return places, nil
	}
	items, err := list.List()
	for _, item := range items {
		i := slices.Index(variables, item.Literal())
		if i < 0 {
			return nil, item.Unknown("variable of the model", item.Literal(), variables)
		}
		places = append(places, i)
	}
	slices.Sort(places)
	return slices.Compact(places), err
}

func readTerms(n *tomltree.Node, variables []string) (json.Marshaler, error) {
	items, notList := n.List()
	if notList != nil {
		return n, nil //nolint:nilerr // the model reads the words
	}
	var terms varmax.Terms
	for _, item := range items {
		if _, err := item.List(); err != nil {
			return nil, item.Errorf("each of the terms is a list of the variables that are not zero in it, as in [[%q]]", variables[0])
		}
		term, err := readPlaces(item, variables)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(terms.Lists, func(other []int) bool { return slices.Equal(other, term) }) || len(terms.Lists) == len(variables) {
			return nil, item.Errorf("terms must differ, and be no more than the %d variables, to be told apart; remove one", len(variables))
		}
		terms.Lists = append(terms.Lists, term)
	}
	return terms, nil
}

// readHolidays takes a file's name, or a list of dates, files and the word for the national ones.
func (s *Study) readHolidays(n *tomltree.Node) (days []string, err error) {
	items := []*tomltree.Node{n}
	if _, notText := n.Text(); notText != nil {
		if items, err = n.List(); err != nil {
			return nil, err
		}
	}
	for _, item := range items {
		_, notText := item.Text()
		if _, notDate := series.ParseDate(item.Literal()); notDate == nil || notText != nil || item.Literal() == varmax.National {
			days = append(days, item.Literal())
			continue
		}
		listed, err := s.readHolidayFile(item)
		if err != nil {
			return nil, err
		}
		days = append(days, listed...)
	}
	slices.Sort(days)
	return slices.Compact(days), nil
}

func (s *Study) readHolidayFile(file *tomltree.Node) (days []string, err error) {
	data, err := s.readFile(file, fmt.Sprintf("a holiday is a date such as 2015-01-25, %q, or a file within the workspace's folder", varmax.National))
	if err != nil {
		return nil, err
	}
	rows, err := delimited.NewReader(bytes.NewReader(data), file.Literal(), "date")
	if err != nil {
		return nil, usage.Errorf("%w; a file of holidays needs the column date", err)
	}
	for column := slices.Index(rows.Header(), "date"); ; {
		cells, err := rows.Next()
		switch {
		case errors.Is(err, io.EOF) && len(days) == 0:
			return nil, usage.Errorf("%s: there is no holiday below the header; add rows such as 2015-01-25", file.Literal())
		case errors.Is(err, io.EOF):
			return days, nil
		case err != nil:
			return nil, usage.Mark(err)
		}
		text := append(slices.Clip(cells), make([]string, column+1)...)[column]
		if _, err := series.ParseDate(text); err != nil {
			return nil, usage.Mark(rows.Errorf("%w", err))
		}
		days = append(days, text)
	}
}
