package vintages

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/vindima/vindima/series"
)

// A block holds the values of one series within one stretch of the calendar.
// Stretches are fixed, so a new or revised value leaves the other blocks as they were.
//
//	byte     frequency
//	varint   index of the first period
//	uvarint  length of the bitmap
//	bytes    bitmap: bit i%8 of byte i/8 is set if period first+i has a value
//	byte     decimals d, or rawValues
//	values   varint differences of value×10^d, or little-endian float64s
const (
	maxDecimals = 15
	rawValues   = 255
)

var errDamagedBlock = errors.New("a block of values is damaged")

// stretchEnd returns the last day of the stretch that holds p.
func stretchEnd(p series.Period) series.Date {
	years := [...]int{series.Annual: 50, series.Quarterly: 10, series.Monthly: 5, series.Daily: 1}[p.Frequency()]
	year, _, _ := p.FirstDay().Civil()
	return series.NewDate(year-year%years+years-1, 12, 31)
}

func encodeBlocks(s series.Series) [][]byte {
	var blocks [][]byte
	for s.Len() > 0 {
		part := s.Through(stretchEnd(s.First()))
		blocks = append(blocks, encodeBlock(part))
		s = s.Slice(part.Len(), s.Len())
	}
	return blocks
}

func encodeBlock(s series.Series) []byte {
	first := s.First().Index()
	bitmap := make([]byte, (s.Last().Index()-first)/8+1)
	for i := range s.Len() {
		at := s.Period(i).Index() - first
		bitmap[at/8] |= 1 << (at % 8)
	}
	out := append(make([]byte, 0, 16+len(bitmap)+3*s.Len()), byte(s.Frequency()))
	out = binary.AppendVarint(out, int64(first))
	out = binary.AppendUvarint(out, uint64(len(bitmap)))
	d := decimals(s)
	out = append(append(out, bitmap...), byte(d))
	previous := int64(0)
	for i := range s.Len() {
		if d == rawValues {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(s.Value(i)))
			continue
		}
		scaled := int64(math.Round(s.Value(i) * math.Pow10(d)))
		out, previous = binary.AppendVarint(out, scaled-previous), scaled
	}
	return out
}

// decimals returns the fewest decimals that give every value back to the bit, or rawValues.
func decimals(s series.Series) int {
next:
	for d := range maxDecimals + 1 {
		scale := math.Pow10(d)
		for i := range s.Len() {
			if scaled := math.Round(s.Value(i) * scale); math.Abs(scaled) >= 1<<53 || scaled/scale != s.Value(i) {
				continue next
			}
		}
		return d
	}
	return rawValues
}

// decodeBlocks reads blocks laid end to end, making room for size values at once.
func decodeBlocks(data []byte, size int) (series.Series, error) {
	d := blockDecoder{rest: data, periods: make([]series.Period, 0, size), values: make([]float64, 0, size)}
	for len(d.rest) > 0 {
		if !d.readPeriods() || !d.readValues() {
			return series.Series{}, errDamagedBlock
		}
	}
	return series.New(d.periods, d.values), nil
}

type blockDecoder struct {
	rest    []byte
	periods []series.Period
	values  []float64
}

func (d *blockDecoder) readPeriods() bool {
	frequency := series.Frequency(d.rest[0])
	first, n := binary.Varint(d.rest[1:])
	if frequency < series.Annual || frequency > series.Daily || n <= 0 || first < -1<<24 || first > 1<<24 {
		return false
	}
	if k := len(d.periods); k > 0 && (d.periods[k-1].Frequency() != frequency || d.periods[k-1].Index() >= int(first)) {
		return false
	}
	d.rest = d.rest[1+n:]
	size, n := binary.Uvarint(d.rest)
	if n <= 0 || size > 366 || int(size) >= len(d.rest)-n {
		return false
	}
	for i, b := range d.rest[n : n+int(size)] {
		for ; b != 0; b &= b - 1 {
			d.periods = append(d.periods, frequency.Period(int(first)+8*i+bits.TrailingZeros8(b)))
		}
	}
	d.rest = d.rest[n+int(size):]
	return true
}

func (d *blockDecoder) readValues() bool {
	decimals, rest := int(d.rest[0]), d.rest[1:]
	if decimals > maxDecimals && decimals != rawValues {
		return false
	}
	scale, scaled := math.Pow10(decimals), int64(0)
	for len(d.values) < len(d.periods) {
		if decimals != rawValues {
			difference, n := binary.Varint(rest)
			if n <= 0 {
				return false
			}
			scaled += difference
			d.values, rest = append(d.values, float64(scaled)/scale), rest[n:]
			continue
		}
		if len(rest) < 8 {
			return false
		}
		value := math.Float64frombits(binary.LittleEndian.Uint64(rest))
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return false
		}
		d.values, rest = append(d.values, value), rest[8:]
	}
	d.rest = rest
	return true
}
