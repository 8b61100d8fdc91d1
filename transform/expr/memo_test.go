package expr

import (
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func TestAMemoComputesOnceAndKeepsToItsSize(t *testing.T) {
	var m memo[int]
	var computed atomic.Int32
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() { testkit.Must(m.do("k", 1, func() (int, error) { return int(computed.Add(1)), nil })) })
	}
	group.Wait()
	for i := range 10 {
		testkit.Must(m.do(strconv.Itoa(i), mostMemorised/4, func() (int, error) { return i, nil }))
	}
	if computed.Load() != 1 || m.size > mostMemorised || len(m.results) > 4 {
		t.Errorf("computed %d times; holds %d results of size %d", computed.Load(), len(m.results), m.size)
	}
}

func TestASeriesIsAdjustedOnceForItsContent(t *testing.T) {
	before := len(adjustments.results)
	for _, source := range []string{"sa(a)", "pct(sa(b))", "sa(a * 1)", "sa(a * 2)"} {
		env := NewEnv(func(string) (series.Series, error) {
			return testkit.Series("2001Q1", 1, 5, 2, 9, 2, 6, 2, 9, 3, 6, 4, 11, 3, 8, 4, 12), nil
		})
		testkit.Must(env.Eval(testkit.Must(Parse(source))))
	}
	if added := len(adjustments.results) - before; added > 2 || len(adjustments.results) < 2 {
		t.Errorf("two contents took %d adjustments", added)
	}
}
