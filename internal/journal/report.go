// Package journal is the record of runs: what each did, as it is stored and as a digest for people.
package journal

import (
	"fmt"
	"slices"
	"time"
)

// The causes of a run.
const (
	Manual  = "manual"
	OnSlot  = "scheduled"
	CatchUp = "catch-up" // at once, for the slots that were missed
	Retry   = "retry"    // of the series that failed
)

// The results of a run.
const (
	Running     = "running" // which is also how a run that was killed is left
	Done        = "done"
	Partial     = "partial"
	Failed      = "failed"
	Interrupted = "interrupted"
	Overtaken   = "overtaken" // a newer run took over its backfill
)

// A Report says what one run did. docs/operating.md lists its JSON keys.
type Report struct {
	ID    int64  `json:"id"`
	Cause string `json:"cause"`
	// Whole is set for `run` and `serve`, and not for a single stage.
	Whole bool `json:"whole"`
	// Schedules are those whose slots the run serves: "" for the workspace's, and the names of studies.
	Schedules []string  `json:"schedules,omitempty"`
	Slot      time.Time `json:"slot,omitzero"`
	Missed    int       `json:"missed_slots,omitzero"`
	Started   time.Time `json:"started"`
	Ended     time.Time `json:"ended,omitzero"`
	Result    string    `json:"result"`
	Error     string    `json:"error,omitzero"`

	Stages  []Stage  `json:"stages,omitempty"`
	Series  []Series `json:"series,omitempty"`
	Studies []Study  `json:"studies,omitempty"`
	Backup  string   `json:"backup,omitzero"`
	// Mishaps are failures to back up or to notify.
	Mishaps []string `json:"mishaps,omitempty"`
}

// A Stage is one step of a run.
type Stage struct {
	Name    string  `json:"name"`
	Study   string  `json:"study,omitzero"`
	Seconds float64 `json:"seconds"`
}

// A Series is what a fetch brought.
type Series struct {
	Name      string  `json:"name"`
	Status    string  `json:"status"`
	Error     string  `json:"error,omitzero"` // why it failed or was kept aside
	Added     int     `json:"added,omitzero"`
	Revised   int     `json:"revised,omitzero"`
	Withdrawn int     `json:"withdrawn,omitzero"`
	Newest    *Change `json:"newest,omitempty"`  // the last of the periods added
	Largest   *Change `json:"largest,omitempty"` // of the revisions
}

// A Change is a value, and what it was before if it was anything.
type Change struct {
	Period string   `json:"period"`
	Before *float64 `json:"before,omitempty"`
	Value  float64  `json:"value"`
}

// A Study is what a run did for one.
type Study struct {
	Name        string `json:"name"`
	Error       string `json:"error,omitzero"` // why it was given up
	Simulated   bool   `json:"simulated,omitzero"`
	Computed    int    `json:"computed"`
	Reused      int    `json:"reused"`
	Failures    int    `json:"failed_fits"`
	NewFailures int    `json:"newly_failed_fits,omitzero"`
	Failure     string `json:"last_failure,omitzero"`

	Origin    string `json:"origin,omitzero"` // the newest that was published
	Basis     string `json:"basis,omitzero"`
	First     bool   `json:"first,omitzero"` // nothing was published before, so nothing can have moved
	Moves     []Move `json:"moves,omitempty"`
	MoreMoves int    `json:"more_moves,omitzero"`
}

// A Move is how one model's newest forecasts of a target differ from those that were published before.
type Move struct {
	Model   string   `json:"model"`
	Target  string   `json:"target"`
	Changes []Change `json:"changes"`
	News    *Causes  `json:"news,omitempty"`
}

// HasNews reports whether a series or a forecast changed.
func (r *Report) HasNews() bool {
	return slices.ContainsFunc(r.Series, Series.IsNews) || slices.ContainsFunc(r.Studies, func(s Study) bool { return s.First || len(s.Moves) > 0 })
}

// IsNews reports whether the views of the series changed.
func (s Series) IsNews() bool { return s.Error == "" && s.Status != "unchanged" }

// Troubles lists what went wrong in this run. A fit that failed in an earlier one is no news, and is not among them.
func (r *Report) Troubles() (all []string) {
	if r.Error != "" {
		all = append(all, r.Error)
	}
	for _, s := range r.Series {
		if s.Error != "" {
			all = append(all, fmt.Sprintf("%s (%s): %s", s.Name, s.Status, s.Error))
		}
	}
	for _, s := range r.Studies {
		if s.Error != "" {
			all = append(all, s.Error)
		} else if s.NewFailures > 0 {
			all = append(all, fmt.Sprintf("study %s: fits that failed: %d, such as %s", s.Name, s.NewFailures, s.Failure))
		}
	}
	return append(all, r.Mishaps...)
}
