package models

import (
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
