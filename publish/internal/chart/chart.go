// Package chart draws figures with gonum/plot, as SVG and PDF.
package chart

import (
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/vindima/vindima/publish/internal/locale"
)

// A Chart is one or more panels under a title and a legend. It carries its own caveats in Note, since it may be copied out of the page.
type Chart struct {
	Title, Note string
	Legend      []Key
	Panels      []Panel
	Columns     int // of panels; 0 for one
	Locale      locale.Locale
}

// A Key is an entry of the legend: a line or, if Filled, an area.
type Key struct {
	Label string
	Stroke
	Filled bool
}

// A Stroke is how a line is drawn.
type Stroke struct {
	Ink    Ink
	Width  float64 // in points; 0 for the usual
	Dashed bool
}

// The page scales a chart to its column. At this width the text can still be read on a phone.
const (
	width      = 440
	margin     = 4
	textSize   = 11
	lineHeight = 14.5
)

func style(size font.Length, ink Ink) text.Style {
	return text.Style{Color: ink.colour(), Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func (s Stroke) style() draw.LineStyle {
	line := draw.LineStyle{Color: s.Ink.colour(), Width: vg.Length(s.Width)}
	if s.Width == 0 {
		line.Width = 1.6
	}
	if s.Dashed {
		line.Dashes = []vg.Length{3.5, 2.5}
	}
	return line
}

// wrap breaks text into lines that fit, and cuts short a word that cannot.
func wrap(s text.Style, words string, room vg.Length) (lines []string) {
	for _, word := range strings.Fields(words) {
		if last := len(lines) - 1; last >= 0 && s.Width(lines[last]+" "+word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(s, word, room))
		}
	}
	return lines
}

func shorten(s text.Style, label string, room vg.Length) string {
	for letters := []rune(label); len(letters) > 2 && s.Width(label) > room; {
		letters = letters[:min(len(letters)-1, 200)]
		label = string(letters) + "…"
	}
	return label
}

// A layout is a chart that has been measured, and can be drawn on any canvas.
type layout struct {
	Chart
	title, note []string
	keys        []vg.Point // from the legend's top left
	legend      vg.Length
	rows        int
	height      vg.Length
	plots       []*plot.Plot
}

const swatch = 16

func (c Chart) measure() layout {
	c.Columns = max(1, min(c.Columns, len(c.Panels)))
	l := layout{Chart: c, rows: (len(c.Panels) + c.Columns - 1) / c.Columns}
	l.title, l.note = wrap(style(textSize+1.5, Text), c.Title, width-2*margin), wrap(style(textSize-1, Muted), c.Note, width-2*margin)
	var at vg.Point
	for _, key := range c.Legend {
		size := swatch + 16 + style(textSize, Muted).Width(key.Label)
		if at.X > 0 && at.X+size > width {
			at = vg.Point{Y: at.Y + lineHeight}
		}
		l.keys, l.legend, at.X = append(l.keys, at), at.Y+lineHeight+2, at.X+size
	}
	for _, p := range c.Panels {
		l.plots = append(l.plots, p.plot(c.Locale, c.Columns))
	}
	panels := vg.Length(math.Max(200, 108*float64(l.rows)))
	l.height = 2*margin + 8 + lineHeight*vg.Length(len(l.title)+len(l.note)) + l.legend + panels
	return l
}

func (l layout) draw(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, width, l.height)
	top := l.height - margin
	for _, line := range l.title {
		top -= lineHeight
		c.FillText(style(textSize+1.5, Text), vg.Point{X: margin, Y: top + 1}, line)
	}
	for i, key := range l.Legend {
		x, y := margin+l.keys[i].X, top-l.keys[i].Y-lineHeight-2
		if key.Filled {
			c.FillPolygon(key.Ink.colour(), []vg.Point{{X: x, Y: y + 1}, {X: x + swatch, Y: y + 1}, {X: x + swatch, Y: y + 10}, {X: x, Y: y + 10}})
		} else {
			c.StrokeLine2(key.style(), x, y+5.5, x+swatch, y+5.5)
		}
		c.FillText(style(textSize, Muted), vg.Point{X: x + swatch + 4, Y: y}, shorten(style(textSize, Muted), key.Label, width-swatch-3*margin))
	}
	for i, line := range l.note {
		c.FillText(style(textSize-1, Muted), vg.Point{X: margin, Y: margin + lineHeight*vg.Length(len(l.note)-1-i)}, line)
	}
	area := draw.Crop(c, margin, -2*margin, margin+2+lineHeight*vg.Length(len(l.note)), top-l.legend-6-l.height)
	tiles := draw.Tiles{Rows: l.rows, Cols: l.Columns, PadX: 12, PadY: 6}
	for i, p := range l.plots {
		tile := tiles.At(area, i%l.Columns, i/l.Columns)
		p.Title.Text = shorten(p.Title.TextStyle, l.Panels[i].Title, tile.Size().X)
		p.Draw(tile)
	}
}
