package files_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/vindima/vindima/ingest/files"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// All figures here are invented.

func describe(releases []series.Release) string {
	var all []string
	for _, r := range releases {
		all = append(all, fmt.Sprintf("%s@%s %s", r.Name, r.Vintage, testkit.Format(r.Series)))
	}
	return strings.Join(all, "; ")
}

func read(name, content string, options files.Options) (files.File, error) {
	options.Today = testkit.Day("2021-03-15")
	return files.Read(files.Input{Name: name, Path: name, Content: strings.NewReader(content)}, options)
}

type example struct {
	name, content string
	options       files.Options
	want          string
	warning       string
}

func check(t *testing.T, examples ...example) {
	t.Helper()
	for _, e := range examples {
		file, err := read(e.name, e.content, e.options)
		if got := describe(file.Releases); err != nil || got != e.want {
			t.Errorf("%s with\n%.300s\ngot  %s, %v\nwant %s", e.name, e.content, got, err, e.want)
		}
		if warnings := strings.Join(file.Warnings, "\n"); !strings.Contains(warnings, e.warning) {
			t.Errorf("%s with\n%.300s\nwarns %q, want %q", e.name, e.content, warnings, e.warning)
		}
	}
}

// savings returns a table, written with commas and dots, as people's programs would save it.
func savings(clean string) []string {
	corner, rest, _ := strings.Cut(clean, ",")
	brazilian := strings.NewReplacer(",", ";", ".5", ",5").Replace(clean)
	return []string{
		clean, brazilian, strings.ToUpper(corner) + "," + rest,
		strings.ReplaceAll(clean, ",", "\t"),
		"\uFEFF" + strings.ReplaceAll(brazilian, "\n", " ;\r\n;;\r\n"),
		testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(brazilian)),
		testkit.Must(charmap.Windows1252.NewEncoder().String("Produção \"real\", em R$\n2020\n\n" + brazilian + "Fonte: IBGE, 2021.\n(1) Dados preliminares\n")),
		strings.NewReplacer(",,", ",#N/A,", ",\n", ",...\n").Replace(clean),
		strings.NewReplacer(";;", ";-;", ";\n", ";X\n").Replace(brazilian),
	}
}

func TestEveryLayoutOfOneHistoryAsSaved(t *testing.T) {
	const want = "pib@2020-05-29 2019Q4=1000.5 2020Q1=990; pib@2020-09-01 2019Q4=1001 2020Q1=-2.5 2020Q2=900"
	for _, clean := range []string{
		"series,period,vintage,value\npib,2019Q4,2020-05-29,1000.5\npib,2020Q1,2020-05-29,990\npib,2019Q4,2020-09-01,1001\npib,2020Q1,2020-09-01,-2.5\npib,2020Q2,2020-09-01,900\n",
		"Safra,Trimestre,Valor\n29/05/2020,4º trim. 2019,1000.5\n29/05/2020,1T20,990\n01/09/2020,2019.IV,1001\n01/09/2020,2020 T1,-2.5\n01/09/2020,segundo trimestre de 2020,900\n",
		"time,pub_date,value,id\n2019-10-01,2020-05-29,1000.5,pib\n2020-01-01,2020-05-29,990,pib\n2019-10-01,2020-09-01,1001,pib\n2020-01-01,2020-09-01,-2.5,pib\n2020-04-01,2020-09-01,900,pib\n",
		"period,vintage,pib\n2019Q4,2020-05-29,1000.5\n2020Q1,2020-05-29,990\n2019Q4,2020-09-01,1001\n2020Q1,2020-09-01,-2.5\n2020Q2,2020-09-01,900\n",
		"period,2020-05-29,2020-09-01\n2019Q4,1000.5,1001\n2020Q1,990,-2.5\n2020Q2,,900\n",
		",01/09/2020,29/05/2020\n30/06/2020,900,\n31/03/2020,-2.5,990\n31/12/2019,1001,1000.5\n",
		"vintage,2019Q4,2020Q1,2020Q2\n2020-05-29,1000.5,990,\n2020-09-01,1001,-2.5,900\n",
		"Data,2019Q4,2020Q1,2020Q2\n29/05/2020,1000.5,990,\n01/09/2020,1001,-2.5,900\n",
		"series,vintage,2019Q4,2020Q1,2020Q2\npib,2020-05-29,1000.5,990,\npib,2020-09-01,1001,-2.5,900\n",
		"series,period,v2020-05-29,v2020-09-01\npib,2019Q4,1000.5,1001\npib,2020Q1,990,-2.5\npib,2020Q2,,900\n",
		"observation_date,pib_20200529,pib_20200901\n2019-10-01,1000.5,1001\n2020-01-01,990,-2.5\n2020-04-01,,900\n",
		"date,pib,realtime_start_date,realtime_end_date\n2019-10-01,1000.5,2020-05-29,2020-08-31\n2019-10-01,1001,2020-09-01,\n" +
			"2020-01-01,990,2020-05-29,2020-08-31\n2020-01-01,-2.5,2020-09-01,9999-12-31\n2020-04-01,900,2020-09-01,\n",
	} {
		for _, saved := range savings(clean) {
			check(t, example{name: "pib.csv", content: saved, want: want})
		}
	}
}

func TestEveryLayoutOfOneSnapshotAsSaved(t *testing.T) {
	const want = "a@2021-03-15 2019-12=1000.5 2020-01=2; b@2021-03-15 2020-01=-3"
	for _, clean := range []string{
		"Mês,a,b\ndez/19,1000.5,\nJANEIRO 2020,2,-3\n",
		"date,a,b\n12/31/2019,1000.5,\n1/31/2020 00:00:00,2,-3\n",
		"data,a,b\n01/12/2019,1000.5,\n01/01/2020,2,-3\n",
		"sasdate,a,b\nTransform:,5,2\n12/1/2019,1000.5,\n1/1/2020,2,-3\n",
		",Data,a,b\n1,2019M12,1000.5,\n2,2020m1,2,-3\n",
		"Ano,Mês,a,b\n2019,12,1000.5,\n2020,1,2,-3\n",
		"Ano,Mês,Variável,Valor\n2019,dez,a,1000.5\n2020,jan,a,2\n,jan,b,-3\n",
		"Data,a,b\n,%,R$\n201912,1000.5,\n202001,2,-3\n",
		"Local,dezembro 2019,janeiro 2020\na,1000.5,2\nb,,-3\n",
		",2019,2020\n,dez,jan\na,1000.5,2\nb,,-3\n",
		"Data,a,b\n2019-12,1000.5,\nData,a,b\n2020-01,2,-3\nTotal,1002.5,-3\n",
	} {
		for _, saved := range savings(clean) {
			check(t, example{name: "x.csv", content: saved, want: want})
		}
	}
	for _, content := range []string{
		`[{"period":"2019-12","a":1000.5},{"b":"-3","a":2,"period":"2020-01"}]`,
		`{"period":"2019-12","a":1000.5,"b":null}` + "\n" + `{"period":"2020-01","a":2,"b":-3}`,
		`{"a":{"1575158400000":1000.5,"1577836800000":2},"b":{"1577836800000":-3}}`,
		`{"date":["2019-12-01","2020-01-01"],"a":[1000.5,2],"b":[null,-3]}`,
		`{"columns":["date","a","b"],"data":[["2019-12",1000.5,null],["2020-01",2,-3]]}`,
		`{"value":[{"SERCODIGO":"a","VALDATA":"2019-12-01T00:00:00-02:00","VALVALOR":1000.5},{"SERCODIGO":"a","VALDATA":"2020-01-01T00:00:00-03:00","VALVALOR":2},
			{"SERCODIGO":"b","VALDATA":"2019-12-01T00:00:00-02:00","VALVALOR":null},{"SERCODIGO":"b","VALDATA":"2020-01-01T00:00:00-03:00","VALVALOR":-3}]}`,
	} {
		check(t, example{name: "x.json", content: content, want: want})
	}
}

func TestPublishersConventions(t *testing.T) {
	const legend = "Fonte: IBGE\nNotas\n1 - Dados de 2019; ver 2020\nLegenda\nSímbolo;Significado\n-;\"Zero.\nEx: nada\"\n0;Zero arredondado\nX;Inibido\n...;Falta\n"
	const sidra = "Tabela 1 - Preços\nVariável - Variação (%)\nBrasil;Mês\n;janeiro 2020;fevereiro 2020\nBrasil;-;1,234\nFonte: IBGE\n\n" +
		"Tabela 1 - Preços\nVariável - Número-índice\nBrasil;Mês\n;janeiro 2020;fevereiro 2020\nBrasil;-;100\nFonte: IBGE\nLegenda\n-;Zero absoluto\n"
	check(t,
		example{name: "s.csv", content: sidra, warning: "read as zero",
			want: "Número-índice - Brasil@2021-03-15 2020-02=100; Variação (%) - Brasil@2021-03-15 2020-01=0 2020-02=1.234"},
		example{name: "s.csv", content: sidra, options: files.Options{Column: "numero indice", Series: "p"}, want: "p@2021-03-15 2020-02=100"},
		example{name: "s.csv", content: "Tabela 1 - PIB\nTrimestre;Setores\n;PIB\n1º trimestre 2020;1\n" + legend, want: "PIB@2021-03-15 2020Q1=1"},
		example{name: "s.csv", content: "Tabela 1 - PNAD\nNível;Cód.;Local;Taxa;;Pessoas\nNível;Cód.;Local;nov-dez-jan 2020;dez-jan-fev 2020;nov-dez-jan 2020\nBR;1;Brasil;1;2;3\n" + legend,
			want: "Brasil - Pessoas@2021-03-15 2020-01=3; Brasil - Taxa@2021-03-15 2020-01=1 2020-02=2"},
		example{name: "STP-20200312091217949.csv", content: "Data;12 - Taxa - %;13 - Saldo\n01/02/2020;-;1.234 \n01/03/2020;1;2\nFonte;BCB;BCB\n",
			options: files.Options{Only: []string{"13"}}, want: "13@2020-03-12 2020-02=1234", warning: "2020-03 had not ended"},
		example{name: "bcdata.sgs.433.csv", content: "\"data\";\"valor\"\n\"01/02/2020\";\"1,234\"\n\"01/03/2020\";\"2\"\n", want: "433@2021-03-15 2020-02=1.234 2020-03=2"},
		example{name: "ipeadata[02-03-2021-01-20].csv", content: "Data;Taxa - (%) - Fonte - AB12_CD12;\n1985.09;1;\n1985.1;2;\n1985.11;3;\n",
			want: "AB12_CD12@2021-03-02 1985-09=1 1985-10=2 1985-11=3"},
		example{name: "m1.csv", content: "DATE,M199M12,M100M1\n1999:10,1,1.5\n1999:11,#N/A,2\n", want: "M1@1999-12-31 1999-10=1; M1@2000-01-31 1999-10=1.5 1999-11=2"},
		example{name: "FRED-QD_2020m05.csv", content: "sasdate,G\nfactors,1\ntransform,5\n9/1/2019,1\n12/1/2019,2\n3/1/2020,3\n", want: "G@2020-05-31 2019Q3=1 2019Q4=2 2020Q1=3"},
		// A value that is withdrawn and returns.
		example{name: "GDP_all.json", want: "GDP@2020-01-10 2018=1 2019=2; GDP@2020-02-01 2019=2; GDP@2020-03-01 2018=3 2019=2", content: `{"count":3,"observations":[
			{"realtime_start":"2020-01-10","realtime_end":"2020-01-31","date":"2018-01-01","value":"1"},
			{"realtime_start":"2020-03-01","realtime_end":"9999-12-31","date":"2018-01-01","value":"3"},
			{"realtime_start":"2020-01-10","realtime_end":"9999-12-31","date":"2019-01-01","value":"2"}]}`},
		example{name: "GDP_all.csv", content: "realtime_start,date,value\n2020-01-10,2017,1\n2020-01-10,2018,2\n2020-02-01,2018,3\n2020-03-01,2017,.\n2020-03-01,2019,4\n",
			want: "GDP@2020-01-10 2017=1 2018=2; GDP@2020-02-01 2017=1 2018=3; GDP@2020-03-01 2018=3 2019=4"},
		example{name: "new.csv", content: "date,G_20180110,G_20190110,G_20200110\n2015,1,,\n2016,2,,\n2017,3,,\n2018,,4,\n2019,,,5\n", warning: "only what changed",
			want: "G@2018-01-10 2015=1 2016=2 2017=3; G@2019-01-10 2018=4; G@2020-01-10 2019=5"},
		// Carnival delays the publication, and the survey of the running week is not public.
		example{name: "f.csv", content: "IPCA - variação % - Mediana\nData;fev/2020;mar/2020\n20/02/2020;0,1;0,2\n21/02/2020; ;0,3\n15/03/2021; ;9\n",
			want: "IPCA@2020-02-26 2020-03=0.3", warning: "not published until 2021-03-22"},
		example{name: "f.csv", content: "Indicador,Data,DataReferencia,Media,Mediana,baseCalculo\nPIB,2020-01-03,2/2020,\"1,5\",\"1,25\",0\nPIB,2020-01-03,2/2020,7,8,1\n",
			options: files.Options{Column: "media"}, want: "PIB@2020-01-06 2020Q2=1.5"},
		example{name: "o.csv", content: "REF_AREA,FREQ,MEASURE,Measure,EDITION,TIME_PERIOD,OBS_VALUE\nBRA,Q,GDP,Volume,202006,2020-Q1,1\n", want: "BRA - Q - GDP@2020-06-30 2020Q1=1"},
		example{name: "ipca.csv", content: "Ano;Jan;Fev;Mar;Abr;No ano\n2019;1;2;3;4;10\n2020;5;;;;5\n", want: "ipca@2021-03-15 2019-01=1 2019-02=2 2019-03=3 2019-04=4 2020-01=5"},
		example{name: "c.csv", content: "Período;INDÚSTRIA;;PIB\n;Extrativa;Total;\n2019;9;9;9\n2020.I;1;2;3\n", options: files.Options{Only: []string{"industria total", "pib"}},
			want: "INDÚSTRIA - Total@2021-03-15 2020Q1=2; PIB@2021-03-15 2020Q1=3"},
		example{name: "c.csv", content: "Data;a;b\n2020Q1;1;2\n2020Q2;3", want: "a@2021-03-15 2020Q1=1 2020Q2=3; b@2021-03-15 2020Q1=2", warning: "line 3 has fewer cells"},
		example{name: "c.csv", content: "series,period,value\n,,(R$)\na,2020Q1,1\n,,(R$)\na,2020Q2,2\nTotal,,3\n", want: "a@2021-03-15 2020Q1=1 2020Q2=2"},
		example{name: "c.csv", content: "Data;a;b\n2020Q1;1;2\n;b;a\n2020Q2;4;3\n", want: "a@2021-03-15 2020Q1=1 2020Q2=3; b@2021-03-15 2020Q1=2 2020Q2=4"},
		example{name: "c.json", content: "[{\"date\":\"2020Q1\",\"s\xe9rie\":1}]", want: "série@2021-03-15 2020Q1=1", warning: "Windows-1252"},
		example{name: "g.csv", content: "period,2020Q1,2020Q2\n2019Q4,1,1\n2020Q1,2,2\n2020Q2,,3\n", warning: "models will see the future",
			want: "g@2020-03-31 2019Q4=1 2020Q1=2; g@2020-06-30 2019Q4=1 2020Q1=2 2020Q2=3"},
		example{name: "c.csv", content: "Data;a;a\n2020Q1;1;2\n", options: files.Options{Column: "C"}, want: "a (column C)@2021-03-15 2020Q1=2", warning: "repeated"},
		example{name: "c.csv", content: "Data;a;Data;b\n2020Q1;1;2019Q1;2\n", want: "a@2021-03-15 2020Q1=1", warning: "from C on have dates of their own"},
	)
}

func TestVintageInTheName(t *testing.T) {
	for name, want := range map[string]string{
		"gdp_2020-05-29.csv": "gdp@2020-05-29", "20200529 gdp.txt": "gdp@2020-05-29", "gdp-29.05.2020.csv": "gdp@2020-05-29", "gdp_2020-05-29T18-30-00.csv": "gdp@2020-05-29",
		"gdp_202005.csv": "gdp@2020-05-31", "gdp maio 2020.csv": "gdp@2020-05-31", "gdp2020Q2.csv": "gdp@2020-06-30", "v/2020-05-29/gdp.csv": "gdp@2020-05-29",
		"tabela1737.csv": "tabela1737@2021-03-15", "gdp_3T19.csv": "gdp_3T19@2021-03-15", "gdp_2020.csv": "gdp_2020@2021-03-15",
	} {
		check(t, example{name: name, content: "date,value\n2020Q1,1\n", want: want + " 2020Q1=1"})
	}
	for name, warning := range map[string]string{
		"gdp2020Q1.csv": "were not out yet", "gdp_2019-01-01.csv": "were not out yet", "gdp_2019-01_2020-06.csv": "several dates", "gdp_2030-01-01.csv": "in the future",
	} {
		check(t, example{name: name, content: "date,value\n2020Q1,1\n", want: "gdp@2021-03-15 2020Q1=1", warning: warning})
	}
}

func TestDoubtIsRefusedNamingTheFlagThatSettlesIt(t *testing.T) {
	for _, c := range []struct {
		example
		flag string
	}{
		{example{"x.csv", "date;x\n2020Q1;1.234\n", files.Options{Decimal: ','}, "x@2021-03-15 2020Q1=1234", ""}, "--decimal"},
		{example{"x.csv", "date,x\n2020Q1,\"1,234\"\n", files.Options{Decimal: '.'}, "x@2021-03-15 2020Q1=1234", ""}, "--decimal"},
		{example{"x.csv", "date,x\n01/02/2020,1\n01/03/2020,2\n", files.Options{MonthFirst: true}, "x@2021-03-15 2020-01-02=1 2020-01-03=2", ""}, "--dates"},
		{example{"x.csv", "data;valor\n01/02/2020;1\n03/04/2020;2\n", files.Options{DayFirst: true}, "x@2021-03-15 2020-02-01=1 2020-04-03=2", ""}, "--dates"},
		{example{"x_01-06-2020.csv", "date,x\n2019Q1,1\n", files.Options{DayFirst: true}, "x@2020-06-01 2019Q1=1", ""}, "--dates"},
		{example{"x.csv", "date,x\n2020-04-01,1\n", files.Options{Frequency: series.Quarterly}, "x@2021-03-15 2020Q2=1", ""}, "--frequency"},
		{example{"x.csv", "date,x\n202001,1\n202002,2\n", files.Options{Frequency: series.Quarterly}, "x@2021-03-15 2020Q1=1 2020Q2=2", ""}, "--frequency"},
		{example{"x.csv", ",2020-01\n2020-01,1\n", files.Options{VintageRows: true}, "x@2020-01-31 2020-01=1", ""}, "--rows"},
		{example{"x.csv", "period,2020-01\n2020-06,1\n", files.Options{PeriodRows: true}, "x@2020-01-31 2020-06=1", ""}, "--rows"},
		{example{"x.csv", "date,when,x\n2020Q1,2020-06-01,1\n", files.Options{Vintage: testkit.Period("2020-06-01")}, "x@2020-06-01 2020Q1=1", ""}, "--vintage"},
	} {
		_, err := read(c.name, c.content, files.Options{})
		testkit.Fails(t, err, c.name+":", c.flag)
		check(t, c.example)
	}
	// Another series, or a later row, decides as well as a flag.
	check(t,
		example{name: "x.csv", content: "date;a;b\n2020Q1;1.234;2,5\n", options: files.Options{Column: "a"}, want: "a@2021-03-15 2020Q1=1234"},
		example{name: "x.csv", content: "date,x\n01/02/2020,1\n13/02/2020,2\n", want: "x@2021-03-15 2020-02-01=1 2020-02-13=2"},
		example{name: "x.csv", content: "date,x\n201904,1\n202001,2\n", want: "x@2021-03-15 2019Q4=1 2020Q1=2"},
	)
}

func TestNoRowIsLostInSilence(t *testing.T) {
	const start = "date,a,b\n2020Q1,1,2\n"
	for content, want := range map[string]string{
		start + "2020Q5,3,4\n2020Q3,5,6\n":               `x.csv:3: "2020Q5" is not a period`,
		start + "2020Q":                                  `x.csv:3: "2020Q" is not a period`,
		start + "2020Q2":                                 "x.csv:3: the row has 1 cells",
		start + "2020Q2,3,\"4":                           "x.csv:3: extraneous or missing",
		start + ",3,4\n":                                 "x.csv:3: the row has values but no date",
		start + "next,3,4\n2020Q2,5,6\n":                 `x.csv:3: "next" is not a period`,
		start + "2020Q2,3,4,5\n":                         `x.csv:3: "5" is in no column`,
		start + "2020Q2,3%,4\n":                          `x.csv:3: the value "3%" is not a finite number`,
		start + "2020Q1,1,3\n":                           "x.csv:3: two values for b at 2020Q1",
		start + "2020-04,1,3\n":                          "x.csv:3: mixed frequencies",
		"date,a,b\n2020Q5,1,2\n2020Q2,1,2\n2020Q3,1,2":   `x.csv:2: "2020Q5" is not a period`,
		"date,a\n2018,1\n2019,2\n2020Q1,3\n":             "x.csv:4: mixed frequencies",
		"date,a\n43861,1\n":                              `x.csv:2: there is no header with periods under it: "43861" is none`,
		"date,a\n2020Q1,R$ 1\n":                          "is not a finite number",
		"date,a\n13/01/2020,1\n01/14/2020,2\n":           `x.csv:3: the day and the month in "01/14/2020" are in another order`,
		"date,a\n2019-01-01,1\n2019-07-01,2\n":           "half-year",
		"period,2020-05,2020-13,2020-07\n2020Q1,1,2,3":   `x.csv:1: the other headings are dates, and "2020-13" is not`,
		"period,2021-06-01\n2020Q1,1\n":                  "in the future",
		"2020Q1,1\n2020Q2,2\n":                           "there is no header",
		`[{"date":"2020Q1","a":1},{"date":"2020Q2","a"`:  "cut short",
		`[{"date":"2020Q1","a":1},{"date":"x","a":2}]`:   `x.csv: record 2: "x" is not a period`,
		`{"count":9,"observations":[{"date":"2020Q1"}]}`: "one page of a reply",
		"RDX3\nX\n": "write.csv",
		"date" + strings.Repeat(",a", 20_000) + "\n2020Q1,1\n": "more columns than the limit of 20000",
		"date,a\n2020Q1," + strings.Repeat("1", 9<<20):         "a row has over 8 MiB",
	} {
		_, err := read("x.csv", content, files.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %q", content, err, want)
		}
	}
}

func TestNoValueIsLostInSilence(t *testing.T) {
	for content, want := range map[string]string{
		`{"value":[{"Indicador":"X","Data":"2020-01-03","DataReferencia":"01/2020","Mediana":1}],"@odata.nextLink":"more"}`: "one page of a reply",
		`[{"series":"a","period":"2019Q1","value":1,"value":2}]`:                                                            `in record 1, the key "value" appears twice`,
		`{"period":["2019Q1","2019Q2","2019Q3"],"a":[1,3]}`:                                                                 `the column "period" has 3 values, and "a" has 2`,
		`{"a":{"2019Q1":1,"2019Q2":2,"2019Q1":3}}`:                                                                          `the key "2019Q1" appears twice`,
		"date,realtime_start,realtime_end,value\n2019Q1,2020-01-01,2019-06-01,1\n2019Q2,2020-01-01,,2\n":                    "f:2: the value stands from 2020-01-01 until 2019-06-01",
	} {
		_, err := read("f", content, files.Options{})
		testkit.Fails(t, err, want)
	}
}
