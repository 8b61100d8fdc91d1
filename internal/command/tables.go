package command

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/delimited"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/publish"
)

// writeData gives each variable a row for each period, gaps too, and then one for each step ahead.
func writeData(w io.Writer, c models.Command, p estimate.Problem) error {
	if len(c.Variables) != len(p.Variables) {
		return errors.New("the command's variables are not those of its task")
	}
	var rows [][]publish.Cell
	for i, v := range p.Variables {
		periods, values := v.Grid(p.Steps[i])
		for t, period := range periods {
			step := max(0, t+1+p.Steps[i]-len(periods))
			rows = append(rows, []publish.Cell{publish.Text(c.Variables[i]), publish.Text(period.String()), publish.Number(values[t]), publish.Count(step)})
		}
	}
	table := publish.TableOf("variable,period,value,step", rows)
	if c.Data == "arrow" {
		return table.WriteArrow(w, "variable", "period")
	}
	return table.WriteCSV(w)
}

const columns = "it must write a CSV table with the columns variable, period and forecast, and perhaps sd or draw"

// A place is one value of a path.
type place struct{ variable, period string }

// A reply is the paths that a command wrote: one for each draw, or just one.
type reply struct {
	*delimited.Reader
	places []place
	draws  map[string]int
	paths  [][]float64
	sds    []float64
}

func readForecasts(output io.Reader, names []string, p estimate.Problem) (estimate.Result, error) {
	rows, err := delimited.NewReader(output, "the command's output", "forecast")
	if err != nil {
		return estimate.Result{}, fmt.Errorf("%w; %s", err, columns)
	}
	if has := func(name string) bool { return slices.Contains(rows.Header(), name) }; !has("variable") || !has("period") || has("sd") && has("draw") {
		return estimate.Result{}, rows.Errorf("%s", columns)
	}
	r := reply{Reader: rows, draws: map[string]int{}}
	for i, v := range p.Variables {
		for _, period := range v.Next(p.Steps[i]) {
			r.places = append(r.places, place{names[i], period.String()})
		}
	}
	r.sds = make([]float64, len(r.places))
	for {
		cells, err := rows.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return estimate.Result{}, err
		}
		if err := r.add(cells); err != nil {
			return estimate.Result{}, rows.Errorf("%w", err)
		}
	}
	forecast, err := r.forecast(p.Steps)
	return estimate.Result{Forecast: forecast, LogLik: math.NaN(), Converged: true, Stop: "the command ended well"}, err
}

func (r *reply) add(cells []string) (err error) {
	cell := func(column string) string {
		if i := slices.Index(r.Header(), column); i >= 0 && i < len(cells) {
			return cells[i]
		}
		return ""
	}
	at := slices.Index(r.places, place{cell("variable"), cell("period")})
	if at < 0 {
		return fmt.Errorf("no forecast of %q in %q was asked for; write those of the rows whose step is over 0", cell("variable"), cell("period"))
	}
	draw, known := r.draws[cell("draw")]
	if !known {
		draw, r.draws[cell("draw")], r.paths = len(r.paths), len(r.paths), append(r.paths, slices.Repeat([]float64{math.NaN()}, len(r.places)))
	}
	if !math.IsNaN(r.paths[draw][at]) {
		return fmt.Errorf("%s in %s is forecast twice; write it once, or number the paths in a column draw", cell("variable"), cell("period"))
	}
	if r.paths[draw][at], err = number(cell("forecast")); err != nil || cell("sd") == "" || cell("sd") == "NA" {
		return err
	}
	if r.sds[at], err = number(cell("sd")); err == nil && r.sds[at] < 0 {
		return errors.New("sd is negative")
	}
	return err
}

func number(cell string) (float64, error) {
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number with a dot for its decimal mark", cell)
	}
	return v, nil
}

func (r *reply) forecast(steps []int) (estimate.Forecast, error) {
	f := estimate.Forecast{Steps: steps, Mean: make([]float64, len(r.places))}
	if len(r.paths) == 0 {
		return f, errors.New("the command wrote no forecast below its header")
	}
	for _, path := range r.paths {
		if at := slices.IndexFunc(path, math.IsNaN); at >= 0 {
			return f, fmt.Errorf("the command wrote no forecast of %s in %s; write one for each row whose step is over 0", r.places[at].variable, r.places[at].period)
		}
		floats.AddScaled(f.Mean, 1/float64(len(r.paths)), path)
	}
	if len(r.paths) > 1 {
		f.Draws = r.paths
	} else {
		f.Shocks = [][]float64{r.sds}
	}
	return f, nil
}
