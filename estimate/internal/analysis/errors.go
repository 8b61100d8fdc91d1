package analysis

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/internal/hypothesis"
)

const lagsShown = 10

// errorTests are those on the errors and, after a GARCH, on the standardised errors too.
func (f Fit) errorTests() []estimate.Table {
	final := f.Errors
	tables := []estimate.Table{tiaoBox("Tiao-Box cross-correlations of the errors", final), f.portmanteau("Portmanteau tests of the errors", final)}
	arch := estimate.Table{Name: "ARCH tests of squares and cross-products", Columns: []string{"F", "p"}, Rows: archRows(final)}
	if f.Covariance != nil {
		final = f.standardised()
		tables = append(tables, tiaoBox("Tiao-Box cross-correlations after the GARCH", final), f.portmanteau("Portmanteau tests after the GARCH", final))
		arch.Columns = []string{"F before", "p before", "F after", "p after"}
		for i, after := range archRows(final) {
			arch.Rows[i].Values = append(arch.Rows[i].Values, after.Values...)
		}
	}
	return append(tables, arch, normality(final), moments(f.Errors))
}

// standardised returns Lₜ⁻¹eₜ, where LₜLₜ′ = Hₜ. The paper divides each product by its entry of H instead, which a covariance near zero blows up.
func (f Fit) standardised() [][]float64 {
	z := make([][]float64, len(f.Errors))
	for i, e := range f.Errors {
		z[i] = slices.Clone(e)
	}
	for t := range f.Periods {
		for j, impact := range Impacts(len(z), func(i, j int) float64 { return f.Covariance(t, i, j) }) {
			z[j][t] /= impact[j]
			for i := j + 1; i < len(z); i++ {
				z[i][t] -= impact[i] * z[j][t]
			}
		}
	}
	return z
}

// tiaoBox has, for each variable and lag, a sign for each lagged variable: + or - if their correlation is beyond
// 2/√T, and a dot if not (Tiao and Box 1981).
func tiaoBox(name string, e [][]float64) estimate.Table {
	table := estimate.Table{Name: name}
	for lag := range lagsShown + 1 {
		table.Columns = append(table.Columns, strconv.Itoa(lag))
	}
	for i := range e {
		row := estimate.Row{Name: estimate.Variable(i), Values: unknown(lagsShown + 1), Texts: make([]string, lagsShown+1)}
		for j := range e {
			all, err := hypothesis.CrossCorrelations(e[i], e[j], lagsShown)
			if err != nil {
				return estimate.Table{}
			}
			for lag, r := range all[lagsShown:] {
				sign := "."
				if z := r.Statistic * math.Sqrt(float64(r.N)); z > 2 {
					sign = "+"
				} else if z < -2 {
					sign = "-"
				}
				row.Texts[lag] = strings.TrimSpace(row.Texts[lag] + " " + sign)
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// portmanteau has the adjusted test at each of the lags that follow the model's own.
func (f Fit) portmanteau(name string, e [][]float64) estimate.Table {
	table, order := estimate.Table{Name: name, Columns: []string{"χ²", "df", "p"}}, f.AR.Order()+f.maOrder()
	for lags := order + 1; lags <= max(lagsShown, order+4); lags++ {
		if _, adjusted, err := hypothesis.Portmanteau(e, lags, len(e)*len(e)*order); err == nil {
			table.Rows = append(table.Rows, estimate.Row{Name: "Q(" + strconv.Itoa(lags) + ")", Values: chiSquare(adjusted, nil)})
		}
	}
	return table
}

func archRows(e [][]float64) (rows []estimate.Row) {
	for i := range e {
		for j := i; j < len(e); j++ {
			row := estimate.Row{Name: estimate.Variable(i) + " × " + estimate.Variable(j), Values: unknown(2)}
			if r, err := hypothesis.ProductARCH(e[i], e[j], 1); err == nil {
				row.Values = []float64{r.Statistic, r.P}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func normality(e [][]float64) estimate.Table {
	table := estimate.Table{Name: "Normality tests", Columns: []string{"Shapiro-Wilk", "p", "Kolmogorov-Smirnov", "p", "Cramér-von Mises", "p", "Anderson-Darling", "p"}}
	for i := range e {
		tests, err := hypothesis.Normal(e[i])
		if err != nil {
			continue
		}
		row := estimate.Row{Name: estimate.Variable(i), Values: unknown(8)}
		for k, r := range []*hypothesis.Result{tests.ShapiroWilk, &tests.Lilliefors, &tests.CramerVonMises, &tests.AndersonDarling} {
			if r != nil {
				row.Values[2*k], row.Values[2*k+1] = r.Statistic, r.P
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func moments(e [][]float64) estimate.Table {
	table := estimate.Table{Name: "Moments of the errors", Columns: []string{"Mean", "Median", "SD", "Skewness", "Excess kurtosis"}}
	for i, x := range e {
		sorted := slices.Sorted(slices.Values(x))
		mean, sd := stat.MeanStdDev(x, nil)
		median := (sorted[(len(x)-1)/2] + sorted[len(x)/2]) / 2
		table.Rows = append(table.Rows, estimate.Row{Name: estimate.Variable(i), Values: []float64{mean, median, sd, stat.Skew(x, nil), stat.ExKurtosis(x, nil)}})
	}
	return table
}
