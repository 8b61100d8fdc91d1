package command

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/autoreg"
	"github.com/vindima/vindima/internal/models"
	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func problem() estimate.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	return estimate.Problem{Variables: []series.Series{testkit.Series("2000Q1", testkit.SimulateAR(random, 80, 1, 0.6)...)}, Steps: []int{3}, Rand: random}
}

// Both examples are autoregressions, and so must agree with the built-in one: in R exactly, and in Python within the error of 500 draws.
func TestExamples(t *testing.T) {
	for _, c := range []struct {
		command   []string
		lags      int
		tolerance float64
	}{{[]string{"Rscript", "ar.R", "2"}, 2, 1e-10}, {[]string{"python3", "bootstrap.py"}, 1, 0.15}} {
		t.Run(c.command[0], func(t *testing.T) {
			if _, err := exec.LookPath(c.command[0]); err != nil {
				t.Skip(err)
			}
			files := map[string]string{c.command[1]: string(testkit.Must(os.ReadFile("../../examples/" + c.command[1])))}
			got, _, err := Run(t.Context(), models.Command{Command: c.command, Files: files, Variables: []string{"inflação, %"}, Seconds: 300}, problem())
			if err != nil {
				t.Fatal(err)
			}
			ar := &autoreg.AR{Options: autoreg.Options{Lags: autoreg.Lags{Order: c.lags}}}
			want := testkit.Must(ar.Fit(t.Context(), problem())).Forecast
			for i := range want.Mean {
				testkit.Near(t, "forecast", got.Forecast.Mean[i], want.Mean[i], c.tolerance)
				testkit.Near(t, "SD", got.Forecast.Density(i).StdDev(), want.Density(i).StdDev(), c.tolerance)
			}
		})
	}
}

func TestArrowHasTheRowsOfTheCSV(t *testing.T) {
	p := estimate.Problem{Variables: []series.Series{testkit.Series("2020", 1.5, math.NaN(), 3)}, Steps: []int{1}}
	var text, columns bytes.Buffer
	if writeData(&text, models.Command{Variables: []string{"x"}}, p) != nil || writeData(&columns, models.Command{Variables: []string{"x"}, Data: "arrow"}, p) != nil {
		t.Fatal("no data")
	}
	record := testkit.Must(testkit.Must(ipc.NewFileReader(bytes.NewReader(columns.Bytes()))).Record(0))
	if got := record.Column(1).String() + record.Column(2).String(); got != `["2020" "2021" "2022" "2023"][1.5 (null) 3 (null)]` {
		t.Error(got)
	}
	if text.String() != "variable,period,value,step\nx,2020,1.5,0\nx,2021,,0\nx,2022,3,0\nx,2023,,1\n" {
		t.Error(text.String())
	}
}

func TestWrongOutputIsRefused(t *testing.T) {
	p := estimate.Problem{Variables: []series.Series{testkit.Series("2020", 1)}, Steps: []int{2}}
	for output, want := range map[string]string{
		"":                                   "must write a CSV table",
		"period,forecast\n2021,1":            "must write a CSV table",
		"variable,period,forecast\n":         "no forecast below",
		"variable,period,forecast\nx,2021,1": "no forecast of x in 2022",
		"variable,period,forecast\nx,2021,1\nx,2021,2":                      ":3: x in 2021 is forecast twice",
		"variable,period,forecast\nx,2021,NaN":                              "not a finite number",
		"variable;period;forecast\nx;2021;1,5":                              "a dot for its decimal mark",
		"variable,period,forecast\nx,2021,1,5\nx,2022,1,5":                  ":2:",
		"variable,period,forecast,sd\nx,2021,1,-1":                          "sd is negative",
		"variable,period,draw,forecast\nx,2021,1,1\nx,2022,1,1\nx,2021,2,1": "no forecast of x in 2022",
	} {
		_, err := readForecasts(strings.NewReader(output), []string{"x"}, p)
		testkit.Fails(t, err, want)
	}
}
