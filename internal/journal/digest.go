package journal

import (
	"fmt"
	"strings"
	"time"

	"github.com/vindima/vindima/publish"
)

// mostLines is how many a digest gives to each of its parts.
const mostLines = 20

// Headline says in one line how the run went.
func (r *Report) Headline() string {
	line := fmt.Sprintf("Run %d (%s) of %s: %s", r.ID, r.Cause, r.Started.Format("2006-01-02 15:04 -07:00"), r.Result)
	if !r.Ended.IsZero() {
		line += " in " + r.Ended.Sub(r.Started).Round(100*time.Millisecond).String()
	}
	if r.Missed > 0 {
		line += fmt.Sprintf("; slots missed before it: %d", r.Missed)
	}
	return line
}

// Digest says what was released, what was revised, how each forecast moved, and what went wrong.
func (r *Report) Digest() string {
	lines := []string{r.Headline()}
	part := func(heading string, items []string, more int) {
		if more += max(0, len(items)-mostLines); len(items) > 0 {
			lines = append(lines, heading+":")
		}
		for _, item := range items[:min(len(items), mostLines)] {
			lines = append(lines, "  "+publish.Printable(strings.ReplaceAll(item, "\n", "; ")))
		}
		if more > 0 {
			lines = append(lines, fmt.Sprintf("  and %d more", more))
		}
	}
	var released, revised []string
	for _, s := range r.Series {
		if text := s.released(); text != "" {
			released = append(released, text)
		}
		if text := s.revised(); text != "" {
			revised = append(revised, text)
		}
	}
	part("Failed", r.Troubles(), 0)
	part("Released", released, 0)
	part("Revised", revised, 0)
	for _, s := range r.Studies {
		var moves []string
		for _, m := range s.Moves {
			if moves = append(moves, m.String()); m.News != nil {
				moves = append(moves, "  "+m.News.String())
			}
		}
		if s.First {
			moves = []string{"published for the first time"}
		}
		if s.Simulated {
			s.Basis += ", simulated"
		}
		part(fmt.Sprintf("Forecasts of %s from %s (%s)", publish.Printable(s.Name), s.Origin, s.Basis), moves, s.MoreMoves)
	}
	if len(lines) == 1 && r.Result != Running {
		lines = append(lines, "No news.")
	}
	return strings.Join(lines, "\n")
}

func (c Change) String() string {
	if c.Before == nil {
		return fmt.Sprintf("%s = %.6g", c.Period, c.Value)
	}
	return fmt.Sprintf("%s %.6g → %.6g", c.Period, *c.Before, c.Value)
}

func (m Move) String() string {
	var changes []string
	for _, c := range m.Changes {
		changes = append(changes, c.String())
	}
	return fmt.Sprintf("%s by %s: %s", m.Target, m.Model, strings.Join(changes, ", "))
}

func (s Series) released() string {
	switch {
	case !s.IsNews() || s.Newest == nil:
		return ""
	case s.Added > 1:
		return fmt.Sprintf("%s: %s, the last of %d new periods", s.Name, s.Newest, s.Added)
	}
	return fmt.Sprintf("%s: %s", s.Name, s.Newest)
}

func (s Series) revised() string {
	var parts []string
	if s.Revised > 1 {
		parts = append(parts, fmt.Sprintf("%d values, most of all %s", s.Revised, s.Largest))
	} else if s.Revised == 1 {
		parts = append(parts, s.Largest.String())
	}
	if s.Withdrawn > 0 {
		parts = append(parts, fmt.Sprintf("%d withdrawn", s.Withdrawn))
	}
	if len(parts) == 0 || !s.IsNews() {
		return ""
	}
	return s.Name + ": " + strings.Join(parts, "; ")
}
