package publish

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
)

func TestALongNameBreaksAndGetsTheWidthOfThePage(t *testing.T) {
	const name = "pca[variables=lending+reserves+selic,panel=<total>,select=0.05]"
	short, long := written(t, simulated("y", []string{"ar", "pca"}, 6, []int{1}, 1)), written(t, simulated("y", []string{"ar", name}, 6, []int{1}, 1))
	wantIn(t, long, "index.html", "selic,<wbr>panel=&lt;total&gt;,<wbr>select")
	if strings.Count(long["index.html"], "wide") <= strings.Count(short["index.html"], "wide") {
		t.Error("no table is wider")
	}
}

func TestTheTerminalRanksModelsThatMissedOriginsLast(t *testing.T) {
	var models []string
	for i := range mostModels + 2 {
		models = append(models, fmt.Sprint("m", i))
	}
	r := simulated("y", append(models, "lucky"), 6, []int{1}, 1)
	lucky := &r.Accuracy[len(r.Accuracy)-1]
	lucky.RelativeMSFE = 0
	var shown []bool
	for _, lucky.Own = range []bool{false, true} {
		var out strings.Builder
		testkit.Must(0, r.WriteSummary(&out))
		shown = append(shown, strings.Contains(out.String(), "lucky"))
	}
	if !slices.Equal(shown, []bool{true, false}) {
		t.Errorf("shown on the common origins, and on its own: %v", shown)
	}
}
