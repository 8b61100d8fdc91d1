package biff

import (
	"encoding/binary"
	"errors"
	"math"
	"unicode/utf16"

	"golang.org/x/text/encoding/charmap"
)

var errDamaged = errors.New("it is damaged or cut short")

// A record is read from its start. Reading past its end gives zeros and sets short.
type record struct {
	kind  uint16
	data  []byte
	more  [][]byte // the CONTINUE records that follow it
	short bool
}

// nextRecord returns the first record of a stream, and the rest.
func nextRecord(stream []byte) (r record, rest []byte, err error) {
	for first := true; first || len(stream) >= 4 && binary.LittleEndian.Uint16(stream) == continuation; first = false {
		if len(stream) < 4 {
			return r, nil, errDamaged
		}
		end := 4 + int(binary.LittleEndian.Uint16(stream[2:]))
		if end > len(stream) {
			return r, nil, errDamaged
		}
		if first {
			r.kind, r.data = binary.LittleEndian.Uint16(stream), stream[4:end]
		} else {
			r.more = append(r.more, stream[4:end])
		}
		stream = stream[end:]
	}
	return r, stream, nil
}

// advance moves to the next continuation if the current part is used up, and reports whether it did.
func (r *record) advance() bool {
	if len(r.data) > 0 || len(r.more) == 0 {
		return false
	}
	r.data, r.more = r.more[0], r.more[1:]
	return true
}

// uint reads a little-endian number of the given size in bytes.
func (r *record) uint(size int) (n uint64) {
	for i := range size {
		if r.advance(); len(r.data) == 0 {
			r.short = true
			return 0
		}
		n, r.data = n|uint64(r.data[0])<<(8*i), r.data[1:]
	}
	return n
}

func (r *record) int(size int) int { return int(r.uint(size)) }

func (r *record) skip(n int) {
	for ; n > 0 && !r.short; n-- {
		r.uint(1)
	}
}

// rk reads Excel's four-byte number: a whole number or the top of a float64, and perhaps in hundredths.
func (r *record) rk() float64 {
	bits := uint32(r.uint(4))
	value := math.Float64frombits(uint64(bits&^3) << 32)
	if bits&2 != 0 {
		value = float64(int32(bits) >> 2)
	}
	if bits&1 != 0 {
		value /= 100
	}
	return value
}

// text reads a string whose length has the given size. Before Excel 97 it is in Windows-1252.
func (r *record) text(lengthSize int, unicode bool) string {
	const wide, phonetic, rich = 1, 4, 8
	length, flags, trailer := r.int(lengthSize), 0, 0
	if unicode {
		flags = r.int(1)
	}
	if flags&rich != 0 {
		trailer += 4 * r.int(2)
	}
	if flags&phonetic != 0 {
		trailer += r.int(4)
	}
	var units []uint16
	for len(units) < length && !r.short {
		if r.advance() && unicode {
			flags = r.int(1) // each continuation says anew how wide the characters are
		}
		unit := uint16(r.uint(1 + flags&wide))
		if !unicode {
			unit = uint16(charmap.Windows1252.DecodeByte(byte(unit)))
		}
		units = append(units, unit)
	}
	r.skip(trailer)
	return string(utf16.Decode(units))
}
