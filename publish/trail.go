package publish

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"slices"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/series"
)

// ProvenanceFile is the published file that holds the [Provenance].
const ProvenanceFile = "provenance.json"

// A Provenance says what results were worked out from, so that an audit can work them out again.
type Provenance struct {
	Entries int64  `json:"entries"` // of the store's chain
	Head    string `json:"head"`    // the hash of the last of those
	Day     string `json:"day"`
	Program string `json:"program"`
}

func (p Provenance) write(w io.Writer) error { return json.NewEncoder(w).Encode(p) }

// A Trail leads from some forecasts back to the bytes that were received.
type Trail struct {
	Steps    map[string][]Step // of each model, by origin
	Outturns map[Edition][]Reading
	Sources  map[int64]Source // by entry
}

// An Edition is a target in the view of one day.
type Edition struct {
	Target string
	Day    series.Date
}

// A Step is one model's fit at one origin.
type Step struct {
	Origin        series.Date
	Kind, Options string
	Version       int
	// A combination has none of these.
	Key, Program, Computed, ErrorOutput string

	Inputs   []Input // a combination's are its models' fits
	Readings []Reading
}

// An Input is one variable, or one series of a panel, as a model received it.
type Input struct {
	Name, Expression string
	First, Last      series.Period
	Decided          string // what sa and stationary made of it
}

// A Reading is one stored release that went into a view.
type Reading struct {
	Series  string
	Role    Role
	Vintage series.Date
	Entry   int64
}

// A Role says how a release went into a view.
type Role string

// The roles.
const (
	InView   Role = "in view"
	Rebuilt  Role = "cut by its delay"
	Backcast Role = "back-cast from"
	Actual   Role = "from beyond the origin"
)

// A Source is the bytes that one entry of the store was read from.
type Source struct {
	Entry                       int64
	Kind, Address, Note, SHA256 string
	RecordedAt                  string
}

// An Explanation is the trail of one cell of the accuracy table.
type Explanation struct {
	Results
	Cell     evaluate.Accuracy
	Errors   []evaluate.Forecast // scored or not
	Steps    []Step              // of those forecasts
	Received []Source
}

// Explain follows a cell along the results' trail, at the origins that keep accepts.
func (r Results) Explain(cell evaluate.Accuracy, keep func(series.Date) bool) Explanation {
	x, origins, entries := Explanation{Results: r, Cell: cell}, map[series.Date]bool{}, map[int64]Source{}
	cite := func(readings []Reading) {
		for _, reading := range readings {
			entries[reading.Entry] = r.Trail.Sources[reading.Entry]
		}
	}
	for _, f := range r.Forecasts {
		if f.Model == cell.Model && f.Target == cell.Target && f.Horizon == cell.Horizon && keep(f.Origin) {
			x.Errors, origins[f.Origin] = append(x.Errors, f), true
			cite(r.Trail.ofOutturn(f))
		}
	}
	for _, step := range r.Trail.Steps[cell.Model] {
		if origins[step.Origin] {
			x.Steps = append(x.Steps, step)
			cite(step.Readings)
		}
	}
	x.Received = inOrder(entries)
	return x
}

func inOrder(sources map[int64]Source) []Source {
	return slices.SortedFunc(maps.Values(sources), func(a, b Source) int { return cmp.Compare(a.Entry, b.Entry) })
}

func (t Trail) ofOutturn(f evaluate.Forecast) []Reading {
	if f.Outturn == nil {
		return nil
	}
	return t.Outturns[Edition{f.Target, f.Outturn.Vintage}]
}

// counted returns a test of whether a forecast's error is among those of its cell. The models are scored
// on the occasions of the benchmark's track or, if it does not reach the target, of the longest.
func (r Results) counted(cell evaluate.Accuracy) func(evaluate.Forecast) bool {
	var sample []*evaluate.Forecast
	for _, t := range r.Assessment.Tracks {
		if t.Target == cell.Target && t.Horizon == cell.Horizon && len(t.Forecasts) > len(sample) {
			sample = t.Forecasts
		}
	}
	periods := map[series.Date]series.Period{}
	for _, f := range sample {
		periods[f.Origin] = f.Period
	}
	return func(f evaluate.Forecast) bool { return f.Outturn != nil && periods[f.Origin] == f.Period }
}

// Tables returns the cell, its errors, their fits, the fits' inputs, the releases of those and of the outturns, and their sources.
func (x Explanation) Tables() []NamedTable {
	var inputs, releases [][]Cell
	read := func(origin series.Date, use string, readings []Reading) {
		for _, r := range readings {
			releases = append(releases, []Cell{Text(origin.String()), Text(use), Text(r.Series), Text(r.Vintage.String()), Text(string(r.Role)), Count(r.Entry)})
		}
	}
	outturns := map[series.Date][]Reading{}
	for _, f := range x.Errors {
		outturns[f.Origin] = x.Trail.ofOutturn(f)
	}
	for _, step := range x.Steps {
		for _, in := range step.Inputs {
			inputs = append(inputs, []Cell{Text(step.Origin.String()), Text(in.Name), Text(in.Expression), Text(in.First.String()), Text(in.Last.String()), Text(in.Decided)})
		}
		read(step.Origin, "input", step.Readings)
		read(step.Origin, "outturn", outturns[step.Origin])
	}
	counted := x.counted(x.Cell)
	return []NamedTable{
		{"cell", NewTable("target,horizon,model,n,bias,mae,msfe,relative_msfe,basis,sample,note", []evaluate.Accuracy{x.Cell}, func(a evaluate.Accuracy) []Cell {
			return []Cell{
				Text(a.Target), Count(a.Horizon), Text(a.Model), Count(a.N), Number(a.Bias), Number(a.MAE), Number(a.MSFE), Number(a.RelativeMSFE),
				Text(a.Basis.String()), sample(a), x.labels("; ", x.conditional(a.Model), hindsightNote(a)),
			}
		})},
		{"errors", NewTable("origin,period,forecast,outturn,outturn_vintage,error,counted,basis", x.Errors, func(f evaluate.Forecast) []Cell {
			outturn, vintage := Cell{}, Cell{}
			if f.Outturn != nil {
				outturn, vintage = Number(f.Outturn.Value), Text(f.Outturn.Vintage.String())
			}
			return []Cell{Text(f.Origin.String()), Text(f.Period.String()), Number(f.Point), outturn, vintage, Number(f.Miss()), Text(yesOrNo(counted(f))), Text(f.Basis.String())}
		})},
		{"fits", NewTable("origin,key,kind,version,program,computed_at,options,error_output", x.Steps, func(s Step) []Cell {
			return []Cell{Text(s.Origin.String()), Text(s.Key), Text(s.Kind), Count(s.Version), Text(s.Program), Text(s.Computed), Text(s.Options), Text(s.ErrorOutput)}
		})},
		{"inputs", TableOf("origin,input,expression,first_period,last_period,decided", inputs)},
		{"releases", TableOf("origin,use,series,vintage,role,entry", releases)},
		{"sources", NewTable("entry,kind,recorded_at,sha256,source,note", x.Received, func(s Source) []Cell {
			return []Cell{Count(s.Entry), Text(s.Kind), Text(s.RecordedAt), Text(s.SHA256), Text(s.Address), Text(s.Note)}
		})},
	}
}
