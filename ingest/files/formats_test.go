package files_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/series"
)

func TestOldWorkbookFromAnotherProgram(t *testing.T) {
	content := string(testkit.Must(os.ReadFile("testdata/workbook.xls")))
	check(t, example{name: "w.xls", content: content, want: "Preço ∑@2021-03-15 2020-01=0.3333333333 2020-02=1.234 2020-03=-1e+300 2020-04=1.099511628e+12; " +
		"compact@2021-03-15 2020-01=-1 2020-02=-0.33 2020-03=1234567.89 2020-04=0.5; text@2021-03-15 2020-01=1234 2020-02=2.5"})
	_, err := read("w.xls", content, files.Options{Sheet: "Dados"})
	testkit.Fails(t, err, `no sheet "Dados"`, `"Notas", "Série"`)
}

// A sheet is its name, and its rows as text, numbers and dates.
type sheet struct {
	name string
	rows [][]any
}

func workbook(from1904 bool, sheets ...sheet) string {
	book := excelize.NewFile()
	testkit.Must(0, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	for _, s := range sheets {
		testkit.Must(book.NewSheet(s.name))
		for i, row := range s.rows {
			testkit.Must(0, book.SetSheetRow(s.name, testkit.Must(excelize.CoordinatesToCellName(2, i+3)), &row))
		}
	}
	return testkit.Must(book.WriteToBuffer()).String()
}

func TestWorkbookCells(t *testing.T) {
	day := func(text string) time.Time { return testkit.Must(time.Parse(time.DateOnly, text)) }
	triangle := sheet{"pib", [][]any{
		{"Revisões do PIB"}, {"period", day("2020-05-29"), day("2020-09-01")}, {day("2019-10-01"), 1.234, "1.234"}, {day("2020-01-01"), "#N/A", "2,5"}, {"Fonte: IBGE"},
	}}
	const want = "pib@2020-05-29 2019Q4=1.234; pib@2020-09-01 2019Q4=1234 2020Q1=2.5"
	one, other := sheet{"SA", [][]any{{"Período", "PIB"}, {"2020.I", 1}, {nil, 99}}}, sheet{"NSA", [][]any{{"Período", "VA", "PIB"}, {"2020.I", 2, 3}}}
	check(t,
		example{name: "w.xlsx", content: workbook(false, triangle), want: want},
		example{name: "misnamed.csv", content: workbook(true, triangle), want: want},
		example{name: "w.xlsx", content: workbook(false, one, other), warning: "numbers with no date",
			want: "NSA - PIB@2021-03-15 2020Q1=3; SA - PIB@2021-03-15 2020Q1=1; VA@2021-03-15 2020Q1=2"},
		example{name: "w.xlsx", content: workbook(false, one, other), options: files.Options{Sheet: "nsa", Column: "pib", Series: "gdp"}, want: "gdp@2021-03-15 2020Q1=3"},
		example{name: "w.xlsx", content: workbook(false, sheet{"2020-05-29", one.rows[:2]}, sheet{"2020-09-01", other.rows}), options: files.Options{Only: []string{"PIB"}},
			want: "PIB@2020-05-29 2020Q1=1; PIB@2020-09-01 2020Q1=3"},
		example{name: "i.xlsx", content: workbook(false, sheet{"Séries", [][]any{{"Data", "Taxa - X12_Y12"}, {1985.09, 1}, {1985.10, 2}}}), want: "X12_Y12@2021-03-15 1985-09=1 1985-10=2"},
	)
	for want, content := range map[string]string{
		"is a second series":               workbook(false, one, other),
		"w.xlsx[SA]:5: the row has values": workbook(false, sheet{"SA", append(one.rows, []any{"2020.III", 1})}),
		`the value "true"`:                 workbook(false, sheet{"SA", append(one.rows[:2:2], []any{"2020.III", true})}),
		"were not out yet":                 workbook(false, sheet{"2020Q1", one.rows[:2]}, sheet{"2020Q2", [][]any{{"Período", "PIB"}, {"2020.II", 1}}}),
	} {
		_, err := read("w.xlsx", content, files.Options{Column: "PIB", Series: "gdp"})
		testkit.Fails(t, err, want)
	}
}

func TestArrowTypes(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "series", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}},
		{Name: "period", Type: arrow.FixedWidthTypes.Date32},
		{Name: "vintage", Type: &arrow.TimestampType{Unit: arrow.Second, TimeZone: "America/Sao_Paulo"}},
		{Name: "value", Type: arrow.PrimitiveTypes.Float32},
	}, nil)
	b := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	for i, value := range []float32{0.1, float32(math.NaN()), 3} {
		testkit.Must(0, b.Field(0).AppendValueFromString("x"))
		b.Field(1).(*array.Date32Builder).Append(arrow.Date32(series.NewDate(2020, 1+i, 1)))
		b.Field(2).(*array.TimestampBuilder).Append(arrow.Timestamp(time.Date(2020, 6, 2, 1, 0, 0, 0, time.UTC).Unix()))
		b.Field(3).(*array.Float32Builder).Append(value)
	}
	var stream bytes.Buffer
	w := ipc.NewWriter(&stream, ipc.WithSchema(schema))
	testkit.Must(0, w.Write(b.NewRecord()))
	testkit.Must(0, w.Close())
	check(t, example{name: "x.arrows", content: stream.String(), want: "x@2020-06-01 2020-01=0.1 2020-03=3"})
}

var writers = map[string]func(publish.Table, io.Writer) error{
	"csv":     publish.Table.WriteCSV,
	"parquet": func(t publish.Table, w io.Writer) error { return t.WriteParquet(w, "series", "period", "vintage") },
	"arrow":   func(t publish.Table, w io.Writer) error { return t.WriteArrow(w, "series", "period", "vintage") },
}

func exported(format string, releases []series.Release) string {
	var out strings.Builder
	testkit.Must(0, writers[format](publish.ReleaseTable(slices.Values(releases)), &out))
	return out.String()
}

func TestExportReadsBackToTheBit(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var releases []series.Release
		names := []string{"'=x", "-", "1848", "2020Q1", "=1+1", "Fonte", "NA", "a  b", `a,"b";c`, "preço", "total", "value"}
		for _, name := range slices.DeleteFunc(names, func(name string) bool { return name != "value" && rapid.Bool().Draw(t, name) }) {
			frequency := series.Frequency(rapid.IntRange(1, 4).Draw(t, "frequency"))
			for _, vintage := range []string{"2020-01-01", "2020-02-01", "2021-03-31"}[rapid.IntRange(0, 2).Draw(t, "first"):] {
				var periods []series.Period
				values := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(-1e300, 1e300), rapid.SampledFrom([]float64{1.234, 2020, 201501})), 1, 5).Draw(t, "values")
				for month := 1; len(periods) < len(values); month += rapid.SampledFrom([]int{1, 3, 12}).Draw(t, "step") {
					periods = slices.Compact(append(periods, frequency.PeriodOf(series.NewDate(2000, month, 1))))
				}
				releases = append(releases, series.Release{Name: name, Vintage: testkit.Day(vintage), Series: series.New(periods, values)})
			}
		}
		for format := range writers {
			file, err := read("x", exported(format, releases), files.Options{})
			if err != nil || !slices.EqualFunc(file.Releases, releases, func(a, b series.Release) bool {
				return a.Name == b.Name && a.Vintage == b.Vintage && a.Series.Equal(b.Series)
			}) {
				t.Fatalf("%s: got %s, %v\nwant %s", format, describe(file.Releases), err, describe(releases))
			}
		}
	})
}

func TestFileCutShortIsRefused(t *testing.T) {
	releases := []series.Release{{Name: "x", Vintage: testkit.Day("2020-06-01"), Series: testkit.Series("2020Q1", 1, 2, 3)}}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	testkit.Must(io.WriteString(w, exported("csv", releases)))
	testkit.Must(0, w.Close())
	for _, whole := range []string{
		exported("parquet", releases), exported("arrow", releases), packed.String(), string(testkit.Must(os.ReadFile("testdata/workbook.xls"))),
		workbook(false, sheet{"a", [][]any{{"date", "x"}, {"2020Q1", 1}}}),
	} {
		testkit.Must(read("x", whole, files.Options{}))
		for size := 9; size < len(whole)-len(whole)/20; size += len(whole) / 37 {
			_, err := read("cut", whole[:size], files.Options{})
			testkit.Fails(t, err, "cut")
		}
	}
}

func zipOf(t *testing.T, members ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for member := range slices.Chunk(members, 2) {
		testkit.Must(io.WriteString(testkit.Must(w.Create(member[0])), member[1]))
	}
	testkit.Must(0, w.Close())
	path := filepath.Join(t.TempDir(), "v.zip")
	return testkit.Must(path, os.WriteFile(path, packed.Bytes(), 0o600))
}

func TestZip(t *testing.T) {
	var releases []series.Release
	var warnings []string
	walker := files.Walker{Warn: func(text string) { warnings = append(warnings, text) }, Visit: func(in files.Input) error {
		file, err := files.Read(in, files.Options{Today: testkit.Day("2021-03-15")})
		releases = append(releases, file.Releases...)
		return err
	}}
	err := walker.Walk(zipOf(t, `b\2020-09-01\x.csv`, "date,x\n2020Q1,2\n", "../a/x_2020-06-01.csv", "date,x\n2020Q1,1\n", "README.txt", "words", "__MACOSX/._x.csv", "\x00", "gdp.rda", "RDX3"))
	if got := describe(releases); err != nil || got != "x@2020-06-01 2020Q1=1; x@2020-09-01 2020Q1=2" || len(warnings) != 2 {
		t.Errorf("got %s, %v, and the warnings %q", got, err, warnings)
	}
	testkit.Fails(t, walker.Walk(zipOf(t, "README.txt", "words")), "holds no file that can be read")
	testkit.Fails(t, walker.Walk(zipOf(t, "in.zip", string(testkit.Must(os.ReadFile(zipOf(t, "x.csv", "")))))), "v.zip/in.zip", "unpacked first")

	blanks := strings.Repeat("\n", 65<<20)
	testkit.Fails(t, walker.Walk(zipOf(t, "x.csv", blanks)), "v.zip: it unpacks to more than the limit of 200 times")
	testkit.Fails(t, walker.Walk(zipOf(t, "[Content_Types].xml", blanks)), "v.zip: it unpacks to more than the limit of 200 times")

	huge := testkit.Must(os.Create(filepath.Join(t.TempDir(), "huge.csv")))
	defer huge.Close()
	testkit.Must(0, huge.Truncate(5<<30)) // which takes no space
	testkit.Fails(t, walker.Walk(huge.Name()), "more than the limit of 4096 MiB")
}
