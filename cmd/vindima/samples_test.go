package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/internal/testkit/loopback"
)

func sample(t *testing.T, name string) string {
	return testkit.Must(filepath.Abs(testkit.Shared(t, "data/"+name)))
}

// Each check is a series, a period, the day of the view (or none for today) and the value that is published with the sample.
func TestCheckValuesOfSampleFiles(t *testing.T) {
	const saved = "brazil/as-saved/"
	for _, c := range []struct{ arguments, checks []string }{
		{[]string{saved + "STP-20210312091217949.csv"}, []string{"1848|1994-07|2021-03-12|6234000", "17633|2021-01|2021-03-12|426090011"}},
		{[]string{saved + "STI-20210214112835298.csv"}, []string{"1788|1946-01|2021-02-14|22900000", "1833|2021-01|2021-02-14|6796040628"}},
		{[]string{saved + "pib_dessazonalizado22109.csv"}, []string{"22109|1996Q1||100.77", "22109|2017Q3||165.08"}},
		{[]string{saved + "bcdata.sgs.4390.csv"}, []string{"4390|1986-08||2.57", "4390|2025-07||1.28"}},
		{[]string{saved + "Tabela 1621.xlsx"}, []string{"PIB a preços de mercado|1996Q1||100.74", "PIB a preços de mercado|2016Q4||160.72"}},
		{[]string{saved + "tabela1737.csv"}, []string{"Brasil|2012-03||0.21", "Brasil|2012-04||0.64"}},
		{[]string{saved + "Tab_Compl_CNT_3T19.xls"}, []string{"Série Encadeada - PIB|2019Q3||172.889075", "Série com Ajuste Sazonal - PIB|2019Q3||170.104241"}},
		{[]string{saved + "Tab_Compl_CNT_3T19.xls", "--sheet", "Série Encadeada", "--column", "R", "--vintage", "2019-12-03"}, []string{"PIB|2019Q3|2019-12-03|172.889075"}},
		{[]string{saved + "ipeadata[27-12-2020-01-20].csv"}, []string{"SEADE12_TDTGSP12|1985-01|2020-12-27|12", "SEADE12_TDTGSP12|1985-10|2020-12-27|11.7"}},
		{[]string{saved + "pib.csv", "--series", "pib"}, []string{"pib|1996Q1||99.4090305180455", "pib|2023Q2||184.45919363075"}},
		// The surveys of 2016-11-11 and 2017-12-29, on the days of their publication.
		{[]string{saved + "Séries de estatísticas.xls"}, []string{"PIB Total|2017Q1|2016-11-14|-0.1", "PIB Total|2017Q4|2018-01-02|2.14"}},
		{[]string{"international/rtdsm"}, []string{
			"ROUTPUT|2008Q4|2009Q1|11599.4", "ROUTPUT|2008Q4|2024Q1|16485.4", "P|1974Q4|1975Q1|177.6782", "P|2023Q4|2024Q1|123.244",
			"RUC|2009-10|2009Q4|10.2", "RUC|2009-10|2024Q1|10.0", "CPI|2008-07|2008Q3|219.181", "CPI|2008-07|2024Q1|219.016",
		}},
		{[]string{"international/alfred"}, []string{
			"GDPC1|2008Q4|2009-01-30|11599.4", "GDPC1|2008Q4|2009-02-27|11525.0", "PAYEMS|2020-04|2026-03-30|130426", "PAYEMS|2026-02|2026-03-30|158466",
			"GDP|2008Q4|2009-01-30|14264.6", "GDP|2008Q4|2009-02-27|14200.3", "GNPCA|1929|2025-10-19|1202.659", "GNPCA|2024|2025-10-19|23368.685",
			"GDP|1946Q1|1996-01-18|199.7", "GDP|1946Q1|1997-05-06|", "GDP|1946Q1|1997-05-07|210.4",
		}},
		{[]string{"international/fred-md"}, []string{
			"INDPRO|2020-02|2020-03|109.6035", "PAYEMS|2020-02|2020-03|152544", "INDPRO|2020-02|2020-04|109.5819", "PAYEMS|2020-03|2020-04|151786",
			"PAYEMS|2020-03|2020-05|151582", "UNRATE|2020-04|2020-05|14.7",
		}},
		{[]string{"international/oecd-reshaped"}, []string{
			"AUS_502|2008-10|2009-01|10765600", "JPN_703|2008-10|2009-01|6414000000000", "AUS_502|2008-10|2009-02|10759700", "JPN_703|2008-10|2009-02|6327000000000",
		}},
		{[]string{"international/fred/TB3MS.csv"}, []string{"TB3MS|1981-05||16.30", "TB3MS|2026-01||3.57"}},
	} {
		t.Run(c.arguments[0], func(t *testing.T) {
			t.Parallel()
			file, dir := sample(t, c.arguments[0]), t.TempDir()
			vindima(t, dir, "init")
			vindima(t, dir, append([]string{"import", file}, c.arguments[1:]...)...)
			for _, check := range c.checks {
				checkShown(t, dir, strings.Split(check, "|"))
			}
			vindima(t, dir, "audit")
		})
	}
}

func checkShown(t *testing.T, dir string, check []string) {
	name, period, day, want := check[0], check[1], check[2], check[3]
	show := []string{"show", name, "--format", "csv"}
	if day != "" {
		show = append(show, "--as-of", day)
	}
	_, rest, _ := strings.Cut(vindima(t, dir, show...), "\n"+period+",")
	got, _, _ := strings.Cut(rest, "\n")
	if _, decimals, _ := strings.Cut(want, "."); got != "" && len(decimals) == 6 { // as the workbook's are rounded
		got = fmt.Sprintf("%.6f", testkit.Float(got))
	}
	if got != want && (got == "" || want == "" || testkit.Float(got) != testkit.Float(want)) {
		t.Errorf("%q: got %q", check, got)
	}
}

// The tidy files were made from the same workbooks by another program.
func TestWorkbooksGiveTheTidyFiles(t *testing.T) {
	dir := t.TempDir()
	vindima(t, dir, "init")
	vindima(t, dir, "import", sample(t, "brazil/focus_gdp.csv"), "--only", "gdp_yoy_median")
	report := vindima(t, dir, "import", sample(t, "brazil/as-saved/Séries de estatísticas.xls"), "--series", "gdp_yoy_median", "--format", "csv")
	if !strings.HasSuffix(report, ",1,0,0,60\n") {
		t.Errorf("not all 60 Focus vintages were held already:\n%s", report)
	}
	vindima(t, dir, "import", sample(t, "brazil/as-saved/Tab_Compl_CNT_3T19.xls"), "--sheet", "serie com ajuste sazonal", "--column", "PIB", "--series", "gdp_sa", "--vintage", "2019-12-03")
	vindima(t, dir, "export", "gdp_sa", "--output", "gdp.csv")
	tidy, read := testkit.ReadCSV(sample(t, "brazil/gdp_vintages.csv")), testkit.ReadCSV(filepath.Join(dir, "gdp.csv"))
	tidy = slices.DeleteFunc(tidy, func(row map[string]string) bool { return row["series"] != "gdp_sa" || row["vintage"] != "2019-12-03" })
	if len(read) != 95 || len(tidy) != 95 {
		t.Fatalf("%d quarters were read, and the tidy file has %d", len(read), len(tidy))
	}
	for _, row := range read {
		testkit.Near(t, row["period"], testkit.Float(row["value"]), testkit.Float(find(t, tidy, "period", row["period"])["value"]), 1e-14)
	}
}

// serveRealSeries has the newest real GDP, IPCA and Selic answered as SIDRA and SGS would. Agregados is down.
func serveRealSeries(t *testing.T) (settings string) {
	replies := map[string][]map[string]string{
		"sidra-1621.json": {{"V": "Valor", "D1N": "Brasil", "D2N": "Variável", "D3N": "Trimestre", "D4N": "Setores e subsetores"}},
	}
	for _, row := range testkit.ReadCSV(sample(t, "brazil/prices_rates.csv")) {
		period := row["period"]
		if file := map[string]string{"ipca": "sgs-433.json", "selic_annual": "sgs-4189.json"}[row["series"]]; file != "" {
			replies[file] = append(replies[file], map[string]string{"data": "01/" + period[5:] + "/" + period[:4], "valor": row["value"]})
		} else if row["series"] == "gdp_sa" {
			replies["sidra-1621.json"] = append(replies["sidra-1621.json"], map[string]string{
				"V": row["value"], "D1C": "1", "D2C": "584", "D3C": strings.Replace(period, "Q", "0", 1), "D4C": "90707",
				"D2N": "Série encadeada do índice de volume trimestral com ajuste sazonal (Base: média 1995 = 100)", "D4N": "PIB a preços de mercado",
			})
		}
	}
	dir := t.TempDir()
	for file, rows := range replies {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, file), testkit.Must(json.Marshal(rows)), 0o600))
	}
	server, settings := loopback.Serve(dir)
	t.Cleanup(server.Close)
	return settings
}

func TestFromAnEmptyFolderToErrorTables(t *testing.T) {
	settings, dir := serveRealSeries(t), t.TempDir()
	initQuick(t, dir)
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "vindima.toml"), []byte(settings), 0o600))
	printed := vindima(t, dir, "run")
	if !strings.Contains(printed, "Released:\n  gdp_sa: 2025Q2 = 194.33, the last of 118 new periods") || !strings.Contains(printed, "gdp_sa: it came from sidra") || strings.Contains(printed, "check the code") {
		t.Errorf("the run printed:\n%s", printed)
	}
	accuracy := testkit.ReadCSV(filepath.Join(dir, "out/gdp-inflation-selic/accuracy.csv"))
	if len(accuracy) != 4*4*8 {
		t.Fatalf("accuracy.csv has %d rows", len(accuracy))
	}
	for _, row := range accuracy {
		if testkit.Float(row["n"]) < 70 || !(testkit.Float(row["msfe"]) > 0) || row["basis"] != "pseudo" {
			t.Fatalf("not filled and pseudo: %v", row)
		}
	}
	if again := vindima(t, dir, "run"); !strings.Contains(again, "No news.") || !strings.Contains(again, "computed 0 fits") {
		t.Errorf("a second run printed:\n%s", again)
	}
	vindima(t, dir, "audit", "--sample", "1")
}
