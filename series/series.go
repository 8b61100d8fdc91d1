package series

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Series is finite values at increasing periods of one frequency. A missing
// value has no entry. A Series never changes, so copies may share memory and be
// read at the same time. The zero value is the empty series.
type Series struct {
	periods []Period
	values  []float64
}

// New returns the series with the given values, leaving out those that are NaN.
// It takes over both slices. It panics if their lengths differ, a value is
// infinite, or the periods are not increasing and of one frequency.
func New(periods []Period, values []float64) Series {
	if len(periods) != len(values) {
		panic(fmt.Sprintf("series: %d periods for %d values", len(periods), len(values)))
	}
	n := 0
	var previous Period
	for i, p := range periods {
		if p.IsZero() || i > 0 && (p.Frequency() != previous.Frequency() || p.code <= previous.code) {
			panic(fmt.Sprintf("series: period %q follows %q", p, previous))
		}
		previous = p
		switch v := values[i]; {
		case math.IsInf(v, 0):
			panic(fmt.Sprintf("series: infinite value at %s", p))
		case v == 0: // −0 too, so that equal series have equal bits
			periods[n], values[n] = p, 0
			n++
		case !math.IsNaN(v):
			periods[n], values[n] = p, v
			n++
		}
	}
	return Series{periods[:n:n], values[:n:n]}
}

// Len returns the number of values.
func (s Series) Len() int { return len(s.values) }

// Period returns the period of the i-th value.
func (s Series) Period(i int) Period { return s.periods[i] }

// Value returns the i-th value.
func (s Series) Value(i int) float64 { return s.values[i] }

// First returns the first period with a value, or no period if s is empty.
func (s Series) First() Period {
	if s.Len() == 0 {
		return Period{}
	}
	return s.periods[0]
}

// Last returns the last period with a value, or no period if s is empty.
func (s Series) Last() Period {
	if s.Len() == 0 {
		return Period{}
	}
	return s.periods[s.Len()-1]
}

// Frequency returns the frequency of the periods, or 0 if s is empty.
func (s Series) Frequency() Frequency { return s.First().Frequency() }

// At returns the value for p, if there is one.
func (s Series) At(p Period) (float64, bool) {
	i, found := slices.BinarySearchFunc(s.periods, p, Period.Compare)
	if !found {
		return 0, false
	}
	return s.values[i], true
}

// Slice returns the values from the i-th up to but not including the j-th.
func (s Series) Slice(i, j int) Series { return Series{s.periods[i:j:j], s.values[i:j:j]} }

// Since keeps the periods that begin on or after the day.
func (s Series) Since(day Date) Series {
	return s.Slice(sort.Search(s.Len(), func(i int) bool { return s.periods[i].FirstDay() >= day }), s.Len())
}

// Through keeps the periods that end on or before the day.
func (s Series) Through(day Date) Series {
	return s.Slice(0, sort.Search(s.Len(), func(i int) bool { return s.periods[i].LastDay() > day }))
}

// Fill returns s with the values of other for the periods that s lacks.
// Both must have the same frequency, unless one is empty.
func (s Series) Fill(other Series) Series {
	n := s.Len() + other.Len()
	periods, values := make([]Period, 0, n), make([]float64, 0, n)
	j := 0
	for i, p := range s.periods {
		for ; j < other.Len() && other.periods[j].code <= p.code; j++ {
			if other.periods[j] != p {
				periods, values = append(periods, other.periods[j]), append(values, other.values[j])
			}
		}
		periods, values = append(periods, p), append(values, s.values[i])
	}
	return New(append(periods, other.periods[j:]...), append(values, other.values[j:]...))
}

// Equal reports whether both series have the same periods and values.
func (s Series) Equal(other Series) bool {
	return slices.Equal(s.periods, other.periods) && slices.Equal(s.values, other.values)
}

// Digest identifies the periods and values, the same on every machine: SHA-256
// of the frequency's byte, then each period's index (int32) and value (float64),
// little-endian.
func (s Series) Digest() [sha256.Size]byte {
	var onStack [1 + 12*400]byte // every read from the store comes here
	buf := append(onStack[:0], byte(s.Frequency()))
	for i, p := range s.periods {
		buf = binary.LittleEndian.AppendUint32(buf, uint32(p.Index()))
		buf = binary.LittleEndian.AppendUint64(buf, math.Float64bits(s.values[i]))
	}
	return sha256.Sum256(buf)
}
