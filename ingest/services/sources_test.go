package services_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// All figures here are invented.

var noRows = answer(http.StatusNotFound, `{"erro":{"statusCode":404,"detail":"Value(s) not found"}}`)

// dailySGS has a row for each day from one to another, and refuses windows over the given number of days.
func dailySGS(first, last string, longest int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		from, unbounded := time.Parse("02/01/2006", r.FormValue("dataInicial"))
		to, _ := time.Parse("02/01/2006", r.FormValue("dataFinal"))
		if unbounded != nil || to.After(from.AddDate(0, 0, longest)) {
			w.WriteHeader(http.StatusNotAcceptable)
			return
		}
		var rows []string
		for day := from; !day.After(to); day = day.AddDate(0, 0, 1) {
			if iso := day.Format(time.DateOnly); iso >= first && iso <= last {
				rows = append(rows, day.Format(`{"data":"02/01/2006","valor":"20060102"}`))
			}
		}
		if len(rows) == 0 {
			noRows(w, r)
			return
		}
		fmt.Fprintf(w, "[%s]", strings.Join(rows, ","))
	}
}

func TestDailyHistoryIsJoinedFromWindows(t *testing.T) {
	r, whole := request("sgs:1", "2024-02-29"), dailySGS("1999-03-05", "2030-01-01", 3*366)
	days := int(r.Today-testkit.Day("1999-03-05")) + 1
	for name, handler := range map[string]http.HandlerFunc{
		"plain":         whole,
		"shorter limit": dailySGS("1999-03-05", "2030-01-01", 400),
		"stuck on 304":  when("01/01/2010&dataFinal=31/12/2012", answer(http.StatusNotModified, ""), whole),
	} {
		result, err := serve(t, "sgs", handler).fetch(r)
		if got := outcome(result, err); !matches(got, "1999-03-05=19990305 * 2024-02-29=20240229") || result.Releases[0].Series.Len() != days {
			t.Errorf("%s: %.200s", name, got)
		}
	}
	serve(t, "sgs", dailySGS("1990-01-01", "1990-01-02", 3*366)).want(r, "1990-01-01=19900101 1990-01-02=19900102")

	const middle = "dataInicial=01/01/2010"
	serve(t, "sgs", when(middle, answer(200, "<html>"), whole)).want(r, "error: sgs: the window 2010-01-01 to 2012-12-31: *")
	serve(t, "sgs", when(middle, answer(200, "[]"), whole)).want(r, "error: *2010-01-01*no values*")
	serve(t, "sgs", when(middle, answer(404, "Not Found"), whole)).want(r, "error: *2010-01-01*status 404*")
	serve(t, "sgs", when(middle, answer(200, `[{"data":"31/12/2009","valor":"7"}]`), whole)).want(r, "error: *two values for 2009-12-31*")

	result := testkit.Must(serve(t, "sgs", whole).fetch(r))
	r.Held = result.Releases[0].Series
	serve(t, "sgs", when(middle, noRows, whole)).want(r, "error: *it has no rows, where 1096 are held")

	var payload bytes.Buffer
	testkit.Must(0, result.WritePayload(&payload))
	archive := tar.NewReader(&payload)
	if first := testkit.Must(archive.Next()); !strings.HasSuffix(first.PAXRecords["comment"], "dataInicial=01/01/2022&dataFinal=29/02/2024") ||
		!bytes.HasPrefix(testkit.Must(io.ReadAll(archive)), []byte(`[{"data":"01/01/2022"`)) {
		t.Errorf("the payload begins with %+v", first)
	}
}

func TestSGSRows(t *testing.T) {
	for rows, want := range map[string]string{
		`"01/04/2026","valor":null},{"data":"01/05/2026","valor":2},{"data":"01/03/2026","valor":""`:               "2026-05=2",
		`"15/06/2026","valor":"1"},{"data":"16/06/2026","valor":"2"`:                                               "2026-06-15=1",
		`"01/01/2025","valor":"1"},{"data":"01/01/2026","valor":"2"`:                                               "2025=1",
		`"02/03/2026","dataFim":"02/04/2026","valor":"2"},{"data":"02/03/2026","datafim":"31/03/2026","valor":"1"`: "2026-03-02=2",
		`"01/04/2026","valor":"1,5"`: `error: *"1,5" is not a number`,
		`"01/04/2026","valor":"NaN"`: `error: *"NaN" is not a number`,
		`"01/04/2026","value":"1"`:   "error: *no field for its value",
		`"31/04/2026","valor":"1"`:   "error: *is not a date",
	} {
		serve(t, "sgs", answer(200, `[{"data":`+rows+`}]`)).want(monthly, want)
	}
	serve(t, "sgs", when("dataInicial", sound, answer(http.StatusNotModified, ""))).want(monthly, both)

	// The running month neither adds a value nor withdraws one.
	r := request("sgs:433", "2026-02-28")
	serve(t, "sgs", sound).want(r, "2026-01=1")
	r.Held = testkit.Series("2026-01", 1, 9)
	serve(t, "sgs", sound).want(r, "2026-01=1 2026-02=9")

	zero := testkit.Must(serve(t, "sgs", answer(200, strings.NewReplacer(`"1"`, `"0"`, `"2"`, `"5000"`).Replace(twoMonths))).fetch(monthly))
	if len(zero.Warnings) != 1 || !strings.Contains(zero.Warnings[0], "opens with a 0") {
		t.Errorf("warnings: %q", zero.Warnings)
	}
}

func TestSOAP(t *testing.T) {
	for dates, want := range map[string]string{
		"2/1/2024 03/1/2024":    "2024-01-02=1 2024-01-03=2",
		"12/2023 1/2024":        "2023-12=1 2024-01=2",
		"4/2023 1/2024 2/2024":  "2023Q4=1 2024Q1=2 2024Q2=3",
		"10/2023 1/2024 4/2024": "2023Q4=1 2024Q1=2 2024Q2=3",
		"2023 2024":             "2023=1 2024=2",
		"13/2023":               "error: *is not a date",
	} {
		items := "<ITEM><DATA>" + strings.Fields(dates)[0] + "</DATA><VALOR>1</VALOR></ITEM>" // a repeat
		for i, date := range strings.Fields(dates) {
			items += fmt.Sprintf("<ITEM><DATA>%s</DATA><VALOR>%d</VALOR><BLOQUEADO>false</BLOQUEADO></ITEM>", date, i+1)
		}
		serve(t, "sgs_soap", func(w http.ResponseWriter, r *http.Request) {
			call := string(testkit.Must(io.ReadAll(r.Body)))
			if r.Method == http.MethodPost && r.Header.Get("SOAPAction") == `""` && matches(strings.ReplaceAll(call, "\n", ""), `*xsd:long[1]*>433</item>*<in1*>01/01/1900<*<in2*>15/06/2026<*`) {
				fmt.Fprintf(w, `<?xml version="1.0" encoding="ISO-8859-1"?><Envelope><Body><R><V><![CDATA[<SERIES><SERIE ID="433">%s</SERIE></SERIES>]]></V></R></Body></Envelope>`, items)
			}
		}).want(monthly, want)
	}
}

// sidraReply has the given pairs of period and value.
func sidraReply(pairs ...string) string {
	reply := `[{"V":"Valor","MN":"Unidade de Medida","D1N":"Brasil","D2N":"Variável","D3N":"Mês"}`
	for pair := range slices.Chunk(pairs, 2) {
		reply += fmt.Sprintf(`,{"V":%q,"MN":"%%","D1C":"1","D2C":"2","D3C":%q}`, pair[1], pair[0])
	}
	return reply + "]"
}

func TestIBGESigns(t *testing.T) {
	r, reply := request("ibge:1/2", "2026-06-15"), sidraReply("202601", "-", "202602", "-0.32", "202603", "..", "202604", "...", "202605", "X")
	serve(t, "sidra", answer(200, reply)).want(r, "2026-01=0 2026-02=-0.32")
	serve(t, "sidra", answer(200, strings.ReplaceAll(reply, "%", "Número-índice"))).want(r, "error: *no index level can be")
	serve(t, "sidra", answer(200, "[]")).want(r, "error: *no values*")

	w := serve(t, "agregados", http.NotFound).serve("sidra", http.NotFound)
	w.want(request("ibge:8880/7169/11046[56734]|2[3]/N3[43]", "2026-06-15"), "error: agregados: status 404*; then sidra: status 404*")
	if want := []string{
		"agregados /api/v3/agregados/8880/periodos/all/variaveis/7169?localidades=N3[43]&classificacao=11046[56734]%7C2[3]",
		"sidra /values/t/8880/n3/43/v/7169/p/all/c11046/56734/c2/3",
	}; !slices.Equal(w.requests, want) {
		t.Errorf("requests: %q", w.requests)
	}
}

func TestLargeIBGEQueryIsSplit(t *testing.T) {
	table := func(w http.ResponseWriter, r *http.Request) {
		periods := strings.NewReplacer("all", "202401-202512", "first", "202401-202401", "last", "202512-202512").Replace(r.URL.Path[strings.LastIndex(r.URL.Path, "/")+1:])
		var pairs []string
		for i := range 24 {
			if code := fmt.Sprintf("%d%02d", 2024+i/12, i%12+1); code >= periods[:6] && code <= periods[7:] {
				pairs = append(pairs, code, strconv.Itoa(i))
			}
		}
		if len(pairs) > 2*7 {
			http.Error(w, "Quantidade de valores solicitados: 9 excedeu o limite: 7", http.StatusBadRequest)
			return
		}
		fmt.Fprint(w, sidraReply(pairs...))
	}
	r := request("ibge:1/2", "2026-06-15")
	if result, err := serve(t, "sidra", table).fetch(r); err != nil || result.Releases[0].Series.Len() != 24 {
		t.Errorf("got %s", outcome(result, err))
	}
	serve(t, "sidra", when("202407-202412", answer(200, sidraReply()), table)).want(r, "error: *the periods 202407 to 202412: *no values*")
}

func TestFocusPagesAndPublication(t *testing.T) {
	var rows []string
	for day := testkit.Day("2022-01-03"); day < testkit.Day("2026-02-17"); day++ {
		for month := 1; month <= 12 && day.IsBusinessDay(); month++ {
			rows = append(rows, fmt.Sprintf(`{"Indicador":"D'Água","Data":"%s","DataReferencia":"%02d/2030","Mediana":%s,"baseCalculo":null}`,
				day, month, strings.ReplaceAll(day.String(), "-", "")))
		}
	}
	pages := func(w http.ResponseWriter, r *http.Request) {
		skip, top := testkit.Must(strconv.Atoi(r.FormValue("$skip"))), testkit.Must(strconv.Atoi(r.FormValue("$top")))
		fmt.Fprintf(w, `{"value":[%s]}`, strings.Join(rows[skip:min(len(rows), skip+top)], ","))
	}
	// Carnival puts off the publication of 13 February until Wednesday.
	w, r := serve(t, "focus", pages), request("focus:monthly/D'Água", "2026-02-18")
	result := testkit.Must(w.fetch(r))
	if got := outcome(result, nil); !matches(got, "@2022-01-10 2030-01=20220107 * @2026-02-09 2030-01=20260206 * @2026-02-18 2030-01=20260213 * 2030-12=20260213") ||
		slices.ContainsFunc(result.Releases, func(r series.Release) bool { return r.Series.Len() != 12 }) || len(w.requests) != 2 {
		t.Errorf("%d requests gave %.300s", len(w.requests), got)
	}
	r.Today, r.Since = testkit.Day("2026-02-17"), testkit.Day("2026-02-09")
	if w.want(r, "* 2030-12=20260206"); w.count("$filter=Indicador%20eq%20'D''%C3%81gua'%20and%20Data%20ge%20'2026-01-05'&$orderby=Data,DataReferencia,baseCalculo&") != 2 {
		t.Errorf("requests: %q", w.requests)
	}
	serve(t, "focus", when("$skip=0", pages, answer(502, ""))).want(r, "error: *status 502*")
	serve(t, "focus", answer(200, `{"value":[`+strings.Join(rows[:10_000], ",")+`]}`)).want(r, "error: *the pages do not end")
	// A service that cuts a page short, and links to the rest, would leave the newest survey with half a path.
	serve(t, "focus", answer(200, `{"value":[`+strings.Join(rows[:100], ",")+`],"@odata.nextLink":"more"}`)).want(r, "error: *is cut off*")
	serve(t, "focus", answer(200, `{"error":"no"}`)).want(r, "error: *is not data*")
}

func TestIpeadataRegions(t *testing.T) {
	w := serve(t, "ipea", answer(200, `{"value":[{"VALDATA":"2018-11-04T00:00:00-02:00","VALVALOR":3.086E-05,"NIVNOME":"Estados","TERCODIGO":"43"},
		{"VALDATA":"2018-11-04T00:00:00-02:00","VALVALOR":2,"NIVNOME":"Estados","TERCODIGO":"35"}]}`))
	w.want(request("ipea:X/43", "2026-06-15"), "2018-11-04=3.086e-05")
	w.want(request("ipea:X", "2026-06-15"), "error: *name one, as in ipea:X/43")
}

func TestOECDRows(t *testing.T) {
	const start = "\uFEFFMeasure,MEASURE,ACTIVITY,EDITION,TIME_PERIOD,OBS_VALUE\nVolume,GDP,_T,202606,2026-Q1,1.5\n"
	for rest, want := range map[string]string{
		"Volume,GDP,_T,202606,2025-Q4,\nVolume,GDP,_T,202606,2026-Q2,9\nVolume,GDP,_T,202607,2026-Q1,9\n": "@2026-06-30 2026Q1=1.5",
		"Volume,GDP,C,202606,2025-Q4,1\n": "error: *write oecd:BRA.Q.GDP.._T or oecd:BRA.Q.GDP..C",
		"Volume,GDP,_T,202606,2025-Q4,1":  "error: *cut off*",
		"Volume,GDP,_T,202606\n":          "error: *cut off*",
	} {
		serve(t, "oecd", answer(200, start+rest)).want(request("oecd:BRA.Q.GDP", "2026-06-15"), want)
	}
}

func TestCodesCannotReachOtherAddresses(t *testing.T) {
	for _, code := range []string{"433", "sgs:", "sgs:4/../3", "fred:GDP", "ibge:1621", "ibge:1/2/3[all]", "ibge:1/2/../x", "focus:selic/Selic", "focus:monthly/IPCA/mode", "ipea:a')/b", "oecd:BRA", "oecd:.Q.X"} {
		_, err := services.Parse(code)
		testkit.Fails(t, err, strconv.Quote(code))
	}
}

func TestSameTitle(t *testing.T) {
	const ours = "Output of trucks / Produção de caminhões [code unconfirmed]"
	for theirs, want := range map[string]bool{
		"PRODUCAO DE CAMINHOES - unidades": true, "Truck output": true, "Produção de ônibus": false, "Code of conduct, unconfirmed": false, "": false,
	} {
		if services.SameTitle(ours, theirs) != want {
			t.Errorf("%q: want %v", theirs, want)
		}
	}
}

func TestRequestWithNoTodayIsRefused(t *testing.T) {
	w := serve(t, "sgs", answer(200, `[{"data":"01/11/1969","valor":"1"},{"data":"01/12/1969","valor":"2"},{"data":"01/01/1970","valor":"3"}]`))
	w.want(request("sgs:1", "1970-01-01"), "error: *Today is not set*")
}
