package backtest

import (
	"context"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/internal/asof"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/vintages"
)

// A Lens gives models their view at an origin. That of every published result is [asof.Read].
type Lens func(ctx context.Context, snapshot *vintages.Snapshot, names []string, origin series.Date) (*asof.View, error)

// Through returns the backtest with other views for its models, and the same outturns. Its records go under another name.
func (b *Backtest) Through(name string, lens Lens) *Backtest {
	other := *b
	other.lens, other.ledger.study, other.attempted = lens, b.study.Name+"/"+name, map[models.Key]bool{}
	return &other
}

// Forecasts returns the scored forecasts of [Backtest.Results] alone.
func (b *Backtest) Forecasts(ctx context.Context, jobs int) ([]evaluate.Forecast, error) {
	_, sheets, err := b.scoreAll(ctx, jobs)
	if err != nil {
		return nil, err
	}
	return b.collate(sheets, b.study.ModelNames()).Forecasts, nil
}
