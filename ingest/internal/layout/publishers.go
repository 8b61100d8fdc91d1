package layout

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/vindima/vindima/ingest/internal/grid"
	"github.com/vindima/vindima/ingest/internal/ibge"
	"github.com/vindima/vindima/ingest/internal/notation"
)

var (
	sgsHeading    = regexp.MustCompile(`^(\d+) - (.+)`)
	sgsFile       = regexp.MustCompile(`(?i)sgs[._ -]?(\d+)`)
	ipeaHeading   = regexp.MustCompile(`^(.+) - ([A-Z][A-Z0-9]*_[A-Za-z0-9_]+)$`)
	sidraTitle    = regexp.MustCompile(`^tabela \d+ - `)
	sidraVariable = regexp.MustCompile(`^variavel - `)
	fredFile      = regexp.MustCompile(`^([A-Z][A-Z0-9]+)[_ .-]`)
	// plainSheet is a name that a spreadsheet gives, or one that says as little.
	plainSheet = regexp.MustCompile(`^(sheet|plan|planilha|folha|tabela|table|dados|data) ?\d*$`)
)

// adoptConventions completes a plan with what is known of the table's publisher, and gives it a name to fall back on.
func (h head) adoptConventions(p *plan) {
	corners := map[string]bool{} // the headings of the dates
	for _, row := range h.rows[:p.start] {
		corners[notation.Words(row.At(p.vintage).String())] = true
		corners[notation.Words(row.At(p.period).String())] = true
	}
	file := filepath.Base(h.file)
	p.decimal, p.exported = h.table.Decimal, p.plain || corners["period"] && corners["vintage"] && p.period != none && p.vintage != none
	switch {
	case p.surveys:
		p.order, p.ungrouped = notation.DayFirst, true
		if title := h.rows[0].At(0).Text; h.titled(p, focusTitle) {
			p.fallback, _, _ = strings.Cut(title, " - ")
		}
	case h.titled(p, sidraTitle) || h.titled(p, sidraVariable):
		h.adoptSIDRA(p)
	case corners["sasdate"]:
		p.kind, p.order, p.ungrouped = "FRED-MD", notation.MonthFirst, true
	case corners["observation date"] || p.changes:
		p.ungrouped = true
		if match := fredFile.FindStringSubmatch(file); match != nil {
			p.fallback = match[1]
		}
	case p.period != none && !p.dated():
		h.adoptBrazilian(p, corners, file)
	}
	if sheet := h.table.Sheet; p.fallback == "" && h.severalSheets && !plainSheet.MatchString(notation.Words(sheet)) && !h.isLabel(grid.Cell{Text: sheet}) {
		p.fallback = sheet
	}
	// The plain form has always wanted --series, unless it is one of a file for each vintage.
	if stem, dates := splitName(file); !p.plain || len(dates) > 0 {
		p.fallback = cmp.Or(p.fallback, stem)
	}
}

func (h head) adoptSIDRA(p *plan) {
	p.kind, p.dashIsZero, p.ungrouped = "SIDRA export, "+p.kind, true, true
	for _, row := range h.rows[:p.start] {
		if title := row.At(0).Text; sidraVariable.MatchString(notation.Fold(title)) {
			_, p.context, _ = strings.Cut(title, " - ")
			p.index = ibge.IsIndex(p.context)
		}
	}
}

// adoptBrazilian recognises the exports of SGS and of Ipeadata, and calls their series by their codes.
func (h head) adoptBrazilian(p *plan, corners map[string]bool, file string) {
	portuguese := slices.ContainsFunc(periodWords, func(word string) bool { return corners[word] && strings.HasPrefix(word, "data") })
	if portuguese {
		p.likelyOrder = notation.DayFirst
	}
	for i := range p.columns {
		c := &p.columns[i]
		if match := sgsHeading.FindStringSubmatch(c.name); match != nil && (portuguese || corners["date"]) {
			p.kind, p.openEnded, p.decimal = "SGS export", true, '.'
			c.name, c.aliases = match[1], append(c.aliases, match[2], "sgs"+match[1], "sgs:"+match[1])
			if portuguese {
				p.order, p.decimal = notation.DayFirst, ','
			}
		} else if match := ipeaHeading.FindStringSubmatch(c.name); match != nil && portuguese {
			p.kind, p.order, p.ungrouped = "Ipeadata export", notation.DayFirst, true
			c.name, c.aliases = match[2], append(c.aliases, match[1])
		}
	}
	code := sgsFile.FindStringSubmatch(file)
	if corners["data"] && len(p.names) == 0 && slices.ContainsFunc(p.columns, func(c column) bool { return anyIsOneOf(c.aliases, []string{"valor"}) }) &&
		(code != nil || h.table.Format == grid.JSON) {
		p.kind, p.order, p.ungrouped, p.openEnded = "SGS reply", notation.DayFirst, true, true
		if code != nil {
			p.fallback = code[1]
		}
	}
}
