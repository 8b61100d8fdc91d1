package series

import "time"

// IsBusinessDay reports whether Brazil's banks open on d: a weekday that is not
// a national bank holiday. Local and exchange-only closures are not holidays.
func (d Date) IsBusinessDay() bool {
	if w := d.Weekday(); w == time.Saturday || w == time.Sunday {
		return false
	}
	year, month, day := d.Civil()
	switch month*100 + day {
	case 101, 421, 501, 907, 1012, 1102, 1115, 1225:
		return false
	case 1120: // Black Consciousness Day
		return year < 2024
	}
	switch d - Easter(year) {
	case -48, -47, -2, 60: // Carnival, Good Friday, Corpus Christi
		return false
	case -3: // banks closed on Holy Thursday through 1999
		return year > 1999
	}
	return true
}

// Easter returns Easter Sunday, by the anonymous Gregorian computus of 1876 in its usual letters.
func Easter(year int) Date {
	a, b, c := year%19, year/100, year%100
	g := (b - (b+8)/25 + 1) / 3
	h := (19*a + b - b/4 - g + 15) % 30
	l := (32 + 2*(b%4) + 2*(c/4) - h - c%4) % 7
	m := (a + 11*h + 22*l) / 451
	return NewDate(year, 3, 22+h+l-7*m)
}
