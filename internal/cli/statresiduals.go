package cli

import (
	"errors"
	"strings"

	"github.com/spf13/pflag"

	"github.com/vindima/vindima/internal/hypothesis"
	"github.com/vindima/vindima/publish"
)

func normalityTest() statTest {
	return statTest{
		name: "normality", short: "Six tests whose null is a normal distribution", unordered: true, columns: "series,test,statistic,p_value,n,note",
		run: func(s sample) ([]row, error) {
			all, err := hypothesis.Normal(s.values[0])
			line := func(name string, r *hypothesis.Result, note string) row {
				statistic, p := publish.Cell{}, publish.Cell{}
				if r == nil {
					note = "too many values for this test"
				} else {
					statistic, p = publish.Number(r.Statistic), publish.Number(r.P)
				}
				return append(texts(s.names[0], name), statistic, p, publish.Count(len(s.values[0])), publish.Text(note))
			}
			return []row{
				line("jarque_bera", &all.JarqueBera, ""), line("shapiro_wilk", all.ShapiroWilk, ""),
				line("anderson_darling", &all.AndersonDarling, ""), line("cramer_von_mises", &all.CramerVonMises, ""),
				line("lilliefors", &all.Lilliefors, ""), line("kolmogorov_smirnov", &all.KolmogorovSmirnov, "p is too large: use lilliefors"),
			}, err
		},
	}
}

func ljungBoxTest() statTest {
	lags, fitted, order := countFlag{12, 1}, countFlag{}, countFlag{n: -1}
	together := func() bool { return order.n >= 0 }
	return statTest{
		name: "ljung-box", short: "Ljung-Box and the multivariate portmanteau; the null is white noise", columns: "series,test," + resultColumns, together: together,
		flags: func(flags *pflag.FlagSet) {
			flags.Var(&lags, "lags", "the autocorrelations that are tested")
			flags.Var(&fitted, "fitted", "for a model's residuals, the number of its ARMA coefficients")
			flags.Var(&order, "var", "test together the residuals of a VAR of this order, which may be 0")
		},
		check: func() error {
			if together() && fitted.n > 0 {
				return errors.New("--var counts its own coefficients; leave out --fitted")
			}
			if lags.n <= max(fitted.n, order.n) {
				return errors.New("no degrees of freedom are left; make --lags greater than --fitted or --var")
			}
			return nil
		},
		run: func(s sample) ([]row, error) {
			if together() {
				return portmanteauRows(s, order.n, lags.n)
			}
			result, err := hypothesis.LjungBox(s.values[0], lags.n, fitted.n)
			return []row{resultRow(result, lags.n, s.names[0], "ljung_box")}, err
		},
	}
}

func portmanteauRows(s sample, order, lags int) ([]row, error) {
	residuals, err := hypothesis.VARResiduals(s.values, order)
	if err != nil {
		return nil, err
	}
	plain, adjusted, err := hypothesis.Portmanteau(residuals, lags, len(residuals)*len(residuals)*order)
	names := strings.Join(s.names, "; ")
	return []row{resultRow(plain, lags, names, "portmanteau"), resultRow(adjusted, lags, names, "portmanteau_adjusted")}, err
}

func archTest() statTest {
	lags := countFlag{4, 1}
	return statTest{
		name: "arch", short: "Engle's test; the null is a variance that does not cluster", columns: "series,test," + resultColumns,
		flags: func(flags *pflag.FlagSet) { flags.Var(&lags, "lags", "of the squared deviations") },
		run: func(s sample) ([]row, error) {
			lm, f, err := hypothesis.ARCH(s.values[0], lags.n)
			return []row{resultRow(lm, lags.n, s.names[0], "arch_lm"), resultRow(f, lags.n, s.names[0], "arch_f")}, err
		},
	}
}
