package tvpvar

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/internal/balanced"
	"github.com/vindima/vindima/internal/kernel"
	"github.com/vindima/vindima/internal/testkit"
)

// The peer is R's bvarsv 1.1 on Primiceri's US data: for seeds 1 and 2,
// bvar.sv.tvp(usmacro, p=2, tau=40, nf=4, nburn=5000, nrep=20000, thinfac=10).
// The tolerances are about twice the distance between its two seeds.
var usNames = []string{"inf", "une", "tbi"}

func peerFile(t testing.TB, name string) string {
	return testkit.Shared(t, filepath.Join("reference/tvpvar", name))
}

func usProblem(t testing.TB) (*Model, estimate.Problem) {
	rows, m := testkit.ReadCSV(peerFile(t, "input.csv")), Default()
	m.Training = 40
	p := estimate.Problem{Steps: []int{4, 4, 4}, Rand: rand.New(rand.NewPCG(1, 1))}
	for _, name := range usNames {
		p.Variables = append(p.Variables, testkit.Series(rows[0]["date"], testkit.Column(rows, name)...))
	}
	return m, p
}

type peerPrior struct {
	Order []string    `json:"coef_order"`
	B     []float64   `json:"B_ols"`
	VB    [][]float64 `json:"V_B"`
	A     []float64   `json:"A_ols"`
	H     []float64   `json:"log_sigma2_ols"`
	VA    [][]float64 `json:"V_A_closed_form"`
}

// place returns the equation and the regressor of a name such as une.inf.l2.
func place(name string) (i, j int) {
	parts := strings.Split(name, ".")
	if len(parts) == 3 {
		j = 1 + slices.Index(usNames, parts[1]) + 3*int(parts[2][1]-'1')
	}
	return slices.Index(usNames, parts[0]), j
}

func TestPriorMatchesThePeer(t *testing.T) {
	m, p := usProblem(t)
	d, want := testkit.Must(m.train(testkit.Must(balanced.Cut(p, m.Window.Window, 0, 1, 2)))), testkit.ReadJSON[peerPrior](peerFile(t, "prior.json"))
	// Each column of back takes β to one of the peer's coefficients.
	back := kernel.NewMatrix(21, 21)
	for c, name := range want.Order {
		i, j := place(name)
		unit := d.units[i] / slices.Concat([]float64{1}, d.units, d.units)[j]
		testkit.Near(t, name, unit*d.ols.Row(i)[j], want.B[c], 1e-9)
		for l := range d.m {
			back.Row(i*d.m + l)[c] = unit * d.basis.Row(l)[j]
		}
	}
	half, cov := kernel.NewMatrix(21, 21), kernel.NewMatrix(21, 21)
	kernel.Mul(half, d.b.cov, back)
	kernel.MulAddT(cov, 0.25, back, half)
	for c := range 21 * 21 {
		testkit.Near(t, "V(b)", cov.Row(c / 21)[c%21], want.VB[c/21][c%21], 1e-9)
	}
	for i, unit := range d.units {
		testkit.Near(t, "h", d.h.mean[i]+2*math.Log(unit), want.H[i], 1e-9)
		for j := range i {
			row, first := d.a[i-1], i*(i-1)/2
			testkit.Near(t, "a", row.mean[j]*unit/d.units[j], want.A[first+j], 1e-9)
			for l := range i {
				testkit.Near(t, "V(a)", row.cov.Row(j)[l]/4*unit*unit/d.units[j]/d.units[l], want.VA[first+j][first+l], 1e-9)
			}
		}
	}
}

// gaps are distances from the peer, by quantity.
type gaps map[string][]float64

// add compares values with the mean of the two seeds, in the given units or, if there are none, relatively.
func (g gaps) add(quantity string, got, one, two, units []float64) {
	for i := range one {
		want := (one[i] + two[i]) / 2
		unit := want
		if units != nil {
			unit = units[i]
		}
		g[quantity] = append(g[quantity], math.Abs((got[i]-want)/unit))
	}
}

func (g gaps) addPaths(t *testing.T, r *run, result estimate.Result) {
	read := func(name string) []map[string]string { return testkit.ReadCSV(peerFile(t, name+".csv")) }
	one, two, sds := read("coef_mean_seed1"), read("coef_mean_seed2"), read("coef_sd")
	for _, name := range testkit.ReadJSON[peerPrior](peerFile(t, "prior.json")).Order {
		i, j := place(name)
		l, sd := r.posterior.coefficients[i*7+j], testkit.Column(sds, name)
		path := chart(t, result, l.name)
		if path.Periods[0].String() != one[0]["date"] || len(path.Periods) != len(one) {
			t.Fatalf("%d periods from %s", len(path.Periods), path.Periods[0])
		}
		g.add("b", path.Values, testkit.Column(one, name), testkit.Column(two, name), sd)
		var got []float64
		for point := range l.points {
			got = append(got, stat.StdDev(l.at(nil, point), nil))
		}
		g.add("sd of b", got, sd, sd, nil)
	}
	one, two = read("volatility_seed1"), read("volatility_seed2")
	compare := func(quantity string, got []float64, column string, units []float64) {
		g.add(quantity, got, testkit.Column(one, column), testkit.Column(two, column), units)
	}
	for i, name := range usNames {
		residual := chart(t, result, estimate.Variable(i)+": residual sd")
		compare("residual sd", residual.Values, "sd_"+name, nil)
		compare("lower band", residual.Lower, "q16_"+name, nil)
		compare("upper band", residual.Upper, "q84_"+name, nil)
		if i > 0 {
			residual = chart(t, result, estimate.Variable(i)+": shock sd")
		}
		compare("shock sd", residual.Values, "sigma_"+name, nil)
		for j := range i {
			compare("a", chart(t, result, fmt.Sprintf("{%d}: A on {%d}", i, j)).Values, fmt.Sprintf("a%d%d", i+1, j+1), slices.Repeat([]float64{1}, len(one)))
		}
	}
}

func (g gaps) addForecasts(t *testing.T, f estimate.Forecast) {
	var means, sds [2][12]float64
	for _, row := range testkit.ReadCSV(peerFile(t, "forecast.csv")) {
		seed, value := row["seed"][0]-'1', 4*slices.Index(usNames, row["variable"])+int(row["h"][0]-'1')
		means[seed][value], sds[seed][value] = testkit.Float(row["mean"]), testkit.Float(row["sd"])
	}
	var mixed, drawn []float64
	for value := range f.Mean {
		mixed, drawn = append(mixed, f.Density(value).StdDev()), append(drawn, estimate.Forecast{Draws: f.Draws}.Density(value).StdDev())
	}
	g.add("forecast mean", f.Mean, means[0][:], means[1][:], sds[0][:])
	g.add("forecast sd", mixed, sds[0][:], sds[1][:], nil)
	g.add("sd of the forecast's draws", drawn, sds[0][:], sds[1][:], nil)
}

func (g gaps) addStepVariances(t *testing.T, p *posterior) {
	seeds := testkit.ReadJSON[map[string]struct {
		Q    []float64 `json:"Q_diag"`
		S, W [][]float64
	}](peerFile(t, "hyperparameters.json"))
	one, two := seeds["seed1"], seeds["seed2"]
	mean := func(l *line) float64 { return stat.Mean(l.at(nil, 0), nil) }
	var q []float64
	for _, name := range testkit.ReadJSON[peerPrior](peerFile(t, "prior.json")).Order {
		i, j := place(name)
		q = append(q, mean(p.q[i*7+j]))
	}
	g.add("Q", q, one.Q, two.Q, nil)
	for i := range 3 {
		for _, ratio := range []float64{2 * mean(p.s[i]) / (one.S[i][i] + two.S[i][i]), 2 * mean(p.w[i]) / (one.W[i][i] + two.W[i][i])} {
			g["S and W, as a factor"] = append(g["S and W, as a factor"], max(ratio, 1/ratio))
		}
	}
}

func TestPosteriorMatchesThePeer(t *testing.T) {
	for name, change := range map[string]func(*Model){
		"defaults":   func(*Model) {},
		"its offset": func(m *Model) { m.Offset = 0.001 },
	} {
		t.Run(name, func(t *testing.T) {
			m, p := usProblem(t)
			m.Draws = 25_000
			change(m)
			r, g := testkit.Must(m.simulate(t.Context(), p)), gaps{}
			result := r.result()
			g.addPaths(t, r, result)
			g.addForecasts(t, result.Forecast)
			g.addStepVariances(t, r.posterior)
			for quantity, limits := range map[string][2]float64{ // on the largest gap, and on the mean one
				"b": {0.35, 0.10}, "sd of b": {0.15, 0.15}, "residual sd": {0.20, 0.05}, "shock sd": {0.20, 0.05},
				"lower band": {0.30, 0.05}, "upper band": {0.30, 0.05}, "a": {0.06, 0.025},
				"forecast mean": {0.10, 0.10}, "forecast sd": {0.15, 0.15}, "sd of the forecast's draws": {0.15, 0.15},
				"Q": {0.15, 0.15}, "S and W, as a factor": {3, 3},
			} {
				largest, mean := floats.Max(g[quantity]), stat.Mean(g[quantity], nil)
				if t.Logf("%s: %.3f (%.3f)", quantity, largest, mean); !(largest <= limits[0] && mean <= limits[1]) {
					t.Errorf("%s is over its limits of %v", quantity, limits)
				}
			}
			t.Log(result.Parameters[:5], result.Warnings)
		})
	}
}
