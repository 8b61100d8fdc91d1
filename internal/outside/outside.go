// Package outside reads a file of dated forecasts that were made elsewhere.
package outside

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/internal/delimited"
	"github.com/vindima/vindima/series"
)

// A Forecast is one row of the file.
type Forecast struct {
	Model, Target string      // "" if the file does not say
	Origin        series.Date // the day on which it was made public
	Period        series.Period
	Value         float64
	SD            float64 // of a normal density; 0 for none
	Line          int
}

const columns = "it needs the columns origin, period and forecast, and may have model, target and sd"

// Read returns the rows that have a forecast, in the file's order. Other columns than
// those of a [Forecast] are ignored, so a published forecasts.csv will do. file names the data in errors.
func Read(file string, data []byte) ([]Forecast, error) {
	rows, err := delimited.NewReader(bytes.NewReader(data), file, "forecast")
	if errors.Is(err, delimited.ErrNoHeader) {
		return nil, fmt.Errorf("%w; %s", err, columns)
	} else if err != nil {
		return nil, err
	}
	for _, name := range []string{"origin", "period"} {
		if !slices.Contains(rows.Header(), name) {
			return nil, rows.Errorf("there is no column %q; %s", name, columns)
		}
	}
	r := reader{Reader: rows, seen: map[Forecast]int{}}
	for {
		cells, err := rows.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if err := r.add(cells); err != nil {
			return nil, rows.Errorf("%w", err)
		}
	}
	if len(r.all) == 0 {
		return nil, fmt.Errorf("%s: there is no forecast below the header; add rows such as 2016-06-01,2016Q2,-0.4", file)
	}
	return r.all, nil
}

type reader struct {
	*delimited.Reader
	all  []Forecast
	seen map[Forecast]int // the index of each, without its figures and line
	mark rune             // the decimal mark so far
}

func (r *reader) add(cells []string) (err error) {
	cell := func(column string) string {
		if i := slices.Index(r.Header(), column); i >= 0 && i < len(cells) {
			return cells[i]
		}
		return ""
	}
	if blank(cell("forecast")) {
		return nil
	}
	f := Forecast{Model: cell("model"), Target: cell("target")}
	if f.Origin, err = series.ParseDate(cell("origin")); err != nil {
		return fmt.Errorf("origin: %w", err)
	}
	if f.Period, err = series.ParsePeriod(cell("period")); err != nil {
		return fmt.Errorf("period: %w", err)
	}
	place := f
	if f.Value, err = r.number(cell("forecast")); err != nil {
		return fmt.Errorf("forecast: %w", err)
	}
	if !blank(cell("sd")) {
		if f.SD, err = r.number(cell("sd")); err != nil {
			return fmt.Errorf("sd: %w", err)
		} else if f.SD < 0 {
			return errors.New("sd is negative; correct it, or leave it empty")
		}
	}
	if i, repeated := r.seen[place]; !repeated {
		f.Line = r.Line()
		r.seen[place], r.all = len(r.all), append(r.all, f)
	} else if first := r.all[i]; first.Value != f.Value || first.SD != f.SD {
		return fmt.Errorf("line %d has another forecast of %s from %s; remove one, or tell them apart in the column model or target", first.Line, f.Period, f.Origin)
	}
	return nil
}

func blank(cell string) bool { return cell == "" || cell == "NA" || strings.EqualFold(cell, "NaN") }

// number takes either decimal mark, but only one in a file, and so never mistakes a mark for thousands beside it.
func (r *reader) number(cell string) (float64, error) {
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil || math.IsInf(v, 0) || math.IsNaN(v) || strings.ContainsAny(cell, "xX_") {
		return 0, fmt.Errorf("%q is not a number; write it as -1234.5, with no mark for thousands", cell)
	}
	if i := strings.IndexAny(cell, ".,"); i >= 0 {
		if r.mark != 0 && r.mark != rune(cell[i]) {
			return 0, fmt.Errorf("%q has %q where earlier numbers have %q; use one decimal mark, and none for thousands", cell, cell[i], r.mark)
		}
		r.mark = rune(cell[i])
	}
	return v, nil
}

// Path returns, of each period, the newest of the forecasts that were public on the day, and its SD.
// The forecasts must be of one model, target and frequency.
func Path(forecasts []Forecast, day series.Date) (values, sds series.Series) {
	newest := map[series.Period]Forecast{}
	var periods []series.Period
	for _, f := range forecasts {
		held, has := newest[f.Period]
		if f.Origin > day || has && held.Origin > f.Origin {
			continue
		}
		if newest[f.Period] = f; !has {
			periods = append(periods, f.Period)
		}
	}
	slices.SortFunc(periods, series.Period.Compare)
	v, sd := make([]float64, len(periods)), make([]float64, len(periods))
	for i, p := range periods {
		v[i], sd[i] = newest[p].Value, newest[p].SD
	}
	return series.New(periods, v), series.New(periods, sd)
}
