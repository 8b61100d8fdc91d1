package notation_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/vindima/vindima/ingest/internal/notation"
	"github.com/vindima/vindima/series"
)

var labels = map[string][]string{
	"1996":       {"1996", "1996.0", "1996*", "jan/1996 a dez/1996"},
	"1996Q1":     {"1996q1", "1996:Q1", "1996-Q1", "1996 T1", "1996.I", "I/1996", "1° Trim.1996", "1º trimestre 1996", "1T96", "Q1 1996", "96Q1", "1st quarter 1996", "jan/1996 a mar/1996"},
	"2012-03":    {"março 2012", "MARCO DE 2012", "mar/12", "Mar-2012", "2012 Mar", "2012M3", "03/2012", "2012.03", "2012:03", "201203", "jan-fev-mar 2012", "mar/2012 (1)"},
	"2020-02-13": {"13/02/2020", "2/13/2020", "13.02.20", "20200213", "2020/2/13", "13 de fevereiro de 2020", "13-Feb-20", "Feb 13, 2020", "2020-02-13T00:00:00-03:00", "1581552000000"},
	"":           {"", "-2015", "2015Q5", "2015-13", "31/02/2020", "1.234", "Total", "2015 a 2016", "fev/2017 a abr/2017", "12345", "Fonte: 2020", "1º semestre 2020", "99999999"},
}

func TestLabels(t *testing.T) {
	for want, cells := range labels {
		for _, cell := range cells {
			label, ok := notation.ParseLabel(cell, 2026)
			if got := label.Rough(0).String(); got != want || ok != (want != "") {
				t.Errorf("%q is %q (%v), want %q", cell, got, ok, want)
			}
		}
	}
}

func TestNumbers(t *testing.T) {
	for cell, want := range map[string]notation.Number{
		"1234": {Value: 1234}, "-0,5": {Value: -0.5, Mark: ','}, "−1.5e3": {Value: -1500, Mark: '.'}, "0.123": {Value: 0.123, Mark: '.'},
		"1.234": {Value: 1.234, Mark: '.', Doubtful: true}, "1.234.567": {Value: 1234567, Mark: ','}, "1,234.5": {Value: 1234.5, Mark: '.'},
		"1 234,567": {Value: 1234.567, Mark: ','},
	} {
		if got, err := notation.ParseNumber(cell); got != want || err != nil {
			t.Errorf("%q is %+v, %v; want %+v", cell, got, err, want)
		}
	}
	for _, cell := range []string{"NaN", "Inf", "0x10", "1e999", "1.23.4", "12,34.5", "1 2", "5%", "#DIV/0!", "1_000"} {
		if got, err := notation.ParseNumber(cell); err == nil {
			t.Errorf("%q is %+v, want an error", cell, got)
		}
	}
}

// Whatever is read as a period is one that Vindima can write and read back.
func FuzzLabel(f *testing.F) {
	for _, cells := range labels {
		for _, cell := range cells {
			f.Add(cell, "01/02/2020")
		}
	}
	f.Fuzz(func(t *testing.T, one, other string) {
		var column []notation.Label
		for _, cell := range []string{one, other} {
			if label, ok := notation.ParseLabel(cell, 2026); ok {
				column = append(column, label)
			}
		}
		reading, err := notation.Reading{Order: notation.DayFirst}.Settle(column)
		if err != nil {
			return
		}
		for _, p := range reading.Periods(column) {
			if again, err := series.ParsePeriod(p.String()); err != nil || again != p {
				t.Fatalf("%q and %q give %q", one, other, p)
			}
		}
	})
}

// A number is its own digits, with the mark that it reports.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1.234", "-1.234,5", "1,234,567.8", "1e-3", "1 234", "..."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		n, err := notation.ParseNumber(cell)
		if err != nil || notation.Missing(cell) {
			return
		}
		plain := strings.NewReplacer(" ", "", "−", "-", "–", "-", string(n.Mark.Other()), "", ",", ".").Replace(cell)
		if want, err := strconv.ParseFloat(plain, 64); err != nil || want != n.Value || math.IsInf(want, 0) {
			t.Fatalf("%q is %+v", cell, n)
		}
	})
}
