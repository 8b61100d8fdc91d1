package locale

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

func TestEveryTextOfThePagesIsTranslated(t *testing.T) {
	call, verb := regexp.MustCompile(`(?:\b[pl]\.|report\.|\{\{\.)(Words?|Text)[( ]"([^"]*)"`), regexp.MustCompile(`%[ds%]`)
	found := 0
	for _, file := range slices.Concat(testkit.Must(filepath.Glob("../../*.go")), testkit.Must(filepath.Glob("../../assets/*.html"))) {
		for _, match := range call.FindAllStringSubmatch(string(testkit.Must(os.ReadFile(file))), -1) {
			for text := range strings.SplitSeq(match[2], "|") {
				if found++; portuguese[text] == "" || match[1] == "Text" && !slices.Equal(verb.FindAllString(text, -1), verb.FindAllString(portuguese[text], -1)) {
					t.Errorf("%s: %q is %q", file, text, portuguese[text])
				}
			}
		}
	}
	if found < 150 {
		t.Errorf("found only %d texts", found)
	}
}

func TestNumbersAndDates(t *testing.T) {
	for _, l := range []Locale{English, Portuguese} {
		got := []string{l.Date(testkit.Day("2015-03-01")), l.Period(testkit.Period("2015Q1")), l.Period(testkit.Period("2015-03")), l.Number(-0.0001, 3), l.Number(3e9, 3)}
		for _, v := range []float64{-1.23456, 0.00123456, 123456.7, 1.5e-9} {
			got = append(got, l.Number(v, Decimals(v)))
		}
		want := "2015-03-01 2015Q1 2015-03 0.000 3.00e+09 -1.235 0.00123 123457 1.50e-09"
		if l == Portuguese {
			want = "01/03/2015 2015T1 03/2015 0,000 3,00e+09 -1,235 0,00123 123457 1,50e-09"
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %q", got)
		}
	}
}
