package backtest

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/build"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/study"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// vouch adds to the results what they were worked out from, and the trail that their report shows.
func (v *Review) vouch(ctx context.Context) error {
	b := v.scoring.Backtest
	head, err := b.ledger.store.Entry(ctx, b.snapshot.Head())
	if err != nil {
		return err
	}
	v.Provenance = publish.Provenance{Entries: head.ID, Head: hex.EncodeToString(head.Hash), Day: b.today.String(), Program: build.This().Program()}
	names, origins := v.Traced(len(b.reads))
	return v.Trace(ctx, names, origins)
}

// Trace gives the results the trail of the named models at some origins, which are in order.
func (v *Review) Trace(ctx context.Context, names []string, origins []series.Date) error {
	b := v.scoring.Backtest
	t := b.tracer(names)
	v.Trail = publish.Trail{Steps: map[string][]publish.Step{}, Outturns: map[publish.Edition][]publish.Reading{}, Sources: map[int64]publish.Source{}}
	for _, sheet := range v.sheets {
		if _, wanted := slices.BinarySearch(origins, sheet.origin); !wanted || sheet.skipped != "" {
			continue
		}
		steps, err := t.steps(ctx, sheet)
		if err != nil {
			return err
		}
		for _, name := range names {
			if step, has := steps[name]; has {
				v.Trail.Steps[name] = append(v.Trail.Steps[name], step)
				if err := b.cite(ctx, v.Trail, step.Readings); err != nil {
					return err
				}
			}
		}
	}
	return b.traceOutturns(ctx, &v.Results)
}

func (b *Backtest) traceOutturns(ctx context.Context, r *publish.Results) error {
	for i := range r.Forecasts {
		f := &r.Forecasts[i]
		if steps := r.Trail.Steps[f.Model]; steps == nil || f.Outturn == nil || f.Origin < steps[0].Origin {
			continue
		}
		at := publish.Edition{Target: f.Target, Day: f.Outturn.Vintage}
		if r.Trail.Outturns[at] != nil {
			continue
		}
		names := b.study.Targets[slices.IndexFunc(b.study.Targets, func(t study.Definition) bool { return t.Name == f.Target })].Expr.Names()
		view, err := asof.Read(ctx, b.snapshot, names, at.Day)
		if err != nil {
			return err
		}
		r.Trail.Outturns[at] = readings(view, names)
		if err := b.cite(ctx, r.Trail, r.Trail.Outturns[at]); err != nil {
			return err
		}
	}
	return nil
}

// cite adds to the trail the sources that it lacks.
func (b *Backtest) cite(ctx context.Context, trail publish.Trail, readings []publish.Reading) error {
	for _, reading := range readings {
		if _, has := trail.Sources[reading.Entry]; has {
			continue
		}
		e, err := b.ledger.store.Entry(ctx, reading.Entry)
		if err != nil {
			return err
		}
		trail.Sources[e.ID] = publish.Source{
			Entry: e.ID, Kind: string(e.Kind), Address: e.Source, Note: e.Note, SHA256: hex.EncodeToString(e.PayloadHash), RecordedAt: vintages.Timestamp(e.RecordedAt),
		}
	}
	return nil
}

func readings(view *asof.View, names []string) (all []publish.Reading) {
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		add := func(role publish.Role, releases ...vintages.Vintage) {
			for _, v := range releases {
				if v.Entry != 0 {
					all = append(all, publish.Reading{Series: name, Role: role, Vintage: v.Day, Entry: v.Entry})
				}
			}
		}
		v := view.Series[name]
		add(publish.InView, v.Release)
		add(publish.Rebuilt, v.Rebuilt)
		add(publish.Backcast, v.Donors...)
	}
	return all
}

// A tracer finds the steps of some models and combinations, which it knows by their places in a sheet.
type tracer struct {
	*Backtest
	models, combinations []int
}

// mostTraced is how many of a combination's models are followed.
const mostTraced = 50

func (b *Backtest) tracer(names []string) tracer {
	t := tracer{Backtest: b}
	for i, name := range b.study.ModelNames() {
		switch {
		case !slices.Contains(names, name):
		case i < len(b.study.Models):
			t.models = append(t.models, i)
		default:
			t.combinations = append(t.combinations, i)
		}
	}
	return t
}

func (t tracer) combination(place int) *study.Combination {
	return t.study.Combinations[place-len(t.study.Models)]
}

// followed returns the models of a combination that its trail shows. Of too many, those with the most weight in a forecast come first.
func (t tracer) followed(s sheet, place int) []int {
	members := t.combination(place).Members
	if len(members) <= mostTraced {
		return members
	}
	var some []int
	for _, i := range slices.Concat(s.entries[place].leaders, members[:mostTraced]) {
		if len(some) < mostTraced && !slices.Contains(some, i) {
			some = append(some, i)
		}
	}
	return some
}

func (t tracer) steps(ctx context.Context, s sheet) (map[string]publish.Step, error) {
	served := slices.Clone(t.models)
	for _, place := range t.combinations {
		served = append(served, t.followed(s, place)...)
	}
	slices.Sort(served)
	served = slices.DeleteFunc(slices.Compact(served), func(i int) bool { return s.entries[i].received == nil })
	keys := make([]models.Key, len(served))
	for j, i := range served {
		keys[j] = s.entries[i].key
	}
	stamps, err := t.ledger.stamps(ctx, keys)
	if err != nil {
		return nil, err
	}
	steps := map[string]publish.Step{}
	for j, i := range served {
		m, e, stamp := t.study.Models[i], &s.entries[i], stamps[j]
		steps[m.Name] = publish.Step{
			Origin: s.origin, Kind: m.Spec.Kind, Version: m.Spec.Version, Options: m.Spec.Shown(), Key: hex.EncodeToString(e.key[:]),
			Program: stamp.program, Computed: stamp.recordedAt, ErrorOutput: stamp.errorOutput, Inputs: e.received.inputs, Readings: e.received.readings,
		}
	}
	for _, place := range t.combinations {
		if step := t.combined(s, place, steps); len(step.Inputs) > 0 {
			steps[t.combination(place).Name] = step
		}
	}
	return steps, nil
}

func (t tracer) combined(s sheet, place int, steps map[string]publish.Step) publish.Step {
	c := t.combination(place)
	step := publish.Step{Origin: s.origin, Kind: study.CombineKind, Options: c.Spec().Options}
	seen := map[publish.Reading]bool{}
	for _, i := range t.followed(s, place) {
		name := t.study.Models[i].Name
		member, has := steps[name]
		if has {
			step.Inputs = append(step.Inputs, publish.Input{Name: name, Expression: member.Kind + " " + member.Key})
		}
		for _, r := range member.Readings {
			if !seen[r] {
				seen[r], step.Readings = true, append(step.Readings, r)
			}
		}
	}
	if more := len(c.Members) - mostTraced; more > 0 {
		step.Inputs = append(step.Inputs, publish.Input{Name: fmt.Sprintf("+%d", more)})
	}
	return step
}
