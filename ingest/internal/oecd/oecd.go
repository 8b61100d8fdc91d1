// Package oecd fetches from the OECD's database of revisions to short-term
// statistics. Each monthly edition is a release, dated by the last day of its month.
package oecd

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

// A key is a value for each of dimensions. A blank one matches any.
type key [5]string

var (
	dimensions = key{"REF_AREA", "FREQ", "MEASURE", "UNIT_MEASURE", "ACTIVITY"}
	// The database has 78 million rows, so the country and the measure are always fixed.
	syntax = regexp.MustCompile(`^(\w+)\.([MQ])\.(\w+)(?:\.(\w*)(?:\.(\w*)\.?)?)?$`)
)

// Parse returns the series written as COUNTRY.FREQUENCY.MEASURE, with .UNIT.ACTIVITY where there are several.
func Parse(text string) (source.Source, error) {
	match := syntax.FindStringSubmatch(text)
	if match == nil {
		return source.Source{}, errors.New("write a country, M or Q, a measure, and if need be a unit and an activity, as in oecd:BRA.Q.B1GQ_Q or oecd:BRA.M.PRVM.IX.BTE")
	}
	return source.Source{Routes: []source.Route{{Service: "oecd", Fetch: key(match[1:]).fetch}}}, nil
}

func (k key) String() string { return strings.Join(k[:], ".") }

func (k key) fetch(ctx context.Context, call *source.Call) (answer source.Answer, err error) {
	path := "/public/rest/data/OECD.SDD.STES,DSD_STES_REVISIONS@DF_STES_REVISIONS,4.0/" + k.String() + ".?format=csvfilewithlabels"
	if year, _, _ := call.Today.Civil(); call.Sample {
		path += fmt.Sprintf("&startPeriod=%d", year-5)
	}
	_, err = call.Get(ctx, web.Request{Path: path}, func(reply web.Reply) (err error) {
		if reply.Status == http.StatusNotFound && bytes.Contains(reply.Body, []byte("NoRecordsFound")) {
			return source.ErrEmpty
		}
		if err = reply.Failure(); err == nil {
			answer, err = k.parse(reply, call.Today)
		}
		return err
	})
	return answer, err
}

// A table finds cells by their exact heading, since MEASURE and Measure are two columns.
type table struct{ header, row []string }

func (t table) get(heading string) string {
	if i := slices.Index(t.header, heading); i >= 0 {
		return t.row[i]
	}
	return ""
}

func (k key) parse(reply web.Reply, today series.Date) (answer source.Answer, err error) {
	rows := csv.NewReader(bytes.NewReader(reply.Text())) // which insists on whole rows
	var t table
	if t.header, err = rows.Read(); err != nil || !slices.Contains(t.header, "EDITION") || !slices.Contains(t.header, "OBS_VALUE") {
		return answer, reply.Unexpected()
	}
	if t.header[len(t.header)-1] == "OBS_VALUE" && !bytes.HasSuffix(reply.Body, []byte("\n")) {
		return answer, reply.Unexpected() // its last value may have lost digits
	}
	editions := map[series.Date]source.Values{}
	var found key
	for {
		if t.row, err = rows.Read(); errors.Is(err, io.EOF) {
			answer.Dated, err = source.Releases(editions)
			return answer, err
		} else if err != nil {
			return answer, reply.Unexpected()
		}
		own, matches := k.of(t)
		if !matches {
			continue
		}
		if found != (key{}) && own != found {
			return answer, fmt.Errorf("the reply has several series; write oecd:%s or oecd:%s", found, own)
		}
		found, answer.Title = own, t.get("Measure")
		if err := add(editions, t, today); err != nil {
			return answer, err
		}
	}
}

// of returns the key of a row, and whether k matches it.
func (k key) of(t table) (own key, matches bool) {
	for i, dimension := range dimensions {
		if own[i] = cmp.Or(t.get(dimension), k[i]); k[i] != "" && own[i] != k[i] {
			return own, false
		}
	}
	return own, true
}

// add leaves out an edition that has not begun, and a period that had not ended by its edition.
func add(editions map[series.Date]source.Values, t table, today series.Date) error {
	label := t.get("EDITION")
	edition, err := series.ParsePeriod(label[:min(4, len(label))] + "-" + label[min(4, len(label)):])
	if err != nil || edition.Frequency() != series.Monthly {
		return fmt.Errorf("%.40q is no edition", label)
	}
	p, badPeriod := series.ParsePeriod(strings.Replace(t.get("TIME_PERIOD"), "-Q", "Q", 1))
	value, badValue := source.Number(strings.TrimSuffix(t.get("OBS_VALUE"), "NaN")) // SDMX's word for a missing value
	if err := cmp.Or(badPeriod, badValue); err != nil {
		return fmt.Errorf("in the edition %s, %w", label, err)
	}
	vintage := edition.LastDay()
	if edition.FirstDay() > today || p.LastDay() >= min(vintage, today) {
		return nil
	}
	if editions[vintage] == nil {
		editions[vintage] = source.Values{}
	}
	return editions[vintage].Add(p, value)
}
