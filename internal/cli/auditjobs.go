package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/vindima/vindima/internal/audit"
	"github.com/vindima/vindima/internal/backtest"
)

func (u *auditing) showHindsight(ctx context.Context, s session, names []string) error {
	studies, err := s.Studies(ctx, s.snapshot, names)
	if err != nil {
		return err
	}
	var all []audit.Hindsight
	for _, study := range studies {
		bars := newProgress(u.errOut)
		h, err := u.auditor.Hindsight(ctx, study, s.snapshot, func(way string) backtest.Options {
			return backtest.Options{Progress: func(done, total int) { bars.fitting(study.Name+", "+way, done, total) }}
		})
		if bars.stop(); err != nil {
			return fmt.Errorf("study %s: %w", study.Name, err)
		}
		all = append(all, h)
	}
	err = u.print(audit.HindsightTable(all))
	for _, h := range all {
		u.notef("%s: %s", h.Study, h.Summary())
	}
	return err
}

func (u *auditing) scoreForecasts(ctx context.Context, s session, names []string) error {
	study, err := s.oneStudy(ctx, names, "--forecasts")
	if err != nil {
		return err
	}
	card, err := u.auditor.Score(ctx, study, s.snapshot, u.submission)
	if err != nil {
		return err
	}
	if err := u.printNamed(card.Tables(), u.table, "scores", 2); err != nil {
		return err
	}
	u.notef("%s: %s; the benchmark is %s, and the outturn %s", u.submission.File, card.Summary(), card.Benchmark, study.Outturn)
	if flags := slices.DeleteFunc(card.Flags(), func(f audit.Flag) bool { return !f.Suspicious() }); len(flags) > 0 {
		return fmt.Errorf("%s is flagged (flags: %d); the first is %s", u.submission.File, len(flags), flags[0])
	}
	return nil
}

func (u *auditing) pack(ctx context.Context, s session, names []string) error {
	study, err := s.oneStudy(ctx, names, "--bundle")
	if err != nil {
		return err
	}
	head, err := u.auditor.Bundle(ctx, study, s.snapshot, u.bundle)
	if err == nil {
		u.notef("Wrote %s. Anyone can check it with: vindima audit %[1]s --head %s", u.bundle, head)
	}
	return err
}
