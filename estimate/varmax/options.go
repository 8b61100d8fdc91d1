package varmax

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vindima/vindima/estimate"
	"github.com/vindima/vindima/estimate/autoreg"
	"github.com/vindima/vindima/estimate/internal/check"
)

// A Model is the options of a VARMAX. Start from [Default]. It fits the
// variables together, on the periods that they have in common.
type Model struct {
	AR       autoreg.Lags `json:"ar"`
	MA       autoreg.Lags `json:"ma"`
	MaxAR    int          `json:"max_ar"` // the highest orders that a criterion considers
	MaxMA    int          `json:"max_ma"`
	Constant bool         `json:"constant"`

	// Exogenous describes the problem's panel, which holds each regressor, and then each one's path beyond the origin.
	Exogenous []Regressor `json:"exogenous"`
	MaxDelay  int         `json:"max_delay"`
	// Prune is the level at which regressors must be jointly significant to stay; 0 keeps all.
	Prune float64 `json:"prune"`

	Calendar Calendar `json:"calendar"`
	DueDates []int    `json:"due_dates"` // days of the month
	// Holidays, if any, stand in for the national ones, unless [National] is among them.
	Holidays []string `json:"holidays"`

	GARCH GARCH `json:"garch"`
	// Terms and G belong to [Sum]. G lists the variables whose entries of that matrix are not zero.
	Terms Terms `json:"terms"`
	G     []int `json:"g"`

	estimate.Window
}

// Default returns the options of a study that gives none.
func Default() *Model {
	return &Model{AR: autoreg.Lags{Order: 1}, MaxAR: 4, MaxMA: 2, Constant: true, MaxDelay: 90, GARCH: None}
}

// GARCH is how the errors' covariance moves.
type GARCH string

// The kinds of GARCH.
const (
	None     GARCH = "none"
	Diagonal GARCH = "diagonal"
	Sum      GARCH = "sum"
)

// Terms list, for each matrix Aₖ, the variables whose entries are not zero. With no list, the k-th has those from the
// k-th on or, if Tested, those of them whose product with the k-th shows ARCH. In JSON they are the lists, "all" or "tests".
type Terms struct {
	Lists  [][]int
	Tested bool
}

// MarshalJSON implements [json.Marshaler].
func (t Terms) MarshalJSON() ([]byte, error) {
	if t.Lists != nil {
		return json.Marshal(t.Lists)
	}
	return json.Marshal(map[bool]string{false: "all", true: "tests"}[t.Tested])
}

// UnmarshalJSON implements [json.Unmarshaler].
func (t *Terms) UnmarshalJSON(data []byte) error {
	if *t = (Terms{Tested: string(data) == `"tests"`}); t.Tested || string(data) == `"all"` || json.Unmarshal(data, &t.Lists) == nil {
		return nil
	}
	return errors.New(`must be "all", "tests", or a list of lists of variables`)
}

// Future is where a regressor's values beyond the origin come from.
type Future string

// The futures. The empty one means ARIMA. All but the first two take a path.
const (
	ARIMA    Future = "arima"
	Last     Future = "last"
	Focus    Future = "focus"
	Scenario Future = "scenario"
	Actual   Future = "actual"
)

// A Regressor says how one exogenous series enters.
type Regressor struct {
	Delay  autoreg.Lags `json:"delay"` // in the variables' periods
	Future Future       `json:"future"`
	// Flow divides a value of lower frequency among its business days. Otherwise they lie on a line between periods' ends.
	Flow bool `json:"flow"`
	// Shock is the size of its scenario; 0 for one standard deviation.
	Shock float64 `json:"shock"`
}

// A Calendar is a set of effects. In JSON it is a list of them, or one text that has them, "all" or "none", or true or false.
type Calendar []string

var effects = Calendar{"trend", "month", "day", "weekday", "gap", "due"}

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Calendar) UnmarshalJSON(data []byte) error {
	var words []string
	if text := ""; json.Unmarshal(data, &words) != nil {
		if json.Unmarshal(data, &text) != nil {
			text = string(data)
		}
		words = strings.Fields(strings.ReplaceAll(text, ",", " "))
	}
	for i, word := range words {
		switch word {
		case "day_of_month":
			words[i] = "day"
		case "all", "true", "none", "false":
		default:
			if !slices.Contains(effects, word) {
				return fmt.Errorf(`has no effect %q; give "all", "none", or some of %q`, word, effects)
			}
		}
	}
	*c = slices.DeleteFunc(slices.Clone(effects), func(effect string) bool {
		return !slices.Contains(words, effect) && !slices.Contains(words, "all") && !slices.Contains(words, "true")
	})
	if len(*c) == 0 {
		*c = nil
	}
	return nil
}

const (
	mostLags  = 60
	mostDelay = 1000
)

// Validate implements [estimate.Model].
func (m Model) Validate() error {
	order := func(key string, lags autoreg.Lags) error {
		known := slices.Contains([]autoreg.Criterion{"", autoreg.AIC, autoreg.BIC, autoreg.HQ}, lags.By)
		return cmp.Or(check.That(known, key, `must be a whole number, "aic", "bic" or "hq", not %q`, lags.By), check.Within(key, lags.Order, 0, mostLags))
	}
	_, err := m.holidays()
	for _, r := range m.Exogenous {
		err = cmp.Or(err, r.validate())
	}
	for _, effect := range m.Calendar {
		err = cmp.Or(err, check.OneOf("calendar", effect, effects...))
	}
	for _, term := range m.Terms.Lists {
		err = cmp.Or(err, check.That(check.Increasing(term), "terms", inOrder))
	}
	return cmp.Or(
		order("ar", m.AR), order("ma", m.MA),
		check.Within("max_ar", m.MaxAR, 0, mostLags), check.Within("max_ma", m.MaxMA, 0, mostLags), check.Within("max_delay", m.MaxDelay, 0, mostDelay),
		check.That(m.AR.By == "" || m.MA.By == "" || m.AR.By == m.MA.By, "ma", "and ar are chosen together; give both the same criterion"),
		check.That(m.Prune >= 0 && m.Prune < 1, "prune", "is a level of significance; give one such as 0.05, or 0 to keep every regressor"),
		check.OneOf("garch", m.GARCH, None, Diagonal, Sum),
		check.That(m.GARCH == Sum || !m.Terms.Tested && m.Terms.Lists == nil, "terms", `has no use without garch = "sum"`),
		check.That(m.GARCH == Sum || len(m.G) == 0, "g", `has no use without garch = "sum"`),
		check.That(check.Increasing(m.G), "g", inOrder),
		check.That(!slices.ContainsFunc(m.DueDates, func(day int) bool { return day < 1 || day > 31 }), "due_dates", "are days of the month, from 1 to 31"),
		err, m.Window.Validate(),
	)
}

const inOrder = "must list its variables in order, each once"

func (r Regressor) validate() error {
	delay := (r.Delay.By == "" || r.Delay.By == autoreg.BIC) && r.Delay.Order >= 0 && r.Delay.Order <= mostDelay
	return cmp.Or(
		check.That(delay, "exogenous", `has a delay that is neither "bic" nor from 0 to %d; a negative one would look ahead`, mostDelay),
		check.That(slices.Contains([]Future{"", ARIMA, Last, Focus, Scenario, Actual}, r.Future), "exogenous", "has the unknown future %q", r.Future),
	)
}
