package publish

import (
	"slices"

	"github.com/vindima/vindima/publish/internal/typeset"
	"github.com/vindima/vindima/series"
)

// A Failure is a model that gave no forecast at an origin.
type Failure struct {
	Model  string
	Origin series.Date
	Reason string
}

// A Remark is something to know about an origin.
type Remark struct {
	Origin series.Date
	Reason string
}

// An Omission is a series of a panel that models went without at one origin.
type Omission struct {
	Origin         series.Date
	Series, Reason string
}

func (r Results) omissionTable() Table {
	return NewTable("origin,series,reason", r.LeftOut, func(o Omission) []Cell {
		return []Cell{Text(o.Origin.String()), Text(o.Series), Text(o.Reason)}
	})
}

func (p *report) leftOutTable() typeset.Table {
	var rows [][]typeset.Entry
	for _, all := range groups(p.LeftOut, func(o Omission) string { return o.Series }) {
		first, last := all[0], all[len(all)-1]
		origins := slices.CompactFunc(slices.Clone(all), func(a, b Omission) bool { return a.Origin == b.Origin })
		rows = append(rows, []typeset.Entry{
			typeset.Text(Printable(first.Series)), count(len(origins)), typeset.Text(p.Date(first.Origin)), typeset.Text(p.Date(last.Origin)), typeset.Text(Printable(last.Reason)),
		})
	}
	return p.table(p.Word("Series left out of the panel"), p.Words("Series|Origins|First|Last|Last reason"), rows, p.Word("left_out.csv has every origin."))
}

func failureTable(failures []Failure) Table {
	return NewTable("model,origin,reason", failures, func(f Failure) []Cell {
		return []Cell{Text(f.Model), Text(f.Origin.String()), Text(f.Reason)}
	})
}

func remarkTable(remarks []Remark) Table {
	return NewTable("origin,reason", remarks, func(r Remark) []Cell { return []Cell{Text(r.Origin.String()), Text(r.Reason)} })
}

// troubleTable has a row for each model: how many origins it concerns, and the reason at the newest.
func (p *report) troubleTable(title, file string, troubles []Failure) typeset.Table {
	var rows [][]typeset.Entry
	byModel := groups(troubles, func(f Failure) string { return f.Model })
	for _, all := range byModel[:min(len(byModel), mostRows)] {
		last := all[len(all)-1]
		origins := slices.CompactFunc(slices.Clone(all), func(a, b Failure) bool { return a.Origin == b.Origin })
		rows = append(rows, []typeset.Entry{userText(last.Model), count(len(origins)), typeset.Text(p.Date(all[0].Origin)), typeset.Text(p.Date(last.Origin)), userText(clip(last.Reason))})
	}
	return p.table(title, p.Words("Model|Origins|First|Last|Last reason"), rows, p.Text("%s has all %d.", file, len(troubles)))
}

func (p *report) remarkList(title, file string, remarks []Remark) typeset.Table {
	var rows [][]typeset.Entry
	for _, r := range slices.Backward(remarks[max(0, len(remarks)-10):]) {
		rows = append(rows, []typeset.Entry{typeset.Text(p.Date(r.Origin)), userText(clip(r.Reason))})
	}
	return p.table(title, p.Words("Origin|Reason"), rows, p.Text("%s has all %d.", file, len(remarks)))
}

func clip(reason string) string {
	if letters := []rune(reason); len(letters) > 400 {
		return string(letters[:400]) + "…"
	}
	return reason
}
