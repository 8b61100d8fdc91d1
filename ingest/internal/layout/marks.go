package layout

import (
	"cmp"
	"fmt"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/notation"
)

// A sighting is the first cell of some sort.
type sighting struct {
	place
	cell string
}

// marks decides the decimal mark from all the values of a file.
type marks struct {
	decided  notation.Mark
	proof    sighting // of the decided mark, unless the user gave it
	doubtful map[notation.Mark]sighting

	// Where the values that are read do not tell, these do, in this order.
	overheard, customary notation.Mark
	ungrouped            bool
}

func (m *marks) expect(c conventions) {
	m.customary, m.ungrouped = cmp.Or(m.customary, c.decimal), m.ungrouped || c.ungrouped
}

func (m *marks) see(n notation.Number, cell string, here place) error {
	switch {
	case n.Mark == 0 || n.Mark == m.decided:
	case n.Doubtful:
		if _, seen := m.doubtful[n.Mark]; !seen {
			if m.doubtful == nil {
				m.doubtful = map[notation.Mark]sighting{}
			}
			m.doubtful[n.Mark] = sighting{here, cell}
		}
	case m.decided == 0:
		m.decided, m.proof = n.Mark, sighting{here, cell}
	case m.proof.table == nil:
		return fmt.Errorf("the value %q does not have the decimal mark %q; correct it or --decimal", cell, m.decided)
	default:
		return fmt.Errorf("the value %q has another decimal mark than %q on line %d; use one throughout", cell, m.proof.cell, m.proof.line)
	}
	return nil
}

// overhear learns from a value of a series that is not read, so that picking one series reads it as reading all would.
func (m *marks) overhear(c grid.Cell) {
	if m.decided == 0 && m.overheard == 0 && !c.Numeric {
		if n, err := notation.ParseNumber(c.Text); err == nil && !n.Doubtful {
			m.overheard = n.Mark
		}
	}
}

// settle returns the flag of the cells that have thousands, once every cell is seen.
func (m *marks) settle() (thousands uint32, err error) {
	mark := cmp.Or(m.decided, m.overheard)
	dots, hasDots := m.doubtful['.']
	commas, hasCommas := m.doubtful[',']
	switch {
	case mark != 0:
	case m.ungrouped && hasDots != hasCommas:
		return 0, nil
	case m.customary == ',' || m.customary == '.' && !hasCommas || !hasDots && !hasCommas:
		mark = m.customary
	default:
		doubt := cmp.Or(commas, dots)
		return 0, doubt.errorf("the value %q may have decimals or thousands, and no other value tells; add --decimal dot or --decimal comma", doubt.cell)
	}
	if mark == ',' {
		return doubtfulDot, nil
	}
	return doubtfulComma, nil
}
