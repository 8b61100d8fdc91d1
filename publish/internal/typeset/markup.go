package typeset

import (
	"bufio"
	"io"
	"strings"
)

// A markup is how a text format writes entries.
type markup struct {
	escape              *strings.Replacer
	minus               string
	bold, marks         [2]string // what goes before and after
	open, between, shut string    // of a row
}

func (m markup) row(t Table, entries []Entry) string {
	cells := make([]string, len(entries))
	for j, e := range entries {
		if cells[j] = m.escape.Replace(t.text(e)); e.Numeric {
			cells[j] = strings.ReplaceAll(t.text(e), "-", m.minus)
		}
		if e.Bold && cells[j] != "" {
			cells[j] = m.bold[0] + cells[j] + m.bold[1]
		}
		if e.Marks != "" && !e.blank() {
			cells[j] += m.marks[0] + m.escape.Replace(e.Marks) + m.marks[1]
		}
	}
	return m.open + strings.Join(cells, m.between) + m.shut
}

func (t Table) head() []Entry {
	entries := make([]Entry, len(t.Head))
	for j, head := range t.Head {
		entries[j] = Text(head)
	}
	return entries
}

func (t Table) alignments(text, numbers string) (all string) {
	for j := range t.Head {
		if t.numeric(j) {
			all += numbers
		} else {
			all += text
		}
	}
	return all
}

var markdown = markup{
	escape: strings.NewReplacer(`&`, `&amp;`, `<`, `&lt;`, `>`, `&gt;`, `\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `[`, `\[`, `]`, `\]`,
		`|`, `\|`, `#`, `\#`, `~`, `\~`, `$`, `\$`, `^`, `\^`, `@`, `\@`, `://`, `\://`),
	minus: "-", bold: [2]string{"**", "**"}, open: "| ", between: " | ", shut: " |\n",
}

// WriteMarkdown writes the tables under a title.
func WriteMarkdown(w io.Writer, title string, tables []Table) error {
	out, m := bufio.NewWriter(w), markdown // out keeps its first error for Flush
	out.WriteString("# " + m.escape.Replace(title) + "\n")
	for _, t := range tables {
		out.WriteString("\n## " + m.escape.Replace(t.Title) + "\n\n" + m.row(t, t.head()) + "|" + t.alignments(":--|", "--:|") + "\n")
		for _, row := range t.Rows {
			out.WriteString(m.row(t, row))
		}
		out.WriteString("\n" + m.escape.Replace(strings.Join(t.Notes, " ")) + "\n")
	}
	return out.Flush()
}

// Brackets and stars are braced because a row that began with one would be read as an argument of \\.
var latex = markup{
	escape: strings.NewReplacer(`\`, `\textbackslash{}`, `&`, `\&`, `%`, `\%`, `$`, `\$`, `#`, `\#`, `_`, `\_`, `{`, `\{`, `}`, `\}`,
		`~`, `\textasciitilde{}`, `^`, `\textasciicircum{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
		`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, `--`, `-{}-{}`, "`", `\textasciigrave{}`, `"`, `{\ttfamily\char34}`, `†`, `\dag{}`, `‡`, `\ddag{}`, `¶`, `\P{}`, "\uFFFD", "?"),
	minus: "$-$", bold: [2]string{`\textbf{`, `}`}, marks: [2]string{`\rlap{\textsuperscript{`, `}}`}, between: " & ", shut: ` \\` + "\n",
}

// WriteLaTeX writes the tables as floats, for \input in a document that uses booktabs.
func WriteLaTeX(w io.Writer, title string, tables []Table) error {
	out, m := bufio.NewWriter(w), latex
	out.WriteString("% " + m.escape.Replace(title) + "\n% Needs \\usepackage{booktabs}.\n")
	for _, t := range tables {
		out.WriteString("\n\\begin{table}[htbp]\n\\centering\\small\n\\caption{" + m.escape.Replace(t.Title) + "}\n")
		out.WriteString("\\begin{tabular}{" + t.alignments("l", `r@{\hspace{2em}}`) + "}\n\\toprule\n" + m.row(t, t.head()) + "\\midrule\n")
		for i, row := range t.Rows {
			if i == len(t.Rows)-t.Foot {
				out.WriteString("\\midrule\n")
			}
			out.WriteString(m.row(t, row))
		}
		out.WriteString("\\bottomrule\n\\end{tabular}\n\\par\\smallskip\n\\begin{minipage}{0.9\\linewidth}\\footnotesize\n")
		out.WriteString(m.escape.Replace(strings.Join(t.Notes, " ")) + "\n\\end{minipage}\n\\end{table}\n")
	}
	return out.Flush()
}
