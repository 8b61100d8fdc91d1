package backtest

import (
	"context"
	"slices"

	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Review is a study's results, with what it takes to trace them and to run one origin again.
type Review struct {
	publish.Results
	scoring scoring
	sheets  []sheet
	afresh  bool
}

// Review is [Backtest.Results] for a caller that will look into them. It takes nothing from the store but releases, fits and records, and stores nothing.
func (b *Backtest) Review(ctx context.Context, jobs int) (*Review, error) {
	v := &Review{afresh: true}
	return v, v.fill(ctx, b, jobs)
}

func (v *Review) fill(ctx context.Context, b *Backtest, jobs int) (err error) {
	if v.Results, err = b.results(ctx, v, jobs); err != nil {
		return err
	}
	return v.vouch(ctx)
}

// Rerun returns the forecasts and failures at one origin, with the views taken from another snapshot that has the
// same entries. A model whose inputs are those of a stored fit is given that fit; any other is [NotComputed].
// A combination has its models' earlier forecasts from the review, so that the cost is that of one origin.
func (v *Review) Rerun(ctx context.Context, snapshot *vintages.Snapshot, origin series.Date) (r publish.Results, err error) {
	b := *v.scoring.Backtest
	b.snapshot = snapshot
	s := b.scoring(b.study.Models, b.study.Combinations)
	for _, target := range b.study.Targets {
		s.finders = append(s.finders, &outturns{snapshot: snapshot, target: target}) // with no timeline, so that nothing is scored
	}
	for i, c := range s.combiners {
		for at, past := range v.scoring.combiners[i].past {
			c.lessons[at], past = v.scoring.combiners[i].lessons[at].asOf(origin, past)
			if c.past[at], err = s.finders[at.target].before(ctx, past, origin); err != nil {
				return r, err
			}
		}
	}
	sheets, err := s.run(ctx, []series.Date{origin}, 1)
	if err != nil {
		return r, err
	}
	return b.collate(sheets, b.study.ModelNames()), nil
}

// before returns the occasions that precede an origin. The errors of those whose outturn came after it are worked out anew.
func (o *outturns) before(ctx context.Context, past []occasion, origin series.Date) ([]occasion, error) {
	n, _ := slices.BinarySearchFunc(past, origin, func(then occasion, day series.Date) int { return int(then.lead.Origin - day) })
	past = slices.Clone(past[:n])
	for i, then := range past {
		if then.lead.Outturn == nil || then.lead.Outturn.Vintage <= origin {
			continue
		}
		e, err := o.edition(ctx, then.lead.Outturn.Vintage)
		if err != nil {
			return nil, err
		}
		outturn := *then.lead.Outturn
		outturn.Value, _ = e.values.At(then.lead.Period)
		past[i].lead.Outturn, past[i].errs = &outturn, then.against(outturn.Value)
	}
	return past, nil
}

// NotComputed reports whether a failure is that of a fit that is not stored.
func NotComputed(f publish.Failure) bool { return f.Reason == notComputed }
