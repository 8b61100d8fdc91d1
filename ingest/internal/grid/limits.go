package grid

import (
	"archive/zip"
	"fmt"
	"io"
)

// The limits on a file, all well above those of real ones.
const (
	MaxFile  = 4 << 30   // bytes of any file, as it is and unpacked
	MaxWhole = 512 << 20 // bytes of a file that is held in memory: a workbook or JSON

	maxColumns  = 20_000
	maxWorkbook = 256 << 20 // bytes of an .xlsx, unpacked
	maxMembers  = 100_000
	// A zip or gzip that unpacks to more than smallArchive may grow by maxRatio. Tables of numbers grow by under 50.
	smallArchive, maxRatio = 64 << 20, 200
)

// A limitError says which limit a file is past.
type limitError string

func (e limitError) Error() string { return string(e) }

var errColumns = limitError(fmt.Sprintf("there are more columns than the limit of %d; split the file, or write it as a long table", maxColumns))

// TooLarge returns the error of a file that has, or unpacks to, more than the given number of bytes.
func TooLarge(most int64) error {
	return limitError(fmt.Sprintf("the file holds more than the limit of %d MiB; split it", most>>20))
}

var errRatio = limitError(fmt.Sprintf("it unpacks to more than the limit of %d times its size; if you trust it, unpack it and import what it holds", maxRatio))

func swollen(unpacked, packed int64) bool {
	return unpacked > smallArchive && unpacked/maxRatio > packed
}

type limited struct {
	io.Reader
	read, most int64
	packed     *limited // what it is unpacked from, if anything
}

func limit(r io.Reader, most int64) *limited { return &limited{Reader: r, most: most} }

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	if l.read += int64(n); l.read > l.most {
		return 0, TooLarge(l.most)
	}
	if l.packed != nil && swollen(l.read, l.packed.read) {
		return 0, errRatio
	}
	return n, err
}

// CheckArchive refuses a zip of the given size that would unpack to too much. It can go
// by the sizes that the zip declares, since reading a member fails as soon as it passes its own.
func CheckArchive(archive *zip.Reader, size, most int64) error {
	if len(archive.File) > maxMembers {
		return limitError(fmt.Sprintf("it has more files than the limit of %d; split it", maxMembers))
	}
	var total uint64
	for _, member := range archive.File {
		if total += min(member.UncompressedSize64, uint64(most)+1); total > uint64(most) {
			return limitError(fmt.Sprintf("it unpacks to more than the limit of %d MiB; split it, or save its tables as CSV", most>>20))
		}
	}
	if swollen(int64(total), size) {
		return errRatio
	}
	return nil
}
