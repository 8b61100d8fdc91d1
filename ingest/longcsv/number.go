package longcsv

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A mark is a decimal mark, '.' or ',', or 0 for none.
type mark byte

func (m mark) other() mark { return '.' + ',' - m }

// A number is one cell of the value column.
type number struct {
	value float64 // NaN if missing
	mark  mark    // the decimal mark that the cell shows or implies
	// doubtful is set for the likes of 1.234, which is 1234 if the file's decimal mark is the other one.
	doubtful bool
}

var grouped = map[mark]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`),
}

func parseNumber(cell string) (number, error) {
	if cell == "" || cell == "NA" || cell == "#N/A" {
		return number{value: math.NaN()}, nil
	}
	text := strings.Replace(cell, "−", "-", 1)
	var n number
	marks, last := 0, 0
	for i, c := range []byte(text) {
		if c == '.' || c == ',' {
			marks, last, n.mark = marks+1, i, mark(c)
		} else if (c < '0' || c > '9') && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return n, notANumber(cell) // ParseFloat would take NaN, Inf and hexadecimal
		}
	}
	if marks == 1 {
		whole := strings.TrimLeft(text[:last], "+-")
		n.doubtful = len(text)-last == 4 && len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0' && !strings.ContainsAny(text, "eE")
	} else if marks > 1 {
		if !grouped[n.mark].MatchString(text) {
			n.mark = n.mark.other()
		}
		if !grouped[n.mark].MatchString(text) {
			return n, notANumber(cell)
		}
		text = strings.ReplaceAll(text, string(n.mark.other()), "")
	}
	var err error
	if n.value, err = strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err != nil {
		return n, notANumber(cell)
	}
	return n, nil
}

func notANumber(cell string) error {
	return fmt.Errorf("the value %q is not a finite number; write it as 1234.5, or leave the cell empty if it is missing", cell)
}

// A sighting is the first cell of some sort.
type sighting struct {
	line int
	cell string
}

// A notation decides the decimal mark from the whole column.
type notation struct {
	decided  mark
	proof    sighting // of the decided mark, unless the user gave it
	doubtful map[mark]sighting
}

func (t *notation) see(n number, cell string, line int) error {
	switch {
	case n.mark == 0 || n.mark == t.decided:
	case n.doubtful:
		if _, seen := t.doubtful[n.mark]; !seen {
			t.doubtful[n.mark] = sighting{line, cell}
		}
	case t.decided == 0:
		t.decided, t.proof = n.mark, sighting{line, cell}
	case t.proof.line == 0:
		return fmt.Errorf("the value %q does not have the decimal mark %q; correct it or --decimal", cell, t.decided)
	default:
		return fmt.Errorf("the value %q has another decimal mark than %q on line %d; use one throughout", cell, t.proof.cell, t.proof.line)
	}
	return nil
}

// settle fixes the mark once every cell is seen. If it cannot, it returns a cell in doubt.
func (t *notation) settle(commaSeparated bool) (sighting, bool) {
	dots, hasDots := t.doubtful['.']
	commas, hasCommas := t.doubtful[',']
	switch {
	case t.decided != 0:
	case hasCommas:
		return commas, false
	case hasDots && !commaSeparated:
		return dots, false
	default:
		t.decided = '.' // the plain form
	}
	return sighting{}, true
}
