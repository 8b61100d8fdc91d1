package models

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/vindima/vindima/estimate"
)

// omissionMark begins those of the lines before a forecast that name a series left out.
const omissionMark = "\t"

func omissionLines(leftOut []estimate.Omission) (lines []string) {
	for _, o := range leftOut {
		lines = append(lines, omissionMark+strconv.Itoa(o.Variable)+" "+o.Reason)
	}
	return lines
}

func isOmission(line string) bool { return strings.HasPrefix(line, omissionMark) }

// LeftOut returns the series that the model went without. Like its doubts, they travel with its forecast.
func (o Outcome) LeftOut() (all []estimate.Omission) {
	for _, line := range o.remarks() {
		number, reason, _ := strings.Cut(strings.TrimPrefix(line, omissionMark), " ")
		if variable, err := strconv.Atoi(number); isOmission(line) && err == nil {
			all = append(all, estimate.Omission{Variable: variable, Reason: reason})
		}
	}
	return all
}

// doubts returns the warnings or, failing those, that the fit did not converge.
func (d Details) doubts() []string {
	if len(d.Warnings) == 0 && !d.Converged {
		return []string{"the fit did not converge: " + d.Stop}
	}
	return d.Warnings
}

// skippableMagic begins a frame that every Zstandard decoder passes over (RFC 8878, §3.1.2).
const skippableMagic = "\x50\x2a\x4d\x18"

func skippable(text string) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte(skippableMagic), uint32(len(text))), text...)
}

// Doubts returns the reasons to doubt a fit. They travel with its forecast, so that scoring need not read the details.
func (o Outcome) Doubts() []string { return slices.DeleteFunc(o.remarks(), isOmission) }

func (o Outcome) remarks() []string {
	rest, has := bytes.CutPrefix(o.Forecast, []byte(skippableMagic))
	if !has || len(rest) < 4 || int(binary.LittleEndian.Uint32(rest)) > len(rest)-4 {
		return nil
	}
	return strings.Split(string(rest[4:][:binary.LittleEndian.Uint32(rest)]), "\n")
}
