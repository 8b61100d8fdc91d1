package study

import (
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/internal/tomltree"
	"github.com/vindima/vindima/series"
)

// Origins say on which days forecasts are made. One of ReleasesOf, Every and Dates is set.
type Origins struct {
	ReleasesOf string
	Every      func(series.Date) bool
	Dates      []series.Date // increasing

	From, To series.Date // the extremes of the type if not given
	HasFrom  bool
	// SkipUnserved leaves out, and names, the origins that the data cannot serve, instead of failing there.
	SkipUnserved bool

	at *tomltree.Node
}

// Errorf returns a mistake that names the line on which the origins are chosen.
func (o *Origins) Errorf(format string, args ...any) error { return o.at.Errorf(format, args...) }

func (o *Origins) read(table *tomltree.Node) error {
	entries, err := table.Table("releases_of", "every", "dates", "from", "to", "skip_unserved")
	if err != nil {
		return err
	}
	o.From, o.To = math.MinInt32, math.MaxInt32
	for _, n := range entries {
		switch n.Key {
		case "from":
			o.From, err = readDate(n)
			o.HasFrom = true
		case "to":
			o.To, err = readDate(n)
		case "skip_unserved":
			o.SkipUnserved, err = n.Bool()
		default:
			err = o.readRule(n)
		}
		if err != nil {
			return err
		}
	}
	if o.at == nil {
		return table.Errorf("[origins] needs one of releases_of, every and dates; add it")
	}
	if o.From > o.To {
		return table.Get("to").Errorf("to (%s) is before from (%s); swap them", o.To, o.From)
	}
	return nil
}

func (o *Origins) readRule(n *tomltree.Node) (err error) {
	if o.at != nil {
		return n.Errorf("[origins] has both %s and %s; keep one", o.at.Key, n.Key)
	}
	o.at = n
	switch n.Key {
	case "releases_of":
		if o.ReleasesOf, err = n.Text(); err == nil && o.ReleasesOf == "" {
			return n.Errorf("releases_of is empty; name a series")
		}
		return err
	case "every":
		return o.readEvery(n)
	}
	items, err := n.List()
	if err != nil {
		return err
	}
	for _, item := range items {
		day, err := readDate(item)
		if err != nil {
			return err
		}
		o.Dates = append(o.Dates, day)
	}
	slices.Sort(o.Dates)
	o.Dates = slices.Compact(o.Dates)
	return nil
}

func (o *Origins) readEvery(n *tomltree.Node) error {
	word, err := n.Text()
	if err != nil {
		return err
	}
	valid := []string{"day", "month", "quarter", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
	if !slices.Contains(valid, word) {
		return n.Unknown("interval", word, valid)
	}
	if f, ok := map[string]series.Frequency{"day": series.Daily, "month": series.Monthly, "quarter": series.Quarterly}[word]; ok {
		o.Every = func(day series.Date) bool { return f.PeriodOf(day).LastDay() == day }
	} else {
		o.Every = func(day series.Date) bool { return strings.EqualFold(day.Weekday().String(), word) }
	}
	return nil
}

func readDate(n *tomltree.Node) (series.Date, error) {
	day, err := series.ParseDate(n.Literal())
	if err != nil {
		return 0, n.Errorf("%s: %w", n.Key, err)
	}
	return day, nil
}
