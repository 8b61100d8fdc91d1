package files_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// readAnything checks that content gives releases that the store would take, or an error that names the file.
func readAnything(t testkit.T, content string, flags uint8) {
	options := files.Options{DayFirst: flags&1 != 0, VintageRows: flags&2 != 0, Frequency: series.Frequency(flags >> 2 & 7 % 5), MixedFrequencies: flags&32 != 0}
	if flags&64 != 0 {
		options.Column = "a"
	}
	file, err := read("x.csv", content, options)
	if err != nil {
		testkit.Fails(t, err, "x.csv")
	}
	for i, r := range file.Releases {
		if r.Name == "" || r.Series.Len() == 0 || i > 0 && r.Name == file.Releases[i-1].Name && r.Vintage <= file.Releases[i-1].Vintage {
			t.Fatalf("the store would refuse %s", describe(file.Releases))
		}
		if _, err := series.ParsePeriod(r.Series.Last().String()); err != nil {
			t.Fatalf("%v", err)
		}
	}
}

var seeds = []string{
	"series;period;vintage;value\na;2020Q1;2020-06;1.234,5\na;2020Q2;2020-09;2", "period;2020-05-29;G_20200901\n2019Q4;1;2\n2020Q1;;3",
	"Tabela 1 - x\nVariável - y\n;2019;2020\n;I;II\na;-;2\nFonte", "Ano;Mês;a\n2019;12;1\n;jan;2", "Data;jan/2017 a mar/2017\n11/11/2016;1\n18/11/2016;1",
	"date;G;realtime_start;realtime_end\n2019-01-01;1;2020-01-01;2020-02-01\n2019-04-01;.;2020-01-05;", "series;vintage;2019Q4;2020Q1\na;2020-05;1;2",
	"Indicador;Data;DataReferencia;Mediana;baseCalculo\nx;2020-01-03;2/2020;1;0", "Ano;Jan;Fev;Mar;Abr\n2019;1;2;3;4",
	"Período;A;;b\n;Total;a\n2019;9;9;9\n2020.I;1;2;3", "Variável;Unidade de Medida;Mês;Valor\na;Número-índice;201904;-",
}

func FuzzLayouts(f *testing.F) {
	for _, seed := range append([]string{`{"a":{"2020Q1":1},"b":[[1]]}`, `[{"data":"01/01/2020","valor":"1"}]`}, seeds...) {
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, content string, flags uint8) { readAnything(t, content, flags) })
}

// Changing bytes seldom makes another heading or date, so this swaps whole cells and rows among the seeds.
func TestMangledTables(t *testing.T) {
	rows := strings.Split(strings.Join(seeds, "\n"), "\n")
	cells := strings.Split(strings.Join(rows, ";"), ";")
	testkit.Check(t, func(t *rapid.T) {
		table := strings.Split(rapid.SampledFrom(seeds).Draw(t, "seed"), "\n")
		for range rapid.IntRange(1, 5).Draw(t, "changes") {
			i := rapid.IntRange(0, len(table)-1).Draw(t, "row")
			row := strings.Split(table[i], ";")
			switch j := rapid.IntRange(0, len(row)-1).Draw(t, "column"); rapid.IntRange(0, 4).Draw(t, "change") {
			case 0:
				table = append(table[:i+1], table[i:]...)
				row = []string{rapid.SampledFrom(rows).Draw(t, "new row")}
			case 1:
				row = row[:j]
			case 2:
				row = append(row[:j+1], row[j:]...)
				fallthrough
			default:
				row[j] = rapid.SampledFrom(cells).Draw(t, "cell")
			}
			table[i] = strings.Join(row, ";")
		}
		readAnything(t, strings.Join(table, "\n"), rapid.SampledFrom([]uint8{0, 0, 1, 2, 12, 33, 65}).Draw(t, "flags"))
	})
}
