package models

import (
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/cespare/xxhash/v2"
	"github.com/klauspost/compress/zstd"
)

// smallest is the size from which searching for repeats pays. Under it, the encoder would take as long as a small fit.
const smallest = 2048

// pack returns one Zstandard frame with a checksum.
func pack(data []byte) []byte {
	if len(data) >= smallest {
		encoder, _ := codec()
		return encoder.EncodeAll(data, nil)
	}
	// RFC 8878, §3.1.1: the magic number; a single segment with a checksum and a four-byte size; the size.
	frame := append(make([]byte, 0, len(data)+16), "\x28\xb5\x2f\xfd\xa4"...)
	frame = binary.LittleEndian.AppendUint32(frame, uint32(len(data)))
	const last, raw, repeated = 1, 0 << 1, 1 << 1
	block := func(flags, size int, content []byte) {
		header := flags | size<<3
		frame = append(append(frame, byte(header), byte(header>>8), byte(header>>16)), content...)
	}
	// The zeros of a triangular matrix are all that repeats among a few floats.
	const word = 8
	written := 0
	for at := len(data) % word; at+word <= len(data); at += word {
		from := at
		for at+word <= len(data) && binary.LittleEndian.Uint64(data[at:]) == 0 {
			at += word
		}
		if at-from >= 2*word {
			block(raw, from-written, data[written:from])
			block(repeated, at-from, data[from:from+1])
			written = at
		}
	}
	block(raw|last, len(data)-written, data[written:])
	return binary.LittleEndian.AppendUint32(frame, uint32(xxhash.Sum64(data)))
}

// Each frame carries a checksum, so a damaged fit is an error and never a number.
var codec = sync.OnceValues(func() (*zstd.Encoder, *zstd.Decoder) {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(true))
	if err != nil {
		panic(err) // the options are constant
	}
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0))
	if err != nil {
		panic(err)
	}
	return encoder, decoder
})

var rooms = sync.Pool{New: func() any { return new([smallest]byte) }}

// unpack takes a decode that does not keep the data.
func unpack(compressed []byte, decode func([]byte) error) error {
	_, decoder := codec()
	room := rooms.Get().(*[smallest]byte)
	defer rooms.Put(room)
	data, err := decoder.DecodeAll(compressed, room[:0])
	if err == nil {
		err = decode(data)
	}
	if err != nil {
		return fmt.Errorf("the stored fit is damaged (%w); restore the database from a copy", err)
	}
	return nil
}
