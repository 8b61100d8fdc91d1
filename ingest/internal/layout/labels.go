package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/notation"
)

func notAPeriod(text string) error {
	return fmt.Errorf("%s is not a period; write it as 2015, 2015Q1, 2015-03 or 2015-03-31, or remove the row", notation.Quote(text))
}

func notAVintage(text string) error {
	return fmt.Errorf("%s is not a vintage; write it as 2015-05-29, 2015-05 or 2015Q2", notation.Quote(text))
}

// labels numbers the distinct periods or vintages of a file. They are few, so each is
// parsed once, and what they mean can wait until all are seen.
type labels struct {
	thisYear int
	ids      map[string]int32
	all      []notation.Label
	seen     []sighting

	lastText string // which the next row often repeats
	lastID   int32
}

func (l *labels) find(text string, here place) (id int32, ok bool) {
	if text == l.lastText && text != "" {
		return l.lastID, true
	}
	if id, ok = l.ids[text]; !ok {
		label, ok := notation.ParseLabel(text, l.thisYear)
		if !ok {
			return none, false
		}
		if l.ids == nil {
			l.ids = map[string]int32{}
		}
		id, l.all, l.seen = int32(len(l.all)), append(l.all, label), append(l.seen, sighting{here, strings.Clone(text)})
		l.ids[l.seen[id].cell] = id
	}
	l.lastText, l.lastID = l.seen[id].cell, id
	return id, true
}

// proven returns the order of day and month that the labels show, if any, or else the given one.
func (l *labels) proven(given notation.Order) (notation.Order, error) {
	order, proof := given, "--dates says"
	for id, label := range l.all {
		switch own := label.Proves(); {
		case own == 0 || own == order:
		case order == 0:
			order, proof = own, fmt.Sprintf("in %q on line %d", l.seen[id].cell, l.seen[id].line)
		default:
			return 0, l.seen[id].errorf("the day and the month in %q are in another order than %s; use one throughout", l.seen[id].cell, proof)
		}
	}
	return order, nil
}

// orders decides which of day and month comes first, for the periods and for the vintages:
// by what their own labels prove, or those of the other sort, or by the publisher.
func (r *reader) orders(c conventions) (forPeriods, forVintages notation.Order, err error) {
	if forPeriods, err = r.periods.proven(r.Dates); err != nil {
		return 0, 0, err
	}
	if forVintages, err = r.vintages.proven(r.Dates); err != nil {
		return 0, 0, err
	}
	if forPeriods == 0 && slices.ContainsFunc(r.periods.all, notation.Label.Ambiguous) {
		if order, severalYears := notation.MonthStarts(r.periods.all); severalYears {
			forPeriods = order
		} else if order != 0 && order == c.likelyOrder && len(r.periods.all) >= 3 && cmp.Or(forVintages, c.order) == 0 {
			forPeriods = order
			r.warnf("its dates are read with the day first, as its Portuguese heading suggests; if that is wrong, add --dates mdy")
		}
	}
	forPeriods, forVintages = cmp.Or(forPeriods, forVintages, c.order), cmp.Or(forVintages, forPeriods, c.order)
	for _, l := range []labels{r.periods, r.vintages} {
		if id := slices.IndexFunc(l.all, notation.Label.Ambiguous); id >= 0 && forPeriods == 0 {
			return 0, 0, l.seen[id].errorf("the date %q may have the day or the month first, and no other date tells; add --dates dmy or --dates mdy", l.seen[id].cell)
		}
	}
	return forPeriods, forVintages, nil
}
