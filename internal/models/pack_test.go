package models

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vindima/vindima/internal/testkit"
)

func TestTheLibraryReadsAFrameThatPackWrote(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var data []byte
		for range rapid.IntRange(1, 12).Draw(t, "runs") {
			data = slices.Concat(data, rapid.SliceOfN(rapid.Byte(), 1, 200).Draw(t, "bytes"), make([]byte, rapid.IntRange(0, 300).Draw(t, "zeros")))
		}
		frame := pack(data)
		same := func(read []byte) error {
			if !bytes.Equal(read, data) {
				t.Fatalf("read %x, wrote %x", read, data)
			}
			return nil
		}
		testkit.Must(0, unpack(frame, same))
		frame[len(frame)-1]++
		testkit.Fails(t, unpack(frame, same), "damaged")
	})
}
