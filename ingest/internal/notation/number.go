package notation

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A Mark is a decimal mark, '.' or ',', or 0 for none.
type Mark byte

// Other returns the mark for thousands that goes with m.
func (m Mark) Other() Mark { return '.' + ',' - m }

// A Number is one cell of a column of values.
type Number struct {
	Value float64 // NaN if missing
	Mark  Mark    // the decimal mark that the cell shows or implies
	// Doubtful is set for the likes of 1.234, which is 1234 if the column's decimal mark is the other one.
	Doubtful bool
}

var (
	grouped = map[Mark]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`),
	}
	spaced = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?$`)
	minus  = strings.NewReplacer("−", "-", "–", "-")
)

// Missing reports whether a cell is empty, or one of the signs for a value that is not there.
func Missing(cell string) bool {
	if len(cell) > len("null") || cell != "" && cell[0] >= '0' && cell[0] <= '9' {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "–", "—", "--", ".", "..", "...", "…", "x", "na", "n/a", "n.a.", "#n/a", "#n/d", "nd", "n/d", "n.d.", "null":
		return true
	}
	return false
}

// ParseNumber reads a finite or a missing number.
func ParseNumber(cell string) (Number, error) {
	if Missing(cell) {
		return Number{Value: math.NaN()}, nil
	}
	n, ok := parseDigits(cell)
	if !ok {
		text := minus.Replace(cell)
		if spaced.MatchString(text) {
			text = strings.ReplaceAll(text, " ", "")
		}
		n, ok = parseDigits(text)
	}
	if !ok {
		return Number{}, fmt.Errorf("the value %s is not a finite number; write it as 1234.5, or leave the cell empty if it is missing", Quote(cell))
	}
	return n, nil
}

func parseDigits(text string) (n Number, ok bool) {
	marks, last := 0, 0
	for i, c := range []byte(text) {
		if c == '.' || c == ',' {
			marks, last, n.Mark = marks+1, i, Mark(c)
		} else if (c < '0' || c > '9') && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return n, false // ParseFloat would take NaN, Inf and hexadecimal
		}
	}
	if marks == 1 && len(text)-last == 4 {
		whole := strings.TrimLeft(text[:last], "+-")
		n.Doubtful = len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0' && !strings.ContainsAny(text, "eE")
	} else if marks > 1 {
		if !grouped[n.Mark].MatchString(text) {
			n.Mark = n.Mark.Other()
		}
		if !grouped[n.Mark].MatchString(text) {
			return n, false
		}
		text = strings.ReplaceAll(text, string(n.Mark.Other()), "")
	}
	if n.Mark == ',' {
		text = strings.Replace(text, ",", ".", 1)
	}
	var err error
	n.Value, err = strconv.ParseFloat(text, 64)
	return n, err == nil
}

// Quote returns a cell in quotes for a message, cut short if it is long.
func Quote(cell string) string {
	const most = 80
	if len(cell) > most {
		cell = strings.ToValidUTF8(cell[:most], "") + "…"
	}
	return strconv.Quote(cell)
}
