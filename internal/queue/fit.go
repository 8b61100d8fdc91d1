package queue

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/backtest"
	"github.com/vindima/vindima/internal/models"
)

// fit computes an order, once it is sure that it has understood it.
func (s *shift) fit(ctx context.Context, o order) (models.Outcome, error) {
	type download string
	shared := s.groups.of(o.Group)
	inputs, err := estimate.Share(shared, download(o.Inputs), func() (*models.Inputs, error) { return s.download(ctx, o.Inputs) })
	if err != nil {
		return models.Outcome{}, err
	}
	task := models.Task{Spec: o.spec(), Inputs: inputs}
	if err := task.Spec.Understood(); err != nil {
		return models.Outcome{}, err
	}
	key := task.Key()
	if !bytes.Equal(key[:], o.Key) {
		return models.Outcome{}, errors.New("the job's options and inputs do not give its key; run the same version of vindima on every machine")
	}
	outcome, err := s.compute(ctx, backtest.Job{Task: task, Key: key, Shared: shared}, o.Limit)
	if err == nil && strings.Contains(outcome.Failure, context.Canceled.Error()) {
		return outcome, errors.New("work that the fit shares was cut off with another job")
	}
	return outcome, err
}

func (s *shift) download(ctx context.Context, hash []byte) (*models.Inputs, error) {
	var found [][]byte
	err := s.db.persist(ctx, func(ctx context.Context) (err error) {
		found, err = column[[]byte](s.db.Query(ctx, "SELECT arrow FROM vindima_inputs WHERE hash = $1", hash))
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, errors.New("the job's inputs are no longer in the queue")
	}
	return models.ReadInputs(found[0])
}

// mostGroups is how many origins' inputs and shared work a worker keeps.
const mostGroups = 4

// groups holds what the fits of the latest origins have in common.
type groups struct {
	sync.Mutex
	latest []group
}

type group struct {
	name   string
	shared *estimate.Shared
}

func (g *groups) of(name string) *estimate.Shared {
	g.Lock()
	defer g.Unlock()
	if i := slices.IndexFunc(g.latest, func(one group) bool { return one.name == name }); i >= 0 {
		return g.latest[i].shared
	}
	g.latest = append([]group{{name, &estimate.Shared{}}}, g.latest[:min(len(g.latest), mostGroups-1)]...)
	return g.latest[0].shared
}

// forget drops a group, which may have kept the error of a job that was cut off.
func (g *groups) forget(name string) {
	g.Lock()
	defer g.Unlock()
	g.latest = slices.DeleteFunc(g.latest, func(one group) bool { return one.name == name })
}
