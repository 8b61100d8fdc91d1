package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

var (
	// namedVintages split a heading into a series and a vintage: GDPC1_19911204, gdp 2009Q1, ip_2009-03, v2020.05.29.
	namedVintages = []*regexp.Regexp{
		regexp.MustCompile(`^(.*[^_ .-])[_ .-]+((?:19|20)\d\d(?:[-_.:]?[QqTtMm]\d\d?|\d{4}|\d\d|[-_.]\d\d(?:[-_.]\d\d)?))$`),
		regexp.MustCompile(`^(.*\pL)((?:19|20)\d\d(?:[QqTtMm]\d\d?|\d{4}|[-_.]\d\d(?:[-_.]\d\d)?))$`),
		regexp.MustCompile(`^([vVxX])((?:19|20)\d{4})$`),
	}
	// rtdsmVintage is the Philadelphia Fed's form, with a year of two digits: ROUTPUT65Q4, IPT62M11, M165Q4.
	rtdsmVintage = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9_]*)(\d\d)([QMqm]\d\d?)$`)
	focusTitle   = regexp.MustCompile(`\b(mediana|median|desvio padrao|focus|expectativas?)\b|- media( -|$)`)
)

// splitHeading returns the date in a column's heading, and the series' name if that is there too.
// labelled is set if the heading says that the date is a vintage.
func (h head) splitHeading(heading string) (name, date string, labelled bool) {
	if h.isLabel(grid.Cell{Text: heading}) {
		return "", heading, false
	}
	for _, form := range namedVintages {
		if match := form.FindStringSubmatch(heading); match != nil && date == "" {
			name, date = match[1], match[2]
		}
	}
	if match := rtdsmVintage.FindStringSubmatch(heading); match != nil && date == "" {
		year, _ := strconv.Atoi(match[2])
		name, date = match[1], strconv.Itoa(h.thisYear-(h.thisYear-year)%100)+match[3]
	}
	if word, rest, _ := strings.Cut(heading, " "); date == "" && isOneOf(word, vintageWords) {
		name, date = word, rest
	}
	switch {
	case !h.isLabel(grid.Cell{Text: date}):
		return "", "", false
	case strings.EqualFold(name, "x"): // R puts it before any heading that begins with a digit
		return "", date, false
	case strings.EqualFold(name, "v") || isOneOf(name, vintageWords):
		return "", date, true
	}
	return name, date, true
}

func (h head) isVintageHeading(c grid.Cell) bool {
	_, date, _ := h.splitHeading(c.String())
	return date != ""
}

// triangle completes the plan if the columns are headed by dates too, and reports whether they are.
func (h head) triangle(p *plan, top []grid.Row) (bool, error) {
	at := slices.IndexFunc(top, func(row grid.Row) bool { return isOneOf(row.At(max(p.period, 0)).String(), vintageWords) })
	if at < 0 {
		at = len(top) - 1
	}
	dated, labelled := slices.Clone(p.columns), at < len(top)-1
	var odd []string
	for i := range dated {
		c, heading := &dated[i], above(top[at], dated[i].at, p.columns[0].at)
		var says bool
		if c.name, c.vintage, says = h.splitHeading(heading); c.vintage == "" {
			odd = append(odd, heading)
		}
		if labelled = labelled || says; at < len(top)-1 {
			c.name = joined(headings(top[at+1:], c.at)...)
		}
	}
	switch {
	case p.period != none && p.vintage != none || len(odd) == len(dated):
		return false, nil
	case 2*len(odd) >= len(dated) && (labelled || slices.ContainsFunc(odd, func(heading string) bool { return !looksLikeDate(heading) })):
		return false, nil
	case len(odd) > 0:
		return false, h.table.Errorf(top[at].Line, "the other headings are dates, and %s is not; correct it or remove its column", notation.Quote(odd[0]))
	}
	p.dates = slices.IndexFunc(h.rows, func(row grid.Row) bool { return row.Line == top[at].Line })
	p.columns, p.period, p.vintage = dated, max(p.period, p.vintage), none
	axis := h.Rows
	if axis == 0 && labelled {
		axis = PeriodRows
	} else if axis == 0 {
		axis = h.orient(p, top[len(top)-1].At(p.period).String())
	}
	switch p.kind = "triangle, a column for each vintage"; axis {
	case 0:
		return false, h.errorf(p.dates, "the rows and the columns are both dates, and either may be the vintages; add --rows periods or --rows vintages")
	case VintageRows:
		p.kind, p.period, p.vintage = "triangle, a row for each vintage", none, p.period
		for i := range p.columns {
			p.columns[i].period, p.columns[i].vintage = p.columns[i].vintage, ""
		}
		if p.surveys {
			p.kind = "Focus survey, a row for each day"
		}
	}
	return true, nil
}

// orient says what the rows of a triangle are, or returns 0. It hears three witnesses, since each
// can be wrong: the corner's heading, which date comes first, and which dates are irregular days.
func (h head) orient(p *plan, corner string) Axis {
	var rows []grid.Row
	var down, across []string
	for _, row := range h.rows[p.start:] {
		if h.isLabel(row.At(p.period)) {
			rows, down = append(rows, row), append(down, row.At(p.period).String())
		}
	}
	for _, c := range p.columns {
		across = append(across, c.vintage)
	}
	downPeriods, downDays := h.roughly(down)
	acrossPeriods, acrossDays := h.roughly(across)
	rowFirst, columnFirst, ahead := 0, 0, 0
	for i, row := range rows {
		for j, c := range p.columns {
			if !isNumber(row.At(c.at)) {
				continue
			}
			if downPeriods[i].LastDay() < acrossPeriods[j].FirstDay() {
				rowFirst++
			} else if acrossPeriods[j].LastDay() < downPeriods[i].FirstDay() {
				columnFirst++
				continue
			}
			ahead++
		}
	}
	// A survey's rows are days too, and come before their columns: its values are forecasts.
	if downDays && !acrossDays && ahead > 0 && (h.titled(p, focusTitle) || notation.Words(corner) == "data" && ahead > columnFirst) {
		p.surveys = true
		return VintageRows
	}
	forPeriods := vote(beginsWithOneOf(corner, periodWords) && !isOneOf(corner, words("data, date")) && !isOneOf(corner, vintageWords), beginsWithOneOf(corner, vintageWords)) +
		vote(rowFirst > 4*columnFirst, columnFirst > 4*rowFirst) + vote(acrossDays, downDays)
	return [...]Axis{VintageRows, 0, PeriodRows}[1+cmp.Compare(forPeriods, 0)]
}

func vote(aye, nay bool) int {
	switch {
	case aye == nay:
		return 0
	case aye:
		return 1
	}
	return -1
}

// roughly reads labels in their likeliest way, and reports whether they are days that stand for no longer period.
func (h head) roughly(texts []string) (periods []series.Period, irregularDays bool) {
	var all []notation.Label
	order := h.Dates
	for _, text := range texts {
		label, _ := h.label(grid.Cell{Text: text})
		all, order = append(all, label), cmp.Or(order, label.Proves())
	}
	if order == 0 {
		order, _ = notation.MonthStarts(all)
	}
	var days []series.Date
	for _, label := range all {
		p := label.Rough(order)
		if periods = append(periods, p); p.Frequency() == series.Daily {
			days = append(days, p.FirstDay())
		}
	}
	frequency, _ := dating.Frequency(days)
	return periods, frequency == series.Daily
}

// titled reports whether the first cell of any row above the values matches.
func (h head) titled(p *plan, pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(h.rows[:p.start], func(row grid.Row) bool { return pattern.MatchString(notation.Fold(row.At(0).Text)) })
}
