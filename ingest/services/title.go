package services

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/vindima/vindima/ingest/internal/notation"
)

// titleTimeout is short, since a title that cannot be had is only a warning.
const titleTimeout = 15 * time.Second

var remark = regexp.MustCompile(`\[[^]]*]`)

// SameTitle reports whether a catalogue's title and a service's seem to name one series: over
// half of the words of one are in the other. The catalogue's may be in two languages,
// parted by " / ", of which one must match; what it has in square brackets is left out.
func SameTitle(catalogue, service string) bool {
	theirs := stems(service)
	return slices.ContainsFunc(strings.Split(remark.ReplaceAllString(catalogue, ""), " / "), func(title string) bool {
		ours, shared := stems(title), 0
		for _, stem := range ours {
			if slices.Contains(theirs, stem) {
				shared++
			}
		}
		return 2*shared > min(len(ours), len(theirs))
	}) || notation.Words(catalogue) == notation.Words(service)
}

// stems returns the first letters of each word that is more than a particle, which sets plurals and cognates equal.
func stems(title string) []string {
	var all []string
	for _, word := range strings.Fields(notation.Words(title)) {
		if len(word) >= 3 && !slices.Contains([]string{"the", "and", "for", "dos", "das", "com", "por", "para"}, word) {
			all = append(all, word[:min(len(word), 5)])
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}
