package vintages

import (
	"bytes"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

func TestBlocksGiveEveryValueBackToTheBit(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		frequency := series.Frequency(rapid.IntRange(1, 4).Draw(t, "frequency"))
		scale := math.Pow10(rapid.IntRange(0, 17).Draw(t, "decimals"))
		decimal := rapid.Map(rapid.Int64(), func(n int64) float64 { return float64(n) / scale })
		values := rapid.SliceOfN(rapid.SampledFrom([]*rapid.Generator[float64]{decimal, rapid.Float64()}).Draw(t, "sort"), 1, 90).Draw(t, "values")
		periods, p := make([]series.Period, len(values)), frequency.PeriodOf(testkit.Day("1946-01-01"))
		for i := range periods {
			p = p.Add(rapid.IntRange(1, 40).Draw(t, "step"))
			periods[i] = p
		}
		want := series.New(periods, values)
		got, err := decodeBlocks(bytes.Join(encodeBlocks(want), nil), 0)
		if err != nil || got.Digest() != want.Digest() {
			t.Fatalf("got %s, %v; want %s", testkit.Format(got), err, testkit.Format(want))
		}
	})
}

// Whatever bytes decode must survive another round; the rest must be refused without a panic.
func FuzzDecodeBlocks(f *testing.F) {
	f.Add(bytes.Join(encodeBlocks(testkit.Series("2019-11", 1.5, math.NaN(), 2.25, math.Pi)), nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := decodeBlocks(data, 0)
		if err != nil || s.Len() == 0 || s.First().Index() < 0 {
			return
		}
		if again, err := decodeBlocks(bytes.Join(encodeBlocks(s), nil), 0); err != nil || !again.Equal(s) {
			t.Fatalf("%s came back as %s, %v", testkit.Format(s), testkit.Format(again), err)
		}
	})
}

func TestRegroupingGivesAnyBytesBack(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(rapid.SampledFrom([]byte(",,,;\t\n\rab\xff\x00"))).Draw(t, "bytes")
		if got, err := ungroup(bytes.NewReader(regroup(want, nil))); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("got %q, %v", got, err)
		}
	})
}
