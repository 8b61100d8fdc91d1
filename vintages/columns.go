package vintages

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// A payload is regrouped by column before it is compressed. In a table of
// vintages the names, periods and most values repeat down their columns, but row
// by row the repeats are too short to pay: regrouping halves the size or better.
//
// A field is the bytes up to and including a comma, semicolon, tab or line feed.
// It goes to the stream of its position in the line; the last stream takes all
// further ones. Any bytes at all come back unchanged.
const (
	streams     = 8
	fieldEnds   = ",;\t\n"
	chunkHeader = 4 * streams
)

var errDamagedPayload = errors.New("it is damaged")

// nextStream returns where the field after one that ends with the byte goes.
func nextStream(stream int, end byte) int {
	if end == '\n' {
		return 0
	}
	return min(stream+1, streams-1)
}

// regroup returns the lengths of the streams, as little-endian uint32s, and then the streams.
// It uses the memory of spare if that is enough.
func regroup(chunk, spare []byte) []byte {
	var at [streams]int
	var isEnd [256]bool
	for _, end := range []byte(fieldEnds) {
		isEnd[end] = true
	}
	stream := 0
	for _, b := range chunk {
		if at[stream]++; isEnd[b] {
			stream = nextStream(stream, b)
		}
	}
	out, offset := slices.Grow(spare[:0], chunkHeader+len(chunk))[:chunkHeader+len(chunk)], chunkHeader
	for i, length := range at {
		binary.LittleEndian.PutUint32(out[4*i:], uint32(length))
		at[i], offset = offset, offset+length
	}
	stream = 0
	for _, b := range chunk {
		out[at[stream]] = b
		if at[stream]++; isEnd[b] {
			stream = nextStream(stream, b)
		}
	}
	return out
}

// ungroup reads what regroup wrote and returns the chunk, or [io.EOF].
func ungroup(r io.Reader) ([]byte, error) {
	var lengths [streams]uint32
	if err := binary.Read(r, binary.LittleEndian, &lengths); err != nil {
		return nil, err
	}
	var columns [streams][]byte
	size := 0
	for i, length := range lengths {
		if size += int(length); size > chunkSize {
			return nil, errDamagedPayload
		}
		columns[i] = make([]byte, length)
		if _, err := io.ReadFull(r, columns[i]); err != nil {
			return nil, errDamagedPayload
		}
	}
	chunk := make([]byte, 0, size)
	for stream := 0; ; stream = nextStream(stream, chunk[len(chunk)-1]) {
		end := bytes.IndexAny(columns[stream], fieldEnds)
		if end < 0 {
			return append(chunk, columns[stream]...), nil
		}
		chunk, columns[stream] = append(chunk, columns[stream][:end+1]...), columns[stream][end+1:]
	}
}
