package vintages

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
	"github.com/vindima/vindima/series"
)

// A naiveStore is one monthly series: for each vintage, the value of each month's index.
type naiveStore map[series.Date]map[int]float64

// asOf follows docs/time.md word for word, with no regard for speed.
func (n naiveStore) asOf(day series.Date, rule Rule) (view map[int]float64, basis series.Basis, ok bool) {
	days := slices.Sorted(maps.Keys(n))
	known, onTheDay := slices.BinarySearch(days, day)
	if onTheDay {
		known++
	}
	view, basis = map[int]float64{}, series.RealTime
	switch {
	case known > 0:
		maps.Copy(view, n[days[known-1]])
	case len(days) == 0 || !rule.HasDelay:
		return nil, 0, false
	case !rule.NeverRevised:
		basis = series.Pseudo
	}
	for i := known - 2; i >= 0 && rule.Backcast; i-- {
		months, earlier := slices.Sorted(maps.Keys(view)), n[days[i]]
		if at := slices.IndexFunc(months, func(m int) bool { return earlier[m] != 0 }); at >= 0 {
			for m, v := range earlier {
				if m < months[0] {
					view[m] = v * (view[months[at]] / earlier[months[at]])
				}
			}
		}
	}
	if known == 0 || rule.NeverRevised && rule.HasDelay && known < len(days) && !onTheDay {
		for m, v := range n[days[known]] {
			if _, held := view[m]; !held && series.Monthly.Period(m).LastDay()+series.Date(rule.Delay) <= day {
				view[m] = v
			}
		}
	}
	return view, basis, true
}

func asMap(s series.Series) map[int]float64 {
	m := map[int]float64{}
	for i := range s.Len() {
		m[s.Period(i).Index()] = s.Value(i)
	}
	return m
}

// Releases span a block boundary, with late starts, holes and withdrawals; vintages often coincide.
func drawRelease(t *rapid.T) series.Release {
	values := rapid.SliceOfN(rapid.SampledFrom([]float64{math.NaN(), 1, 2, 2.5, 101.37, math.Pi}), 0, 9).Draw(t, "values")
	first := testkit.Period("2019-08").Add(rapid.IntRange(0, 5).Draw(t, "first"))
	return series.Release{
		Name:    rapid.SampledFrom([]string{"a", `b "'; --`}).Draw(t, "name"),
		Vintage: testkit.Day("2020-01-01") + series.Date(20*rapid.IntRange(0, 9).Draw(t, "vintage")),
		Series:  testkit.Series(first.String(), append(values, 7)...),
	}
}

func drawRule(t *rapid.T) Rule {
	return Rule{rapid.IntRange(0, 70).Draw(t, "delay"), rapid.Bool().Draw(t, "hasDelay"), rapid.Bool().Draw(t, "neverRevised"), rapid.Bool().Draw(t, "backcast")}
}

func scratchStore(t *rapid.T) *Store {
	dir := testkit.Must(os.MkdirTemp("", "vintages"))
	s := testkit.Must(Open(t.Context(), filepath.Join(dir, "scratch.db")))
	t.Cleanup(func() { _, _ = s.Close(), os.RemoveAll(dir) })
	return s
}

// agree compares the views on a run of days, and checks that they change only on the ChangeDays.
func agree(t *rapid.T, snapshot *Snapshot, releases []series.Release) {
	ctx := context.WithoutCancel(t.Context()) // or the driver starts a goroutine for each row
	for name, rule := range snapshot.rules {
		naive := naiveStore{}
		for _, r := range releases {
			if r.Name == name {
				naive[r.Vintage] = asMap(r.Series)
			}
		}
		changes := testkit.Must(snapshot.ChangeDays(ctx, name))
		var yesterday map[int]float64
		for day := testkit.Day("2019-08-01"); day < testkit.Day("2020-08-01"); day++ {
			want, basis, ok := naive.asOf(day, rule)
			changed := !maps.Equal(want, yesterday)
			if changed && !rule.Backcast && !slices.Contains(changes, day) {
				t.Fatalf("%s changes on %s, which is not among %v", name, day, changes)
			}
			tomorrow, _, _ := naive.asOf(day+1, rule)
			if yesterday = want; !changed && maps.Equal(want, tomorrow) && day%16 != 0 {
				continue
			}
			got, err := snapshot.AsOf(ctx, name, day)
			if !ok && errors.Is(err, ErrNoVintage) {
				continue
			}
			if err != nil || got.Basis != basis || !maps.Equal(asMap(got.Series), want) {
				t.Fatalf("%s as of %s: got %v (%s), %v; want %v (%s)", name, day, asMap(got.Series), got.Basis, err, want, basis)
			}
		}
	}
}

func TestViewsAgreeWithANaiveStoreUnderAnyOrder(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		releases := rapid.SliceOfNDistinct(rapid.Custom(drawRelease), 1, 10,
			func(r series.Release) string { return r.Name + r.Vintage.String() }).Draw(t, "releases")
		rules := map[string]Rule{"a": drawRule(t), `b "'; --`: drawRule(t)}
		s := scratchStore(t)
		for part := range slices.Chunk(rapid.Permutation(releases).Draw(t, "order"), rapid.IntRange(1, 4).Draw(t, "perFile")) {
			testkit.Must(s.Append(t.Context(), noon, batch(Import, fmt.Sprint(part), part...)))
		}
		agree(t, testkit.Must(s.Snapshot(t.Context(), rules)), releases)
	})
}

func TestViewsAgreeWithANaiveStoreThroughReplacementAndRetraction(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s, rules := scratchStore(t), map[string]Rule{"a": drawRule(t), `b "'; --`: drawRule(t)}
		entries := map[int64]series.Release{}
		var history [][]series.Release // what stood after each entry
		for step := range rapid.IntRange(1, 14).Draw(t, "steps") {
			if len(entries) > 0 && rapid.IntRange(0, 3).Draw(t, "retract") == 3 {
				entry := rapid.SampledFrom(slices.Sorted(maps.Keys(entries))).Draw(t, "entry")
				testkit.Must(s.Retract(t.Context(), entry, "", noon))
				delete(entries, entry)
			} else {
				b := batch(rapid.SampledFrom([]Kind{Import, Fetch}).Draw(t, "kind"), fmt.Sprint(step), drawRelease(t))
				b.Replace = b.Kind == Import
				entries[testkit.Must(s.Append(t.Context(), noon, b))[0].Entry] = b.Releases[0]
			}
			history = append(history, nil)
			for _, entry := range slices.Sorted(maps.Keys(entries)) {
				history[step] = append(history[step], entries[entry])
			}
		}
		snapshot := testkit.Must(s.Snapshot(t.Context(), rules))
		agree(t, snapshot, history[len(history)-1])
		head := rapid.IntRange(1, len(history)).Draw(t, "head")
		agree(t, snapshot.Rewind(int64(head)), history[head-1])
		if n, _, err := s.Verify(t.Context()); n != len(history) || err != nil {
			t.Fatalf("%d entries of %d, %v", n, len(history), err)
		}
	})
}
