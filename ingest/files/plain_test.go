package files_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/testkit"
)

// readPlain returns the releases of a file, and then its warnings.
func readPlain(text string, options files.Options) (string, error) {
	file, err := read("f.csv", text, options)
	return strings.Join(append([]string{describe(file.Releases)}, file.Warnings...), "; "), err
}

func TestPlainFileAsSavedReadsAsACleanOne(t *testing.T) {
	const clean = "series,period,vintage,value\npreço,2020Q1,2020-05-29,1234.5\npreço,2020Q2,2020-09,-2.125\npreço,2020Q1,2020-09,1000\n"
	const want = "preço@2020-05-29 2020Q1=1234.5; preço@2020-09-30 2020Q1=1000 2020Q2=-2.125"
	semicolons := strings.NewReplacer(",", ";", ".", ",").Replace(clean)
	for name, text := range map[string]string{
		"clean":            clean,
		"BOM and CRLF":     "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16":           testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
		"UTF-16, no BOM":   testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)),
		"decomposed":       strings.ReplaceAll(clean, "ç", "c\u0327"),
		"tabs":             strings.ReplaceAll(clean, ",", "\t"),
		"decimal commas":   semicolons,
		"thousands":        strings.NewReplacer("1234", "1.234", "1000", "1.000").Replace(semicolons),
		"title and blanks": "Prices \"raw,,\n\n" + strings.ReplaceAll(clean, "\n", ",\n,,,\n"),
		"spaces and case":  strings.NewReplacer(",", " , ", "period", "PERIOD").Replace(clean),
		"repeats and gaps": clean + "preço,2020Q1,2020Q3,1e3\npreço,2020Q3,2020-09,\npreço,2020Q4,2020-09,NA",
		"row numbers": `"","value","vintage","period","series","unit"` + "\n" +
			`"1","1,234.5",2020-05-29,2020Q1,preço,R$` + "\n" + `"2","1,000",2020-09,2020Q1,preço,R$` + "\n" + `"3",-2.125,2020-09,2020Q2,preço,R$`,
	} {
		if got, err := readPlain(text, files.Options{}); err != nil || got != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestOptionsOnAPlainFile(t *testing.T) {
	const two = "series,period,value\na,2020,1.234\nb,nonsense,2\n"
	for _, c := range []struct {
		text    string
		options files.Options
		want    string
	}{
		{two, files.Options{Only: []string{"a"}}, "a@2021-03-15 2020=1.234"},
		{two, files.Options{Only: []string{"a"}, Series: "z", Vintage: testkit.Period("2021-03")}, "z@2021-03-31 2020=1.234; f.csv: a vintage of a counts from 2021-03-31, the last day of its label, and is in no view until then"},
		{"series,period,value\npre\xe7o\xa0m\xe9dio,2020,1\npreço médio,2021,2\n", files.Options{},
			`preço médio@2021-03-15 2020=1 2021=2; f.csv:2: "preço médio" is not UTF-8 and is read as Windows-1252; if it looks wrong, save the file as UTF-8`},
		{"period;value\n2020;1.234\n", files.Options{Series: "z", Decimal: ','}, "z@2021-03-15 2020=1234"},
		{"series,period,value\n'=a,2020,1\nb,2020,\n", files.Options{}, "=a@2021-03-15 2020=1; f.csv: vintage 2021-03-15 of b has no values and is left out"},
	} {
		if got, err := readPlain(c.text, c.options); err != nil || got != c.want {
			t.Errorf("%+v: got %q, %v; want %q", c.options, got, err, c.want)
		}
	}
}

func TestBadPlainFilesAreRefusedWithTheLine(t *testing.T) {
	const start = "series,period,vintage,value\na,2020Q1,2020-06-01,1.5\n"
	for text, want := range map[string]string{
		"":                                       "f.csv:1: there is no header",
		"\x7fELF\x02\x00\x00":                    "not a text file",
		"series,period,vintage,value\n":          "f.csv:1: the file has no values",
		"series,period,vintge,value\n":           `f.csv:1: unknown column "vintge"`,
		"series,period,value,value\n":            "appears twice",
		"period,value\n2020,1\n":                 "--series",
		"series;period;value\na;2020;1.234\n":    `f.csv:2: the value "1.234" may have decimals or thousands`,
		start + "\na,2020Q1,2020-06-01,2\n":      "f.csv:4: two values for a at 2020Q1 in vintage 2020-06-01: 2 here and 1.5 on line 2",
		start + "a,2020Q1,2020-06-01,\n":         "an empty cell here",
		start + "a,2020-04,2020-09-01,2\n":       "f.csv:3: mixed frequencies in a: 2020-04 is monthly, but 2020Q1 on line 2",
		start + "a,2020Q5,2020-06-01,2\n":        `f.csv:3: "2020Q5" is not a period`,
		start + "a,2020Q2,01/06/2020,2\n":        `f.csv:3: the date "01/06/2020" may have the day or the month first`,
		start + "a,2020Q2,,2\n":                  "is not a vintage",
		start + "a,2020Q2,2021-03-16,2\n":        "in the future",
		start + "a,2020Q2,2020-06-01,NaN\n":      "not a finite number",
		start + "a,2020Q2,2020-06-01,1e999\n":    "not a finite number",
		start + "a,2020Q2,2020-06-01,1.2.3\n":    "not a finite number",
		start + "a,2020Q2,2020-06-01,2,5\n":      `f.csv:3: "5" is in no column`,
		start + "a,2020Q2,2020-06-01,\"2,5\"\n":  `another decimal mark than "1.5" on line 2`,
		start + "a,2020Q2,2020-06\n":             "f.csv:3: the row has 3 cells and needs 4",
		start + ",2020Q2,2020-06-01,2\n":         "name \"\" is empty",
		start + "\"a,2020Q2,2020-06-01,2\nb,1\n": "f.csv:3: extraneous or missing",
	} {
		_, err := readPlain(text, files.Options{})
		testkit.Fails(t, err, want)
	}
	_, err := readPlain(start+"b,2020,2020-06-01,1\n", files.Options{Series: "z"})
	testkit.Fails(t, err, "f.csv:3: b is a second series")
	_, err = readPlain(start, files.Options{Vintage: testkit.Period("2020-07")})
	testkit.Fails(t, err, "f.csv:2: the row's vintage is 2020-06-01, but --vintage says 2020-07")
}

func TestOptionsWithNoTodayAreRefused(t *testing.T) {
	_, err := files.Read(files.Input{Name: "f.csv", Content: strings.NewReader("series,period,value\na,2020,1\n")}, files.Options{})
	testkit.Fails(t, err, "f.csv", "Today is not set") // or its vintage would be 1970-01-01
}

func TestWalkerNeedsNoWarn(t *testing.T) {
	dir, visited := t.TempDir(), 0
	for _, name := range []string{"a.csv", "notes.pdf"} {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	if err := (files.Walker{Visit: func(files.Input) error { visited++; return nil }}).Walk(dir); err != nil || visited != 1 {
		t.Errorf("%d files were visited, %v", visited, err)
	}
}
