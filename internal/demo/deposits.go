package demo

import (
	"math"
	"math/rand/v2"

	"github.com/vindima/vindima/series"
	"github.com/vindima/vindima/transform/calendar"
)

var reserves = part{
	study: "reserves", prefix: "simulated_bank_", releases: banks,
	cell: "--target taxes --horizon 1 --model varmax --origin 2006-04-28",
	edits: []string{
		"every = \"month\"\nfrom = 2005-12-31\n", "dates = [2005-12-30, 2006-04-28, 2006-09-08]\n",
	},
}

// The simulated banks' span.
var firstBankDay, lastBankDay = series.NewDate(2002, 1, 2), series.NewDate(2007, 4, 30)

// banks returns five simulated deposit series, and the economy that moves them. The seed is fixed.
func banks() []series.Release {
	random := rand.New(rand.NewPCG(2002, 2007))
	var days calendar.Days
	var periods []series.Period
	for day, before := firstBankDay, firstBankDay-2; day <= lastBankDay; day++ {
		if day.IsBusinessDay() {
			days.Dates, days.Before, periods, before = append(days.Dates, day), append(days.Before, before), append(periods, series.Daily.PeriodOf(day)), day
		}
	}
	wander := func(n int, level, persistence, sd float64, pattern func(t int) float64) []float64 {
		values, away := make([]float64, n), 0.0
		for t := range values {
			away = persistence*away + sd*random.NormFloat64()
			values[t] = level * (1 + away + pattern(t))
		}
		return values
	}
	flat := func(int) float64 { return 0 }
	selic, dollar := wander(len(periods), 17, 0.995, 0.008, flat), wander(len(periods), 2.6, 0.995, 0.008, flat)
	const months, quarters = 111, 37 // from 1998
	sales := wander(months, 100, 0.7, 0.015, func(t int) float64 { return 0.002*float64(t) + 0.3*float64((t%12)/11) })
	nominal := func(t int) float64 { return math.Pow(1.022, float64(t)) - 1 + 0.02*float64(t%4) }
	all := map[string]series.Series{
		"selic_daily": roundedAt(periods, selic), "usd_brl": roundedAt(periods, dollar),
		"retail_nsa":        rounded(series.Monthly.Period(12*1998), sales),
		"ipca":              rounded(series.Monthly.Period(12*1998), wander(months, 0.5, 0.6, 0.3, flat)),
		"final_consumption": rounded(series.Quarterly.Period(4*1998), wander(quarters, 200, 0.7, 0.012, nominal)),
		"national_income":   rounded(series.Quarterly.Period(4*1998), wander(quarters, 245, 0.7, 0.012, nominal)),
	}
	names := []string{"deposits_demand", "deposits_government", "deposits_transit", "deposits_taxes", "deposits_foreign"}
	for i, values := range deposits(random, days, selic, dollar) {
		all[names[i]] = roundedAt(periods, values)
	}
	var releases []series.Release
	for _, name := range append(names, "selic_daily", "usd_brl", "retail_nsa", "ipca", "final_consumption", "national_income") {
		releases = append(releases, series.Release{Name: name, Vintage: lastBankDay + 70, Series: all[name]})
	}
	return append(releases, surveys(all["selic_daily"], all["usd_brl"])...)
}

// surveys are simulated Focus medians, on the first of each month, which expect each rate to drift back to its usual level.
func surveys(selic, dollar series.Series) (releases []series.Release) {
	for month := series.Monthly.Period(12 * 2005); month.FirstDay() <= lastBankDay; month = month.Add(1) {
		expect := func(name string, x series.Series, usual float64, first series.Period, n int) {
			x = x.Through(month.FirstDay() - 1)
			path := make([]float64, n)
			for h := range path {
				path[h] = usual + (x.Value(x.Len()-1)-usual)*math.Pow(0.9965, float64(first.Add(h).LastDay()-month.FirstDay()))
			}
			releases = append(releases, series.Release{Name: name, Vintage: month.FirstDay(), Series: rounded(first, path)})
		}
		expect("focus_selic", selic, 17, series.Annual.PeriodOf(month.FirstDay()), 3)
		expect("focus_usd_brl", dollar, 2.6, month, 18)
	}
	return releases
}

// deposits follow the paper's model, in R$ million: a VARMA(2,1) with its GARCH terms. Wages swell demand deposits early in
// the month and in December, cheques pile up over a weekend, taxes come in on due dates that move, and rates act with a delay.
func deposits(random *rand.Rand, days calendar.Days, selic, dollar []float64) (y [5][]float64) {
	var (
		levels = [5]float64{47000, 3100, 4700, 1500, 3400}
		sds    = [5]float64{0.007, 0.04, 0.025, 0.07, 0.03}
		first  = [5]float64{0.5, 0.45, 0.35, 0.2, 0.4} // lags
		second = [5]float64{0.3, 0.25, -0.3, -0.25, 0.3}
		arch   = [5]float64{0.15, 0.25, 0.3, 0.15, 0.3}
		dues   = map[int]float64{10: 0.9, 15: 1.8, 20: 1.2, 25: 0.7}

		now, before, e [5]float64
	)
	taxes, variance := make([]float64, len(days.Dates)), 1.0
	for day, size := range dues {
		for t, due := range days.Due(day).Values {
			taxes[t] += size * due
		}
	}
	for t, date := range days.Dates {
		_, month, day := date.Civil()
		payday, december, gap := math.Exp(-math.Pow(float64(day-6)/4, 2)), float64(month/12), float64(date-days.Before[t]-1)
		rate, exchange := selic[max(0, t-60)]-17, dollar[max(0, t-30)]-2.6
		pushes := [5]float64{
			0.00004*float64(t) + 0.02*payday + 0.03*december - 0.004*taxes[t] - 0.004*rate,
			0.05*taxes[max(0, t-2)] - 0.06*payday,
			0.04*gap + 0.08*december + 0.05*payday,
			taxes[t],
			0.2*exchange + 0.01*gap,
		}
		last, lastErrors, common := now, e, random.NormFloat64()
		variance = 0.15 + arch[0]*e[0]*e[0] + 0.7*variance
		for i := range now {
			h := 1 - arch[i] + arch[i]*e[i]*e[i]
			if i == 0 {
				h = variance
			}
			e[i] = math.Sqrt(h) * (0.4*common + 0.92*random.NormFloat64())
			now[i] = pushes[i] + first[i]*last[i] + second[i]*before[i] + sds[i]*(e[i]+0.4*lastErrors[i])
			y[i] = append(y[i], levels[i]*(1+now[i]))
		}
		before = last
	}
	return y
}
