package queue

import (
	"fmt"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/vindima/vindima/internal/models"
)

const (
	queueName = "vindima"
	// kindPrefix begins the kind of every job. Raise its number when an order, a result or a table changes its meaning.
	kindPrefix = "vindima1:"
	// mostAttempts keeps a fit that kills its workers, as by taking all their memory, from going round for ever.
	mostAttempts = 10
	// lease is how long a worker may be silent before it counts as dead, and its jobs go to others.
	lease = 20 * time.Second
)

// An order is the arguments of a job: one fit, with its inputs named by their hash.
type order struct {
	// Ticket is the key and the limit, which between them settle the result.
	Ticket  string        `json:"ticket" river:"unique"`
	Key     []byte        `json:"key"`
	Model   string        `json:"model"`
	Version int           `json:"version"`
	Options string        `json:"options"`
	Inputs  []byte        `json:"inputs"`
	Limit   time.Duration `json:"limit"`
	// Group is the same for the fits of one origin in one backfill, which may share work.
	Group string `json:"group"`
}

func (o order) spec() models.Spec {
	return models.Spec{Kind: o.Model, Version: o.Version, Options: o.Options}
}

// Kind names the model's version too, and River gives a worker only the kinds that it has listed.
func (o order) Kind() string { return fmt.Sprintf("%s%s:%d", kindPrefix, o.Model, o.Version) }

// describeKind puts a job's kind into words.
func describeKind(kind string) string {
	model, version, _ := strings.Cut(strings.TrimPrefix(kind, kindPrefix), ":")
	return fmt.Sprintf("version %s of %s", version, model)
}

func (order) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: queueName, MaxAttempts: mostAttempts, UniqueOpts: river.UniqueOpts{ByArgs: true}}
}
