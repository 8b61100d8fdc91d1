package audit

import (
	"context"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Question names a cell of the accuracy table, and perhaps one of its origins.
type Question struct {
	Target, Model string
	Horizon       int
	Origin        series.Date // 0 for all
}

func targetNames(s *study.Study) (names []string) {
	for _, t := range s.Targets {
		names = append(names, t.Name)
	}
	return names
}

func (q Question) check(s *study.Study) error {
	targets, horizons := targetNames(s), []string(nil)
	for _, h := range s.Horizons {
		horizons = append(horizons, strconv.Itoa(h))
	}
	switch {
	case !slices.Contains(targets, q.Target):
		return usage.Unknown("target", q.Target, targets)
	case !slices.Contains(s.Horizons, q.Horizon):
		return usage.Unknown("horizon", strconv.Itoa(q.Horizon), horizons)
	}
	return s.CheckModel(q.Model)
}

// Explain follows a cell as it was published, whatever the store has gained since.
func (a Auditor) Explain(ctx context.Context, s *study.Study, snapshot *vintages.Snapshot, q Question) (x publish.Explanation, err error) {
	if err := q.check(s); err != nil {
		return x, err
	}
	sub, err := a.open(ctx, s, snapshot)
	if err != nil {
		return x, err
	}
	if sub.disowned != nil {
		return x, fmt.Errorf("%w; `vindima audit` says more", sub.disowned)
	}
	review, err := sub.backtest.Review(ctx, a.jobs())
	if err != nil {
		return x, err
	}
	r := &review.Results
	i := slices.IndexFunc(r.Accuracy, func(a evaluate.Accuracy) bool {
		return a.Target == q.Target && a.Horizon == q.Horizon && a.Model == q.Model
	})
	if i < 0 {
		return x, usage.Errorf("the variables of %s do not reach %s, so the table has no such cell", q.Model, q.Target)
	}
	var origins []series.Date
	for _, f := range r.Explain(r.Accuracy[i], func(series.Date) bool { return true }).Errors {
		origins = append(origins, f.Origin)
	}
	if q.Origin != 0 {
		if !slices.Contains(origins, q.Origin) {
			return x, noForecast(*r, q, origins)
		}
		origins = []series.Date{q.Origin}
	}
	err = review.Trace(ctx, []string{q.Model}, origins)
	return r.Explain(r.Accuracy[i], func(origin series.Date) bool { return q.Origin == 0 || origin == q.Origin }), err
}

func noForecast(r publish.Results, q Question, origins []series.Date) error {
	if i := slices.IndexFunc(r.Failures, func(f publish.Failure) bool { return f.Model == q.Model && f.Origin == q.Origin }); i >= 0 {
		return fmt.Errorf("%s gave no forecast at %s: %s", q.Model, q.Origin, r.Failures[i].Reason)
	}
	if len(origins) == 0 {
		return fmt.Errorf("%s gave no forecast of %s at any origin", q.Model, q.Target)
	}
	distance := func(day series.Date) int { return int(max(day-q.Origin, q.Origin-day)) }
	return usage.Errorf("%s is no origin of that cell; the nearest is %s", q.Origin, slices.MinFunc(origins, func(a, b series.Date) int { return distance(a) - distance(b) }))
}

var unsafeInName = regexp.MustCompile(`[^\pL\pN._-]+`)

// WritePayloads writes the bytes of each source in a folder, once they have passed their hash, and returns the files.
func WritePayloads(ctx context.Context, store *vintages.Store, sources []publish.Source, dir string) (files []string, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	for _, s := range sources {
		address, _, _ := strings.Cut(filepath.ToSlash(s.Address), "?")
		name := []rune(unsafeInName.ReplaceAllString(path.Base(address), "_"))
		file := filepath.Join(dir, fmt.Sprintf("%d-%s", s.Entry, string(name[max(0, len(name)-60):])))
		if err := publish.WriteFile(file, func(w io.Writer) error { return store.CopyPayload(ctx, w, s.Entry) }); err != nil {
			return files, err
		}
		files = append(files, file)
	}
	return files, nil
}
