package series

import (
	"cmp"
	"fmt"
	"strconv"
)

// A Frequency is the length of a series' periods. Finer ones compare greater.
type Frequency uint8

// The frequencies. Their numbers are part of the store's format.
const (
	Annual Frequency = iota + 1
	Quarterly
	Monthly
	Daily
)

func (f Frequency) String() string {
	if f < Annual || f > Daily {
		return "unknown"
	}
	return [...]string{"annual", "quarterly", "monthly", "daily"}[f-Annual]
}

// PerYear returns the number of periods in a year, or 0 for days, where it varies.
func (f Frequency) PerYear() int {
	return [...]int{Annual: 1, Quarterly: 4, Monthly: 12, Daily: 0}[f]
}

// Period returns the period with the given [Period.Index].
func (f Frequency) Period(index int) Period {
	return Period{int32(index)<<frequencyBits | int32(f)}
}

// PeriodOf returns the period that holds the day.
func (f Frequency) PeriodOf(day Date) Period {
	if f == Daily {
		return f.Period(int(day))
	}
	year, month, _ := day.Civil()
	return f.Period((year*12 + month - 1) / (12 / f.PerYear()))
}

// A Period is a year, a quarter, a month or a day. The zero value is no period.
type Period struct{ code int32 }

const (
	frequencyBits = 3
	firstYear     = 1000
)

// ParsePeriod reads a period written as 2015, 2015Q1, 2015-03 or 2015-03-31.
func ParsePeriod(text string) (Period, error) {
	if year, ok := digits(text, 0, 4); ok && year >= firstYear {
		switch len(text) {
		case len("2015"):
			return Annual.Period(year), nil
		case len("2015Q1"):
			if q, ok := digits(text, 5, 6); ok && (text[4] == 'Q' || text[4] == 'q') && q >= 1 && q <= 4 {
				return Quarterly.Period(year*4 + q - 1), nil
			}
		case len("2015-03"):
			if m, ok := digits(text, 5, 7); ok && text[4] == '-' && m >= 1 && m <= 12 {
				return Monthly.Period(year*12 + m - 1), nil
			}
		default:
			if day, err := ParseDate(text); err == nil {
				return Daily.PeriodOf(day), nil
			}
		}
	}
	return Period{}, fmt.Errorf("%q is not a period; write it as 2015, 2015Q1, 2015-03 or 2015-03-31", text)
}

func digits(text string, from, to int) (n int, ok bool) {
	if len(text) < to {
		return 0, false
	}
	for _, c := range []byte(text[from:to]) {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = n*10 + int(c-'0')
	}
	return n, true
}

// Frequency returns the kind of period that p is.
func (p Period) Frequency() Frequency { return Frequency(p.code & (1<<frequencyBits - 1)) }

// Index counts years, quarters or months from the year 0, and days from 1970-01-01.
func (p Period) Index() int { return int(p.code >> frequencyBits) }

// IsZero reports whether p is no period.
func (p Period) IsZero() bool { return p.code == 0 }

// Add returns the period n later. Days are calendar days; [Series.Next] knows business days.
func (p Period) Add(n int) Period { return p.Frequency().Period(p.Index() + n) }

// Compare orders two periods of one frequency.
func (p Period) Compare(q Period) int { return cmp.Compare(p.code, q.code) }

// FirstDay returns the day on which the period begins.
func (p Period) FirstDay() Date {
	if p.Frequency() == Daily {
		return Date(p.Index())
	}
	months := p.Index() * (12 / p.Frequency().PerYear())
	return NewDate(months/12, months%12+1, 1)
}

// LastDay returns the day on which the period ends.
func (p Period) LastDay() Date { return p.Add(1).FirstDay() - 1 }

func (p Period) String() string {
	i := p.Index()
	switch p.Frequency() {
	case Annual:
		return strconv.Itoa(i)
	case Quarterly:
		return fmt.Sprintf("%dQ%d", i/4, i%4+1)
	case Monthly:
		return fmt.Sprintf("%d-%02d", i/12, i%12+1)
	case Daily:
		return Date(i).String()
	}
	return ""
}
