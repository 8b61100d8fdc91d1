package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// sniffSize is how much of a file is searched for its encoding and its header.
const sniffSize = 64 << 10

// decode drops a byte-order mark, turns UTF-16 into UTF-8, and lone CRs into line ends.
func decode(r io.Reader) (*bufio.Reader, error) {
	raw := bufio.NewReaderSize(r, sniffSize)
	start, err := peek(raw)
	if err != nil {
		return nil, err
	}
	var fallback transform.Transformer = transform.Nop
	if len(start) >= 4 && (start[0] == 0) != (start[1] == 0) && (start[2] == 0) == (start[0] == 0) && (start[3] == 0) == (start[1] == 0) {
		order := unicode.LittleEndian
		if start[0] == 0 {
			order = unicode.BigEndian
		}
		fallback = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder()
	}
	text := bufio.NewReaderSize(transform.NewReader(raw, unicode.BOMOverride(fallback)), sniffSize)
	if start, err = peek(text); err != nil {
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

func peek(r *bufio.Reader) ([]byte, error) {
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

// legible reads a cell that is not UTF-8 as Windows-1252, which is what
// spreadsheets in Brazil save and a superset of Latin-1's letters.
func legible(cell string) string {
	if utf8.ValidString(cell) {
		return cell
	}
	runes := make([]rune, len(cell))
	for i, b := range []byte(cell) {
		runes[i] = charmap.Windows1252.DecodeByte(b)
	}
	return string(runes)
}
