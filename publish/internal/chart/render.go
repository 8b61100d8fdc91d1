package chart

import (
	"bytes"
	"fmt"
	"html"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg/vgsvg"
)

// A Drawing is a chart in each of its forms.
type Drawing struct {
	SVG, PDF []byte
	// Inline is the SVG element for a page that sets the [Palette].
	Inline string
}

// Users' text cannot be taken for a style, since its quotes are escaped.
var (
	styles = regexp.MustCompile(`\s+style="[^"]*"`)
	theme  = themed()
)

// Draw renders the chart. Its text must have no control characters.
func (c Chart) Draw() (d Drawing, err error) {
	defer func() {
		if cause := recover(); cause != nil { // which is how gonum/plot reports a value that it cannot place
			err = fmt.Errorf("drawing %q: %v", c.Title, cause)
		}
	}()
	l := c.measure()
	vector, page := vgsvg.New(width, l.height), newPage(width, l.height)
	l.draw(vector)
	l.draw(page)
	var svg, pdf bytes.Buffer
	if _, err := vector.WriteTo(&svg); err != nil {
		return d, err
	}
	if err := page.Output(&pdf); err != nil {
		return d, err
	}
	_, body, _ := strings.Cut(svg.String(), "<g ") // all but the opening of the svg element
	body = "<g " + body
	seen := map[string]string{}
	inline := styles.ReplaceAllStringFunc(body, func(style string) string {
		if seen[style] == "" {
			seen[style] = " " + theme.Replace(strings.TrimSpace(style))
		}
		return seen[style]
	})
	open := fmt.Sprintf(`viewBox="0 0 %d %g" role="img" aria-label="%s" stroke-linejoin="round">`, width, l.height, html.EscapeString(c.Title))
	file := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%dpt" height="%gpt" %s`, width, l.height, open) + "\n" +
		`<rect width="100%" height="100%" fill="#fff"/>` + "\n" + strings.ReplaceAll(body, `"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)
	return Drawing{[]byte(file), pdf.Bytes(), "<svg " + open + inline}, nil
}
