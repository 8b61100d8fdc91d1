package lines

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// sniffSize is how much of a file is searched for its encoding and its header.
const sniffSize = 64 << 10

// Decode drops a byte-order mark, turns UTF-16 into UTF-8, and lone CRs into line ends.
func Decode(r io.Reader) (*bufio.Reader, error) {
	raw := bufio.NewReaderSize(r, sniffSize)
	start, err := Peek(raw)
	if err != nil {
		return nil, err
	}
	var fallback transform.Transformer = transform.Nop
	if len(start) >= 4 && (start[0] == 0) != (start[1] == 0) && (start[2] == 0) == (start[0] == 0) && (start[3] == 0) == (start[1] == 0) {
		order := utf.LittleEndian
		if start[0] == 0 {
			order = utf.BigEndian
		}
		fallback = utf.UTF16(order, utf.IgnoreBOM).NewDecoder()
	}
	text := bufio.NewReaderSize(transform.NewReader(raw, utf.BOMOverride(fallback)), sniffSize)
	if start, err = Peek(text); err != nil {
		return nil, err
	}
	if bytes.IndexByte(start, 0) >= 0 {
		return nil, errors.New("this is not a text file; save it as CSV")
	}
	if bytes.IndexByte(start, '\n') < 0 {
		return bufio.NewReaderSize(carriageReturns{text}, sniffSize), nil
	}
	return text, nil
}

// Peek returns the start of a file, without reading past it.
func Peek(r *bufio.Reader) ([]byte, error) {
	start, err := r.Peek(sniffSize)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return start, err
}

// carriageReturns reads a file whose lines end in CR alone.
type carriageReturns struct{ io.Reader }

func (r carriageReturns) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// Legible returns a cell trimmed, as composed UTF-8 with plain spaces, so that names that
// look the same are the same. It reads bytes that are not UTF-8 as Windows-1252,
// which is what spreadsheets in Brazil save, and reports whether it had to.
func Legible(cell string) (text string, guessed bool) {
	var bits byte
	for _, b := range []byte(cell) {
		bits |= b
	}
	if bits < utf8.RuneSelf {
		return strings.TrimSpace(cell), false
	}
	var runes []rune
	for i, r := range cell {
		if r == utf8.RuneError && !strings.HasPrefix(cell[i:], string(utf8.RuneError)) {
			r, guessed = charmap.Windows1252.DecodeByte(cell[i]), true
		}
		if unicode.Is(unicode.Zs, r) {
			r = ' '
		}
		runes = append(runes, r)
	}
	return strings.TrimSpace(norm.NFC.String(string(runes))), guessed
}
