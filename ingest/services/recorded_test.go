package services_test

import (
	"cmp"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/vindima/vindima/ingest/services"
	"github.com/vindima/vindima/internal/testkit"
)

// recordings serves the recorded replies with their recorded status, and notes which have been served.
type recordings struct {
	dir    string
	status map[string]int
	served map[string]bool
}

func (r recordings) reply(file string) http.HandlerFunc {
	body := string(testkit.Must(os.ReadFile(filepath.Join(r.dir, file))))
	return func(w http.ResponseWriter, request *http.Request) {
		r.served[file] = true
		answer(cmp.Or(r.status[file], http.StatusOK), body)(w, request)
	}
}

// neverCalled are the recordings of endpoints that no source uses.
var neverCalled = []string{"ibge-calendar/december_2026_excerpt.json", "oecd/editions_available.xml", "oecd/content_constraint.xml"}

func TestEveryRecordedReply(t *testing.T) {
	r := recordings{testkit.Shared(t, "wire"), map[string]int{}, map[string]bool{}}
	for line := range strings.Lines(string(testkit.Must(os.ReadFile(filepath.Join(r.dir, "index.tsv"))))) {
		if fields := strings.Split(line, "\t"); fields[0] != "file" {
			r.status[fields[0]], _ = strconv.Atoi(fields[2])
		}
	}
	r.status["sgs-soap/fault_unknown_series.xml"] = http.StatusInternalServerError // as SOAP sends any fault
	r.singleReplies(t)
	r.exchanges(t)
	for _, file := range neverCalled {
		r.served[file] = true
	}
	for file := range r.status {
		if !r.served[file] {
			t.Errorf("%s is in the index, and no test serves it", file)
		}
	}
}

func (r recordings) singleReplies(t *testing.T) {
	const today, gdp = "2026-10-11", "ibge:1621/584/11255[90707]"
	for _, c := range []struct {
		file, code, want string
		requests         int
	}{
		{"sgs/433_2024.json", "sgs:433", "2024-01=0.42 * 2024-08=-0.02 * 2024-12=0.52", 1},
		{"sgs/22083_quarterly.json", "sgs:22083", "2023Q4=156.39", 1},
		{"sgs/1_daily.json", "sgs:1", "2024-01-02=4.8916 * 2024-01-05=4.8899 2024-01-08=4.885 * 2024-01-10=4.8901", 1},
		{"sgs/432_last3_future_dates.json", "sgs:432", "error: *only periods that have not ended, from 2026-11-02 on", 1},
		{"sgs/226_last3_datafim.json", "sgs:226", "2026-09-19=0.1056 2026-09-20=0.1371 2026-09-21=0.1686", 1},
		{"sgs/20609_last3_integers.json", "sgs:20609", "2026-05=569859 2026-06=562807 2026-07=557282", 1},
		{"sgs/4390_2025_2026.json", "sgs:4390", "2025-01=1.01 * 2026-09=1.08", 1},
		{"sgs/4390_last3_descending_partial_month.json", "sgs:4390", "2026-08=1.09 2026-09=1.08", 1},
		{"sgs/null_values.json", "sgs:27810", "error: *no values*", 1},
		{"sgs/error_404_empty_window.json", "sgs:1", "error: *no values*", 1},
		{"sgs/error_400_ultimos_21.json", "sgs:1", "error: *refuses the request*", 1},
		{"sgs/error_400_bad_date.json", "sgs:1", "error: *Invalid initial date*", 1},
		{"sgs/error_200_html_head.html", "sgs:999999", `error: *a page titled "Requisição inválida!" (3 attempts)`, 3},
		{"sgs/error_502_html_head.html", "sgs:1", "error: *status 502*", 3},
		{"sgs/error_200_inner_500.json", "sgs:1", "error: *overloaded*", 3},
		{"sgs-soap/433_2025_2026.xml", "sgs:433", "2025-01=0.16 2025-02=1.31 * 2026-08=-0.32", 1},
		{"sgs-soap/433_2025_2026.xml", "sgs:434", "error: *the reply is for series 433", 1},
		{"sgs-soap/fault_unknown_series.xml", "sgs:999999", "error: *Series 999999 not found*", 1},
		{"focus/monthly_page1.json", "focus:monthly/IPCA", "@2026-08-31 2027-01=0.44 2028-01=0.39", 1},
		{"focus/monthly_page2.json", "focus:monthly/IPCA/mean/5days", "@2026-08-31 2027-02=0.6753 2028-01=0.3728", 1},
		{"focus/monthly_count_ignored.json", "focus:monthly/IPCA/respondents", "@2026-08-31 2027-01=133", 1},
		{"focus/annual.json", "focus:annual/PIB Agropecuária", "@2026-08-31 2026=1.5 2027=1.8 2028=2.5 2029=2.6*", 1},
		{"focus/empty.json", "focus:monthly/ipca", "error: *no values*case-sensitive*", 1},
		{"focus/selic_top1.json", "focus:annual/Selic/5days", `error: *"" is no annual period`, 1}, // a meeting is no period
		{"focus/error_400_comment_wrapped.txt", "focus:monthly/IPCA", "error: *status 400*is not defined*", 1},
		{"focus/error_403_count.html", "focus:monthly/IPCA", "error: *status 403*", 1},
		{"sidra/1621_gdp_sa_last3.json", gdp, "2025Q4=195.2 2026Q1=197.29 2026Q2=*", 1},
		{"sidra/1737_ipca_all_variables.json", "ibge:1737/2266", "2026-09=7695.82", 1},
		{"sidra/1737_ipca_all_variables.json", "ibge:1737/63", "2026-09=0.82", 1},
		{"sidra/header_only.json", "ibge:1737/63", "error: *no values*", 1},
		{"sidra/error_400_too_many_values.txt", gdp, "error: *excedeu o limite*", 2},
		{"agregados/6381_unemployment.json", "ibge:6381/4099", "2026-06=5.4 2026-07=5.3 2026-08=5.3", 1},
		{"agregados/6381_unemployment.json", "ibge:6381/8814", "error: *is not a number", 1},
		{"agregados/1612_not_applicable.json", "ibge:1612/112", "error: *no values*", 1},
		{"agregados/1419_view_flat_2019.json", "ibge:1419/63/315[7170]", "2019-11=0.72", 1},
		{"agregados/1419_view_flat_2019.json", "ibge:1419/63", "error: *several series*", 1},
		{"agregados/error_500.json", gdp, "error: *status 500*", 4},
		{"ipeadata/v1_values_2019.json", "ipea:X", "2016-01=5.44 2016-02=5.47 2016-03=5.51 * 2016-12=5.63", 1},
		{"ipeadata/odata4_values.json", "ipea:IGP12_INCCMG12", "2026-07=0.61 2026-08=0.85 2026-09=0.25", 1},
		{"ipeadata/odata4_empty.json", "ipea:NOSUCHCODE", "error: *no values*", 1},
		{"oecd/revisions_shape.csv", "oecd:BRA.M.PRVM...", "@2024-02-29 2023-11=100 @2024-03-31 2023-11=100.5 2023-12=101", 1},
		{"oecd/error_404_no_records.txt", "oecd:BRA.Q.B1GQ_Q", "error: *no values*", 1},
	} {
		folder, _, _ := strings.Cut(c.file, "/")
		w := serve(t, strings.NewReplacer("-", "_", "ipeadata", "ipea").Replace(folder), r.reply(c.file))
		if w.want(request(c.code, today), c.want); len(w.requests) != c.requests {
			t.Errorf("%s took %d requests, want %d", c.file, len(w.requests), c.requests)
		}
	}
}

func (r recordings) exchanges(t *testing.T) {
	// A window that is too long is split, a month in two windows is merged, and an empty window is just empty.
	serve(t, "sgs", when("dataInicial=01/01/2025", r.reply("sgs/433_window_starts_mid_june.json"),
		when("dataInicial=01/01/2022", r.reply("sgs/433_window_ends_mid_june.json"),
			when("dataInicial", r.reply("sgs/error_404_empty_window.json"), r.reply("sgs/error_406_window_over_10y.json"))))).
		want(request("sgs:433", "2026-10-11"), "2024-01=0.42 * 2024-05=0.46 2024-06=0.21 2024-07=0.38 * 2024-12=0.52")

	serve(t, "sgs", r.reply("sgs/error_502_html_head.html")).serve("sgs_soap", r.reply("sgs-soap/433_2025_2026.xml")).
		want(request("sgs:433", "2026-10-11"), "2025-01=0.16 *")
	serve(t, "agregados", r.reply("agregados/error_500.json")).serve("sidra", r.reply("sidra/1621_gdp_sa_last3.json")).
		want(request("ibge:1621/584/11255[90707]", "2026-10-11"), "2025Q4=195.2 *")

	// Only the table's frequency tells 202602 the month from 202602 the quarter.
	industry := request("ibge:8888/12607/544[129315]", "2026-10-11")
	const months = "2026-01=116.50767 2026-02=117.75901 2026-03=118.1893"
	serve(t, "agregados", when("metadados", r.reply("agregados/8880_metadados.json"), r.reply("agregados/8888_industry.json"))).want(industry, months)
	serve(t, "agregados", when("variaveis", r.reply("agregados/8888_industry.json"),
		when("periodos", r.reply("agregados/6381_periodos_last3.json"), http.NotFound))).want(industry, months)
	agriculture := request("ibge:1621/584/11255[90687]", "2026-10-11")
	serve(t, "agregados", when("metadados", answer(200, `{"periodicidade":{"frequencia":"trimestral"}}`), r.reply("agregados/1621_gdp_sa.json"))).
		want(agriculture, "2025Q1=298.31 2025Q2=288.87")
	serve(t, "agregados", when("variaveis", r.reply("agregados/1621_gdp_sa.json"), http.NotFound)).want(agriculture, "error: *may be months or quarters*")

	w := serve(t, "agregados", when("/all/", r.reply("agregados/error_500.json"),
		when("variaveis", r.reply("agregados/1612_not_applicable.json"), r.reply("agregados/1612_periodos.json"))))
	if w.want(request("ibge:1612/112", "2026-10-11"), "error: *no values*"); w.count("/periodos/1974-1999/")+w.count("/periodos/2000-2024/") != 2 {
		t.Errorf("the query was split as %q", w.requests)
	}

	client := services.NewClient(serve(t, "ipea", r.reply("ipeadata/v1_metadata_2019.json")).services)
	title, err := client.Title(t.Context(), request("ipea:BM12_CRLIN12", "2026-10-11").Source, services.Result{})
	if title != "Operações de crédito - recursos livres - inadimplência" || err != nil {
		t.Errorf("the title is %q, %v", title, err)
	}
}
