package cli

import (
	"github.com/spf13/pflag"

	"github.com/vindima/vindima/publish"
	"github.com/vindima/vindima/transform/unitroot"
)

// rootColumns are those of rootRows.
const rootColumns = "series,test,statistic,p_value,critical_1,critical_5,critical_10,rejected,terms,lags,n"

func rootRows(s sample, tests []unitroot.Test, more ...publish.Cell) []row {
	rows := make([]row, len(tests))
	for i, t := range tests {
		rows[i] = append(row{
			publish.Text(s.names[0]), publish.Text(t.Name), publish.Number(t.Statistic), publish.Number(t.P),
			publish.Number(t.Critical[0]), publish.Number(t.Critical[1]), publish.Number(t.Critical[2]),
			yesNo(t.Rejects()), publish.Text(t.Terms.String()), publish.Count(t.Lags), publish.Count(t.N),
		}, more...)
	}
	return rows
}

func termsFlag() *wordFlag {
	return &wordFlag{[]string{unitroot.None.String(), unitroot.Constant.String(), unitroot.Trend.String()}, int(unitroot.Constant)}
}

func adfTest() statTest {
	terms, rule := termsFlag(), newLagRuleFlags()
	return statTest{
		name: "adf", short: "Augmented Dickey-Fuller; the null is a unit root", columns: rootColumns, check: rule.check,
		flags: func(flags *pflag.FlagSet) {
			terms.registerAsTerms(flags)
			rule.register(flags)
		},
		run: func(s sample) ([]row, error) {
			result, err := unitroot.ADF(s.values[0], unitroot.Terms(terms.chosen), rule.lags())
			return rootRows(s, append([]unitroot.Test{result.Test}, result.Phi...)), err
		},
	}
}

func phillipsPerronTest() statTest {
	terms, lags := termsFlag(), countFlag{n: unitroot.Automatic}
	return statTest{
		name: "pp", short: "Phillips-Perron; the null is a unit root", columns: rootColumns,
		flags: func(flags *pflag.FlagSet) {
			terms.registerAsTerms(flags)
			flags.Var(&lags, "lags", "of the long-run variance (default 4(T/100)^¼, rounded down)")
		},
		run: func(s sample) ([]row, error) {
			tau, alpha, err := unitroot.PhillipsPerron(s.values[0], unitroot.Terms(terms.chosen), lags.n)
			return rootRows(s, []unitroot.Test{tau, alpha}), err
		},
	}
}

func kpssTest() statTest {
	terms, lags := termsFlag(), countFlag{n: unitroot.Automatic}
	terms.words[unitroot.None] = ""
	return statTest{
		name: "kpss", short: "KPSS; the null is stationarity", columns: rootColumns + ",note",
		flags: func(flags *pflag.FlagSet) {
			terms.registerAsTerms(flags)
			flags.Var(&lags, "lags", "of the long-run variance (default chosen from the data)")
		},
		run: func(s sample) ([]row, error) {
			test, err := unitroot.KPSS(s.values[0], unitroot.Terms(terms.chosen), lags.n)
			note := ""
			if test.Statistic > test.Critical[0] {
				note = "p is below 0.01"
			} else if test.Statistic < test.Critical[2] {
				note = "p is above 0.1"
			}
			return rootRows(s, []unitroot.Test{test}, publish.Text(note)), err
		},
	}
}

func endersTest() statTest {
	rule, difference := newLagRuleFlags(), false
	return statTest{
		name: "enders", short: "Dickey-Fuller tests from trend and drift down to neither", columns: rootColumns + ",differences,verdict", check: rule.check,
		flags: func(flags *pflag.FlagSet) {
			rule.register(flags)
			flags.BoolVar(&difference, "difference", false, "take up to two differences, until the unit root is rejected")
		},
		run: func(s sample) (rows []row, err error) {
			verdicts := make([]unitroot.Verdict, 1)
			if difference {
				_, verdicts, err = unitroot.Differences(s.values[0], rule.lags())
			} else {
				verdicts[0], err = unitroot.Enders(s.values[0], rule.lags())
			}
			if err != nil {
				return nil, err
			}
			for d, v := range verdicts {
				last := len(v.Steps) - 1
				rows = append(rows, rootRows(s, v.Steps[:last], publish.Count(d), publish.Cell{})...)
				rows = append(rows, rootRows(s, v.Steps[last:], publish.Count(d), publish.Text(verdictText(v)))...)
			}
			return rows, nil
		},
	}
}

func verdictText(v unitroot.Verdict) string {
	switch {
	case v.Trending:
		return "trend-stationary"
	case v.Rejected:
		return "stationary"
	}
	return "unit root"
}
