package sgs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/vindima/vindima/ingest/internal/source"
	"github.com/vindima/vindima/ingest/internal/web"
	"github.com/vindima/vindima/series"
)

const (
	// windowYears is what the service answers in about 3 s. It allows ten, but those come close to its gateway's limit.
	windowYears = 3
	// A daily history is read backwards until this many windows in a row are empty, or to firstDailyYear.
	emptyWindows, firstDailyYear = 2, 1965
	mostSplits                   = 3
)

var (
	errTooLong     = errors.New("status 406: the window is too long")
	errNotModified = errors.New("status 304, though the request had no condition")
)

type row struct {
	Data    string          `json:"data"`
	DataFim string          `json:"dataFim"` // or datafim
	Valor   json.RawMessage `json:"valor"`
}

func (c code) fetchJSON(ctx context.Context, call *source.Call) (series.Series, error) {
	var rows []row
	err := errTooLong
	if call.Held.Frequency() != series.Daily {
		if rows, err = c.ask(ctx, call, ""); errors.Is(err, errNotModified) {
			rows, err = c.ask(ctx, call, window{beginning, call.Today}.query())
		}
	}
	if errors.Is(err, errTooLong) { // which only a daily series can be
		rows, err = c.askInWindows(ctx, call)
	}
	if err != nil {
		return series.Series{}, err
	}
	values, err := byDay(rows, call)
	if err != nil {
		return series.Series{}, err
	}
	return call.FromDays(values)
}

func (w window) query() string {
	return "&dataInicial=" + dayFirst(w.from) + "&dataFinal=" + dayFirst(w.to)
}

// askInWindows cuts at the ends of years, so that no bound is a 29 February.
func (c code) askInWindows(ctx context.Context, call *source.Call) (all []row, err error) {
	thisYear, _, _ := call.Today.Civil()
	empty := 0
	for year := thisYear - thisYear%windowYears; year >= firstDailyYear; year -= windowYears {
		w := window{series.NewDate(year, 1, 1), min(series.NewDate(year+windowYears-1, 12, 31), call.Today)}
		rows, err := c.askWindow(ctx, call, w, mostSplits)
		if err != nil {
			return nil, err
		}
		if all, empty = append(all, rows...), empty+1; len(rows) > 0 {
			empty = 0
		}
		pastHeld := call.Held.Through(w.from).Len() == 0
		if len(all) > 0 && (call.Sample || empty >= emptyWindows && pastHeld) {
			break
		}
	}
	return all, nil
}

// askWindow halves a window that is refused as too long. That also gives the new
// address which gets past a proxy that is stuck on 304.
func (c code) askWindow(ctx context.Context, call *source.Call, w window, splits int) ([]row, error) {
	rows, err := c.ask(ctx, call, w.query())
	if splits > 0 && w.from < w.to && (errors.Is(err, errTooLong) || errors.Is(err, errNotModified)) {
		middle := (w.from + w.to - 1) >> 1
		if rows, err = c.askWindow(ctx, call, window{w.from, middle}, splits-1); err != nil {
			return nil, err
		}
		later, err := c.askWindow(ctx, call, window{middle + 1, w.to}, splits-1)
		return append(rows, later...), err
	}
	held := call.Held.Since(w.from).Through(w.to).Len()
	if err == nil && held > 0 && call.Held.Frequency() == series.Daily && !anyWithin(rows, w) {
		err = fmt.Errorf("it has no rows, where %d are held", held)
	}
	if err != nil {
		return nil, fmt.Errorf("the window %s: %w", w, err)
	}
	return rows, nil
}

// anyWithin looks at the dates, because an empty window may be answered with the last row before it.
func anyWithin(rows []row, w window) bool {
	for _, r := range rows {
		if day, err := parseDay(r.Data); err == nil && day >= w.from && day <= w.to {
			return true
		}
	}
	return false
}

// ask returns no rows and no error only if the service says in so many words that there are none.
func (c code) ask(ctx context.Context, call *source.Call, bounds string) (rows []row, err error) {
	request := web.Request{Path: fmt.Sprintf("/dados/serie/bcdata.sgs.%d/dados?formato=json%s", c, bounds)}
	_, err = call.Get(ctx, request, func(reply web.Reply) (err error) {
		var complaint struct {
			Erro struct {
				StatusCode int    `json:"statusCode"`
				Detail     string `json:"detail"`
			} `json:"erro"`
		}
		_ = json.Unmarshal(reply.Text(), &complaint) // any other body leaves it empty
		inner := complaint.Erro.StatusCode
		switch rows = nil; {
		case inner == http.StatusNotFound && strings.Contains(complaint.Erro.Detail, "Value(s) not found"):
			return nil
		case reply.Status == http.StatusNotAcceptable:
			return errTooLong
		case reply.Status == http.StatusNotModified:
			return errNotModified
		case inner >= http.StatusInternalServerError:
			return web.Overloaded(fmt.Errorf("it is overloaded, or blocks this address: %s", reply.Excerpt()))
		case inner != 0:
			return fmt.Errorf("it refuses the request: %s", reply.Excerpt())
		}
		if rows, err = web.JSON[[]row](reply); err == nil && len(rows) == 0 {
			return source.ErrEmpty
		}
		return err
	})
	return rows, err
}

func parseDay(text string) (series.Date, error) {
	t, err := time.Parse("2/1/2006", strings.TrimSpace(text))
	if err != nil || t.Year() < 1000 {
		return 0, fmt.Errorf("%.40q is not a date", text)
	}
	return series.NewDate(t.Year(), int(t.Month()), t.Day()), nil
}

// byDay merges the rows. Where rates for several terms begin on one day, as with
// the TR after a short month, it takes the longest, which is the whole month.
func byDay(rows []row, call *source.Call) (source.Values, error) {
	terms, longest := map[series.Date]source.Values{}, map[series.Date]series.Date{}
	for _, r := range rows {
		start, badStart := parseDay(r.Data)
		end, badEnd := parseDay(cmp.Or(r.DataFim, r.Data))
		value, badValue := source.JSONNumber(r.Valor)
		if err := cmp.Or(badStart, badEnd, badValue); err != nil {
			return nil, err
		}
		if terms[end] == nil {
			terms[end] = source.Values{}
		}
		if err := terms[end].Add(series.Daily.PeriodOf(start), value); err != nil {
			return nil, err
		}
		if held, ok := longest[start]; !ok || end > held {
			longest[start] = end
		}
	}
	values, others := source.Values{}, 0
	for end, starts := range terms {
		for start, value := range starts {
			if longest[start.FirstDay()] == end {
				values[start] = value
			} else {
				others++
			}
		}
	}
	if others > 0 && call.Held.Len() == 0 {
		call.Warnings = append(call.Warnings, fmt.Sprintf("%d rows share their date with a row for a longer term (dataFim), and are left out", others))
	}
	return values, nil
}
