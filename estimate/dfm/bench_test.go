//go:build unix

package dfm

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform"
)

// cpuSeconds returns the CPU time of one call.
func cpuSeconds(b *testing.B, call func()) float64 {
	start := testkit.CPUTime()
	for b.Loop() {
		call()
	}
	seconds := (testkit.CPUTime() - start).Seconds() / float64(b.N)
	b.ReportMetric(1e3*seconds, "cpu-ms/op")
	return seconds
}

// compare runs a peer on one thread, if it is installed. The peer prints a result, which is returned, and its CPU seconds.
func compare(b *testing.B, peer string, ours float64, input string, command ...string) (result float64, installed bool) {
	run := exec.Command(command[0], command[1:]...)
	run.Env, run.Stdin = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"), strings.NewReader(input)
	out, err := run.Output()
	if err != nil {
		b.Logf("%s did not run (%v), so there is no ratio", peer, err)
		return 0, false
	}
	var theirs float64
	testkit.Must(fmt.Sscan(string(out), &result, &theirs))
	b.ReportMetric(1e3*theirs, peer+"-cpu-ms/op")
	b.ReportMetric(theirs/ours, "times-"+peer)
	return result, true
}

// A level is a monthly series of the reference, with the changes that make it stationary.
type level struct {
	series.Series
	changes []transform.Change
}

func levels(b *testing.B, raw sheet) (all []level) {
	codes := map[string][]transform.Change{
		"1": {transform.Percent(1)}, "2": {transform.Diff(1)}, "3": {transform.YearOnYear(), transform.Diff(1)},
		"4": {transform.Diff(12), transform.Diff(1)}, "5": {transform.Diff(12)},
	}
	for _, row := range testkit.ReadCSV(testkit.Shared(b, "reference/dfm/series.csv")) {
		if row["series"] != "PIB" {
			all = append(all, level{testkit.Series(raw.first, raw.columns[row["series"]]...), codes[row["trans"]]})
		}
	}
	return all
}

func panelOf(levels []level) (panel []series.Series) {
	for _, l := range levels {
		for _, change := range l.changes {
			l.Series, _ = change.Apply(l.Series) // where it is undefined there is a gap
		}
		panel = append(panel, l.Series)
	}
	return panel
}

const nowcastingScript = `suppressMessages(library(nowcasting)); files <- commandArgs(TRUE)
raw <- ts(read.csv(files[1], check.names = FALSE)[, -1], start = 2000, frequency = 12); legend <- read.csv(files[2])
monthly <- legend[legend$series != "PIB", ]; y <- diff(diff(raw[, "PIB"], 12), 3)
run <- function() {
  x <- Bpanel(raw[, monthly$series], monthly$trans); data <- cbind(y, x); colnames(data) <- c("y", colnames(x))
  nowcast(y ~ ., data, r = 2, q = 2, p = 2, method = "2s_agg", frequency = c(4, rep(12, ncol(x))))
}
sink(nullfile()); fit <- run(); spent <- replicate(3, sum(system.time(run())[1:2])); sink()
cat(format(na.omit(fit$yfcst[, "out"])[1], digits = 15), median(spent))`

// BenchmarkTwoStep goes from the levels of 99 series to the forecasts, as R's Bpanel and nowcast do.
func BenchmarkTwoStep(b *testing.B) {
	const file = "twostep_2017-11-15/raw.csv"
	p, _ := twoStepProblem(b, "2017-11-15")
	raw := levels(b, readSheet(b, file))
	var result estimate.Result
	ours := cpuSeconds(b, func() {
		p.Panel = panelOf(raw)
		result = testkit.Must(Default().Fit(b.Context(), p))
	})
	dir := testkit.Shared(b, "reference/dfm")
	if theirs, installed := compare(b, "nowcasting", ours, "", "Rscript", "-e", nowcastingScript, dir+"/"+file, dir+"/series.csv"); installed {
		testkit.Near(b, "nowcast", result.Forecast.Mean[0], theirs, 1e-8)
	}
}

// statsmodelsScript reads a row for each series, the quarterly one first. The difference of two fits leaves out their set-up.
const statsmodelsScript = `
import sys, time, warnings, numpy, pandas, statsmodels.api as sm
warnings.simplefilter("ignore")
x = numpy.loadtxt(sys.stdin).T
data = pandas.DataFrame(x, pandas.period_range("2002-01", periods=len(x), freq="M")).add_prefix("x")
quarterly = data.iloc[2::3, :1].set_axis(data.index[2::3].asfreq("Q"), axis=0)
model = sm.tsa.DynamicFactorMQ(data.iloc[:, 1:], endog_quarterly=quarterly, factors=1, factor_multiplicities=2, factor_orders=2)
def spent(steps, start=model.start_params):
    before = time.process_time()
    model.fit(start, maxiter=steps, tolerance=0, return_params=True)
    return time.process_time() - before
spent(1)
print(model.k_states, (spent(6) - spent(1)) / 5)
`

// widePanel is the reference's 99 monthly series as of 2017-10-15, from 2002 on, and its GDP.
func widePanel(b *testing.B) estimate.Problem {
	p, _ := mixedProblem(b, "old")
	raw, rows := levels(b, readSheet(b, "base_full.csv")), testkit.ReadCSV(testkit.Shared(b, "reference/dfm/series.csv"))
	rows = slices.DeleteFunc(rows, func(row map[string]string) bool { return row["series"] == "PIB" })
	p.Panel = panelOf(raw)
	for i, x := range p.Panel {
		p.Panel[i] = x.Since(testkit.Day("2002-01-01")).Through(testkit.Day("2017-10-15") - series.Date(testkit.Float(rows[i]["delay_days"])))
	}
	return p
}

// emSeconds times the first 50 steps of EM over and over, with two factors and two lags.
func emSeconds(b *testing.B, p estimate.Problem) float64 {
	m := modelOf(em, 2, 2)
	f, _, err := m.start(testkit.Must(m.choose(p)), 0)
	if err != nil {
		b.Fatal(err)
	}
	start, steps, n := f.parameters(), f.space(f.members, 0).moments(), 0
	return cpuSeconds(b, func() {
		if n++; n%mostEMSteps == 0 {
			k := 0
			f.visit(func(_ string, value *float64) { k++; *value = start[k].Value })
		}
		testkit.Must(steps.iterate())
	})
}

func BenchmarkEMStep(b *testing.B) {
	b.Run("reference", func(b *testing.B) {
		p := widePanel(b)
		ours := emSeconds(b, p)
		var input strings.Builder
		for _, x := range slices.Concat(p.Variables, p.Panel) {
			rows := append(lay(x, testkit.Period("2002-01").Index()), slices.Repeat([]float64{math.NaN()}, 192)...)
			fmt.Fprintln(&input, strings.Trim(fmt.Sprint(rows[:192]), "[]"))
		}
		if states, installed := compare(b, "statsmodels", ours, input.String(), "/usr/bin/python3", "-c", statsmodelsScript); installed {
			testkit.Near(b, "the peer's states", states, 114, 0)
		}
	})
	for _, count := range []int{100, 200, 400, 800} {
		b.Run(fmt.Sprintf("simulated/N=%d", count), func(b *testing.B) { emSeconds(b, simulate(1, 2, count, 192).until(192)) })
	}
}
