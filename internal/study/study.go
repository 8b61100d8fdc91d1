// Package study reads and checks a study file.
package study

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/timetable"
	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

// A Study is one forecasting exercise.
type Study struct {
	Name, Title string
	Simulated   bool
	Start       series.Period // none for the whole history
	Horizons    []int         // increasing
	Benchmark   string
	Outturn     Outturn
	Origins     Origins
	Variables   []Definition
	Targets     []Definition
	Models      []*Model // those that are fitted
	// Combinations are the models of the kind combine.
	Combinations []*Combination
	Evaluation   Evaluation
	Maintenance  evaluate.Maintenance
	Files        []string // of the workspace, that it reads besides its own
	Language     string   // "" for the workspace's

	// Schedule and FitLimit stand in for the workspace's, unless they are zero.
	Schedule timetable.Timetable
	FitLimit time.Duration

	context Context
}

// An Outturn says which view a forecast is scored in.
type Outturn struct {
	Latest bool
	Past   int // otherwise, the first that runs this many periods past the target
}

const maxHorizon = 1000

// Parse reads the study of the given name. file names the data in errors.
func Parse(context Context, name, file string, data []byte) (*Study, error) {
	root, err := tomltree.Parse(file, data)
	if err != nil {
		return nil, err
	}
	s := &Study{Name: name, context: context}
	// In order of dependence. The example is for a key that is required.
	keys := []struct {
		key     string
		read    func(*tomltree.Node) error
		example string
	}{
		{"title", func(n *tomltree.Node) (err error) { s.Title, err = n.Text(); return }, ""},
		{"simulated", func(n *tomltree.Node) (err error) { s.Simulated, err = n.Bool(); return }, ""},
		{"language", ReadLanguage(&s.Language), ""},
		{"schedule", s.readSchedule, ""},
		{"time_limit", tomltree.Duration(&s.FitLimit, time.Nanosecond), ""},
		{"start", readPeriod(&s.Start), ""},
		{"horizons", s.readHorizons, "horizons = [1, 2, 3, 4] above the first table"},
		{"outturn", s.Outturn.read, ""},
		{"origins", s.Origins.read, "an [origins] table with releases_of, every or dates"},
		{"variables", s.readVariables, `a [variables] table with lines such as gdp = "pct(gdp_sa)"`},
		{"targets", s.readTargets, ""},
		{"models", s.readModels, `a table such as [models.rw] with kind = "rw"`},
		{"benchmark", s.modelName(&s.Benchmark), ""},
		{"evaluation", s.readEvaluation, ""},
		{"maintenance", s.readMaintenance, ""},
		{"subsamples", s.readSubsamples, ""},
	}
	var valid []string
	for _, k := range keys {
		valid = append(valid, k.key)
	}
	if _, err := root.Table(valid...); err != nil {
		return nil, err
	}
	for _, k := range keys {
		if n := root.Get(k.key); n != nil {
			err = k.read(n)
		} else if k.example != "" {
			err = root.Errorf("the study has no %s; add %s", k.key, k.example)
		}
		if err != nil {
			return nil, err
		}
	}
	s.Title, s.Benchmark = cmp.Or(s.Title, name), cmp.Or(s.Benchmark, s.Models[0].Name)
	s.Evaluation.Later.Past = cmp.Or(s.Evaluation.Later.Past, s.Outturn.Past, 2)
	return s, nil
}

// ScheduleOf returns a study's own schedule without reading the rest, or none if it has none that can be read.
func ScheduleOf(data []byte) timetable.Timetable {
	var s Study
	if root, err := tomltree.Parse("", data); err == nil && root.Get("schedule") != nil && s.readSchedule(root.Get("schedule")) == nil {
		return s.Schedule
	}
	return timetable.Timetable{}
}

// readSchedule takes a cron expression, or a table like the workspace's that has one.
func (s *Study) readSchedule(n *tomltree.Node) error {
	read := tomltree.Parsed(&s.Schedule, timetable.Parse)
	if _, err := n.Text(); err == nil {
		return read(n)
	}
	return tomltree.Readers{"cron": read}.Read(n)
}

// ReadLanguage returns a reader of the language of pages and typeset tables.
func ReadLanguage(into *string) func(*tomltree.Node) error {
	return func(n *tomltree.Node) (err error) {
		if *into, err = n.Text(); err == nil && !slices.Contains(publish.Languages(), *into) {
			return n.Unknown("language", *into, publish.Languages())
		}
		return err
	}
}

func readPeriod(into *series.Period) func(*tomltree.Node) error {
	return func(n *tomltree.Node) (err error) {
		if *into, err = series.ParsePeriod(n.Literal()); err != nil {
			return n.Errorf("%s: %w", n.Key, err)
		}
		return nil
	}
}

func (s *Study) readHorizons(n *tomltree.Node) error {
	if n.Get("to") != nil {
		return s.readHorizonRange(n)
	}
	items, err := n.List()
	if err != nil {
		return err
	}
	for _, item := range items {
		h, err := item.Int()
		if err != nil || h < 1 || h > maxHorizon || slices.Contains(s.Horizons, h) {
			return item.Errorf("horizons are whole numbers from 1 to %d, each once; correct %q", maxHorizon, item.Literal())
		}
		s.Horizons = append(s.Horizons, h)
	}
	slices.Sort(s.Horizons)
	return nil
}

// readHorizonRange takes { to = N }, for every horizon up to N.
func (s *Study) readHorizonRange(table *tomltree.Node) error {
	last := 0
	err := tomltree.Readers{"to": tomltree.Whole(&last, 1, maxHorizon)}.Read(table)
	for h := range last {
		s.Horizons = append(s.Horizons, h+1)
	}
	return err
}

func (o Outturn) String() string {
	switch {
	case o.Latest:
		return "latest"
	case o.Past == 0:
		return "first"
	}
	return "+" + strconv.Itoa(o.Past)
}

func (o *Outturn) read(n *tomltree.Node) error {
	text, err := n.Text()
	if err != nil {
		return err
	}
	digits, plus := strings.CutPrefix(text, "+")
	past, err := strconv.ParseUint(digits, 10, 16)
	switch {
	case text == "first" || text == "latest":
		o.Latest = text == "latest"
	case plus && err == nil:
		o.Past = int(past)
	default:
		return n.Unknown("outturn", text, []string{"first", "latest", "+" + strconv.FormatUint(cmp.Or(past, 2), 10)})
	}
	return nil
}

// modelName returns a reader of the name of one of the study's models.
func (s *Study) modelName(into *string) func(*tomltree.Node) error {
	return func(n *tomltree.Node) (err error) {
		if *into, err = n.Text(); err == nil && s.Model(*into) == nil && s.Combination(*into) == nil {
			return n.Unknown("model", *into, s.ModelNames())
		}
		return err
	}
}
