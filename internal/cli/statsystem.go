package cli

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/publish"
)

const defaultVARLags = 4

func johansenTest() statTest {
	terms := &wordFlag{[]string{"none", "restricted-constant", "constant", "restricted-trend", "trend"}, int(hypothesis.FreeConstant)}
	lags := countFlag{defaultVARLags, 1}
	return statTest{
		name: "johansen", short: "Johansen's trace and maximum-eigenvalue tests of the cointegrating rank", least: 2, most: hypothesis.MostCointegrated,
		columns: "rank,eigenvalue,trace,trace_p,max_eigen,max_eigen_p,terms,lags,n",
		flags: func(flags *pflag.FlagSet) {
			terms.registerAsTerms(flags)
			flags.Var(&lags, "lags", "of the VAR in levels, one more than the lagged changes")
		},
		run: func(s sample) (rows []row, err error) {
			tests, err := hypothesis.Johansen(s.values, lags.n, hypothesis.Case(terms.chosen))
			for rank, t := range tests {
				rows = append(rows, row{
					publish.Count(rank), publish.Number(t.Eigenvalue), publish.Number(t.Trace.Statistic), publish.Number(t.Trace.P),
					publish.Number(t.MaxEigen.Statistic), publish.Number(t.MaxEigen.P), publish.Text(terms.String()), publish.Count(lags.n), publish.Count(t.Trace.N),
				})
			}
			return rows, err
		},
	}
}

const causalityColumns = "cause,effect,test," + resultColumns

// pairRows tests every ordered pair, starting with the first expression as the cause of the second.
func pairRows(s sample, name string, lags int, test func(cause, effect int) (hypothesis.Result, error)) (rows []row, err error) {
	for cause := range s.names {
		for effect := range s.names {
			if cause == effect {
				continue
			}
			result, err := test(cause, effect)
			if err != nil {
				return nil, err
			}
			rows = append(rows, resultRow(result, lags, s.names[cause], s.names[effect], name))
		}
	}
	return rows, nil
}

func grangerTest() statTest {
	lags, system := countFlag{defaultVARLags, 1}, false
	return statTest{
		name: "granger", short: "Granger causality between stationary series; the null is none", least: 2, columns: causalityColumns,
		flags: func(flags *pflag.FlagSet) {
			flags.Var(&lags, "lags", "of each series")
			flags.BoolVar(&system, "system", false, "test each series against all the others in one VAR, instead of pair by pair")
		},
		run: func(s sample) ([]row, error) {
			if system {
				return systemRows(s, lags.n)
			}
			return pairRows(s, "granger", lags.n, func(cause, effect int) (hypothesis.Result, error) {
				return hypothesis.GrangerPair(s.values[cause], s.values[effect], lags.n)
			})
		},
	}
}

func systemRows(s sample, lags int) (rows []row, err error) {
	for cause, name := range s.names {
		lagged, err := hypothesis.Granger(s.values, cause, lags)
		if err != nil {
			return nil, err
		}
		instantaneous, err := hypothesis.Instantaneous(s.values, cause, lags)
		if err != nil {
			return nil, err
		}
		others := strings.Join(slices.Concat(s.names[:cause], s.names[cause+1:]), "; ")
		rows = append(rows, resultRow(lagged, lags, name, others, "granger"), resultRow(instantaneous, lags, name, others, "instantaneous"))
	}
	return rows, nil
}

func todaYamamotoTest() statTest {
	lags, extra := countFlag{defaultVARLags, 1}, countFlag{1, 0}
	return statTest{
		name: "toda-yamamoto", short: "Granger causality in a VAR in levels, which may have unit roots", least: 2, columns: causalityColumns,
		flags: func(flags *pflag.FlagSet) {
			flags.Var(&lags, "lags", "that are tested")
			flags.Var(&extra, "extra", "further lags that are not: the highest order of integration")
		},
		run: func(s sample) ([]row, error) {
			return pairRows(s, "toda_yamamoto", lags.n, func(cause, effect int) (hypothesis.Result, error) {
				return hypothesis.TodaYamamoto(s.values, cause, effect, lags.n, extra.n)
			})
		},
	}
}

func crossCorrelationTest() statTest {
	lags := countFlag{12, 0}
	return statTest{
		name: "ccf", short: "Cross-correlations; at a negative lag the first series leads", least: 2, most: 2, columns: "lag,correlation,p_value,n",
		flags: func(flags *pflag.FlagSet) { flags.Var(&lags, "lags", "in each direction") },
		run: func(s sample) (rows []row, err error) {
			all, err := hypothesis.CrossCorrelations(s.values[0], s.values[1], lags.n)
			for i, r := range all {
				rows = append(rows, row{publish.Count(i - lags.n), publish.Number(r.Statistic), publish.Number(r.P), publish.Count(r.N)})
			}
			return rows, err
		},
	}
}
