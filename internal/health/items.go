package health

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vindima/vindima/internal/journal"
)

// An Item is one line of a status.
type Item struct {
	Kind, Name, Value, Detail string
	Attention                 bool // a person should look
}

// Working reports whether runs take place and come to their end. A series or a fit may have failed even so.
func (s Status) Working() bool {
	return s.Overdue.IsZero() && (s.Last == nil || s.Last.Result != journal.Failed && s.Last.Result != killed)
}

// NeedsAttention reports whether any item does.
func (s Status) NeedsAttention() bool {
	return slices.ContainsFunc(s.Items(), func(item Item) bool { return item.Attention })
}

// Items returns the status for people.
func (s Status) Items() []Item {
	items := s.runItems()
	add := func(kind, name, value, detail string) { items = append(items, Item{kind, name, value, detail, true}) }
	for _, l := range s.Late {
		add("late_series", l.Name, l.Awaited.String(), fmt.Sprintf("was due on %s; check its source and delay_days", l.Due))
	}
	for _, failed := range s.Failed {
		add("failed_series", failed.Name, "", failed.Error)
	}
	for _, p := range s.Aside {
		add("aside", p.Name, p.Vintage.String(), fmt.Sprintf("entry %d awaits `vindima accept` or `vindima retract`", p.Entry))
	}
	for _, study := range s.Studies {
		if study.Error != "" {
			add("failed_study", study.Name, "", study.Error)
		} else {
			items = append(items, Item{"failed_fits", study.Name, fmt.Sprint(study.Failures), study.Failure, study.Failures > 0})
		}
	}
	items = append(items, Item{Kind: "store_size", Value: fmt.Sprint(s.StoreBytes), Detail: fmt.Sprintf("%.1f MB", float64(s.StoreBytes)/1e6)})
	if n := len(s.Backups); n > 0 {
		items = append(items, Item{Kind: "backups", Value: fmt.Sprint(n), Detail: "the newest is " + s.Backups[n-1]})
	}
	return items
}

func (s Status) runItems() (items []Item) {
	if r := s.Current; r != nil {
		items = append(items, Item{"current_run", fmt.Sprint(r.ID), r.Started.Format(time.RFC3339), r.Cause, false})
	}
	if r := s.Last; r == nil {
		items = append(items, Item{Kind: "last_run", Detail: "none yet"})
	} else {
		detail := strings.Join(slices.DeleteFunc(append([]string{r.Result + " (" + r.Cause + ")", r.Error}, r.Mishaps...), func(part string) bool { return part == "" }), "; ")
		unfinished := (r.Result == killed || r.Result == journal.Interrupted) && s.Current == nil
		items = append(items, Item{"last_run", fmt.Sprint(r.ID), r.Started.Format(time.RFC3339), detail, unfinished || r.Error != "" || len(r.Mishaps) > 0})
	}
	next := Item{Kind: "next_run", Value: s.Next.Format(time.RFC3339), Detail: "by the schedule, though `vindima serve` is not running"}
	if s.Served {
		next.Detail = "`vindima serve` is running"
	}
	if items = append(items, next); !s.Overdue.IsZero() {
		items = append(items, Item{"overdue", "", s.Overdue.Format(time.RFC3339), "nothing has run since this slot; start `vindima serve`, or check the crontab", true})
	}
	for i := 0; i < len(s.Gaps); {
		n := 1
		for i+n < len(s.Gaps) && s.Gaps[i+n] == s.Gaps[i+n-1]+1 {
			n++
		}
		items = append(items, Item{Kind: "gap", Value: s.Gaps[i].String(), Detail: fmt.Sprintf("nights with no fetch: %d, through %s", n, s.Gaps[i+n-1])})
		i += n
	}
	return items
}
