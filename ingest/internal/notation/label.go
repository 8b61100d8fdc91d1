package notation

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/vindima/vindima/ingest/internal/dating"
	"github.com/vindima/vindima/series"
)

// A Label is a period or a date as one cell gives it. One of its readings is set.
type Label struct {
	period   series.Period   // a year, a quarter, a month or a day that is beyond doubt
	either   [2]series.Date  // 01/02/2020, with the day first and with the month first
	numbered dating.Numbered // 2020.1, 1/2020 or 202001: a month or a quarter

	proves   Order // the order of day and month that 13/02/2020 shows
	monthly  bool  // numbered as months usually are, so a month unless the column says otherwise
	trailing bool  // 1985.1, which is also what a spreadsheet makes of 1985.10

	// Plain is set if the cell is written as Vindima writes periods.
	Plain bool
	// Weak is set if the cell is a number too.
	Weak bool
}

// Year returns the year in which the label falls.
func (l Label) Year() int {
	year, _, _ := l.Rough(DayFirst).FirstDay().Civil()
	return year
}

// Rough returns the likeliest period, which is enough to tell layouts apart.
func (l Label) Rough(order Order) series.Period {
	if l.numbered.N > 0 {
		return l.numbered.Period(series.Monthly)
	}
	return l.in(order)
}

var (
	timeOfDay = regexp.MustCompile(`(?i)^(.{6,}\d)[T ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?(Z|UTC|[-+]\d\d(:?\d\d)?|[AP]M)?$`)
	footnote  = regexp.MustCompile(` ?(\*+|\([0-9a-zA-Z*]\))$`)
	number    = regexp.MustCompile(`^\d+([.,]\d+)?$`)
	token     = regexp.MustCompile(`\d+|[a-z]+|[^-/.:,_'° ]`)
)

// ParseLabel reads a period or a date. A two-digit year is at most ten years after thisYear.
func ParseLabel(cell string, thisYear int) (l Label, ok bool) {
	if len(cell) < len("1T19") || len(cell) > 48 {
		return Label{}, false
	}
	if p, err := series.ParsePeriod(cell); err == nil {
		return Label{period: p, Plain: true, Weak: p.Frequency() == series.Annual}, true
	}
	text := Fold(footnote.ReplaceAllString(timeOfDay.ReplaceAllString(cell, "$1"), ""))
	if from, to, isRange := strings.Cut(text, " a "); isRange {
		return parseRange(from, to, thisYear)
	}
	const day = 24 * 60 * 60 * 1000 // pandas writes dates to JSON in milliseconds
	if ms, err := strconv.ParseInt(text, 10, 64); err == nil && len(text) >= 10 && len(text) <= 13 && ms%day == 0 {
		return Label{period: series.Daily.Period(int(ms / day)), Weak: true}, true
	}
	if strings.IndexAny(text, "-.,") == 0 {
		return Label{}, false
	}
	l = split(text, thisYear).label()
	l.Weak = number.MatchString(strings.TrimSuffix(text, "."))
	return l, !l.period.IsZero() || l.either[0] != 0 || l.numbered.N > 0
}

// parseRange reads the likes of "jan/2017 a mar/2017", if that is a quarter or a year.
func parseRange(from, to string, thisYear int) (Label, bool) {
	first, last := split(from, thisYear).label().period, split(to, thisYear).label().period
	for _, f := range []series.Frequency{series.Quarterly, series.Annual} {
		if first.IsZero() || last.IsZero() {
			break
		}
		if p := f.PeriodOf(first.FirstDay()); p.FirstDay() == first.FirstDay() && p.LastDay() == last.LastDay() {
			return Label{period: p}, true
		}
	}
	return Label{}, false
}

// A phrase is the tokens of a label. Its shape has a letter for each: Y a year,
// n one digit, N two, M a month's name, R an ordinal, Q and m the words for
// quarter and month, and 6 or 8 that many digits.
type phrase struct {
	text, shape string
	values      []int
	thisYear    int
}

var ordinals = map[string]int{
	"i": 1, "ii": 2, "iii": 3, "iv": 4, "primeiro": 1, "segundo": 2, "terceiro": 3, "quarto": 4, "first": 1, "second": 2, "third": 3, "fourth": 4,
}

func split(text string, thisYear int) phrase {
	p := phrase{text: text, thisYear: thisYear}
	for _, word := range token.FindAllString(text, -1) {
		value, err := strconv.Atoi(word)
		letter := byte('?')
		switch word {
		case "o", "de", "do", "of", "st", "nd", "rd", "th":
			continue
		case "q", "t", "tr", "tri", "trim", "trimestre", "qtr", "quarter":
			letter = 'Q'
		case "m":
			letter = 'm'
		}
		switch {
		case err == nil && len(word) <= 8:
			letter = "?nN?Y?6?8"[len(word)]
		case monthNamed(word) > 0:
			letter, value = 'M', monthNamed(word)
		case ordinals[word] > 0:
			letter, value = 'R', ordinals[word]
		}
		p.shape, p.values = p.shape+string(letter), append(p.values, value)
	}
	return p
}

// year reads the i-th token as a year of two or four digits, or returns 0.
func (p phrase) year(i int) int {
	switch year, latest := p.values[i], p.thisYear+10; {
	case p.shape[i] == 'N':
		return latest - (latest-year)%100
	case p.shape[i] == 'Y' && year >= 1000 && year < 3000:
		return year
	}
	return 0
}

func (p phrase) label() Label {
	v := p.values
	switch p.shape {
	case "Y":
		return within(series.Annual, p.year(0), 1)
	case "YQn", "NQn", "YQN":
		return within(series.Quarterly, p.year(0), v[2])
	case "nQY", "nQN", "RQY", "RQN":
		return within(series.Quarterly, p.year(2), v[0])
	case "QnY", "QnN":
		return within(series.Quarterly, p.year(2), v[1])
	case "YR", "YRQ", "YnQ":
		return within(series.Quarterly, p.year(0), v[1])
	case "RY":
		return within(series.Quarterly, p.year(1), v[0])
	case "MY", "MN":
		return within(series.Monthly, p.year(1), v[0])
	case "YM":
		return within(series.Monthly, p.year(0), v[1])
	case "Ymn", "YmN", "Nmn", "NmN":
		return within(series.Monthly, p.year(0), v[2])
	case "MMMY": // a rolling quarter, which IBGE dates by its last month
		return within(series.Monthly, p.year(3), v[2])
	case "Yn", "YN":
		if v[1] == 0 && p.shape == "Yn" { // 2015.0
			return within(series.Annual, p.year(0), 1)
		}
		l := numbered(p.year(0), v[1], p.shape == "YN")
		l.trailing = p.shape == "Yn" && v[1] == 1 && strings.ContainsAny(p.text, ".,")
		return l
	case "nY", "NY":
		return numbered(p.year(1), v[0], p.shape == "NY")
	case "6":
		return numbered(v[0]/100, v[0]%100, false)
	case "8":
		return Label{period: validDay(v[0]/10000, v[0]/100%100, v[0]%100)}
	}
	return p.day()
}

func (p phrase) day() Label {
	v := p.values
	switch strings.ReplaceAll(p.shape, "n", "N") {
	case "YNN", "YMN":
		return Label{period: validDay(p.year(0), v[1], v[2])}
	case "NMY", "NMN":
		return Label{period: validDay(p.year(2), v[1], v[0])}
	case "MNY":
		return Label{period: validDay(p.year(2), v[0], v[1])}
	case "NNY", "NNN":
		dayFirst, monthFirst := validDay(p.year(2), v[1], v[0]), validDay(p.year(2), v[0], v[1])
		switch {
		case dayFirst == monthFirst:
			return Label{period: dayFirst}
		case monthFirst.IsZero():
			return Label{period: dayFirst, proves: DayFirst}
		case dayFirst.IsZero():
			return Label{period: monthFirst, proves: MonthFirst}
		}
		return Label{either: [2]series.Date{dayFirst.FirstDay(), monthFirst.FirstDay()}}
	}
	return Label{}
}

func within(f series.Frequency, year, n int) Label {
	if year == 0 || n < 1 || n > f.PerYear() {
		return Label{}
	}
	return Label{period: f.Period(year*f.PerYear() + n - 1)}
}

func numbered(year, n int, monthly bool) Label {
	if year < 1800 || year > 2200 || n < 1 || n > 12 {
		return Label{}
	}
	return Label{numbered: dating.Numbered{Year: year, N: n}, monthly: monthly}
}

func validDay(year, month, day int) series.Period {
	date := series.NewDate(year, month, day)
	if y, m, d := date.Civil(); y != year || m != month || d != day || year < 1000 || year >= 3000 {
		return series.Period{}
	}
	return series.Daily.PeriodOf(date)
}
