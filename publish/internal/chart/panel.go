package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/vindima/vindima/publish/internal/locale"
)

// A Panel is one pair of axes. Boxes lie behind Bands, and those behind Lines.
type Panel struct {
	Title string
	X, Y  Axis
	Boxes []Box
	Bands []Band
	Lines []Line
	Rules []Rule
}

// A Line joins points. A value that is not finite breaks it.
type Line struct {
	X, Y []float64
	Stroke
	Dots bool
	// Loose lines may run off the panel by more than the others' range, so that one explosive forecast does not flatten the rest.
	Loose bool
}

// A Band is the area between two lines.
type Band struct {
	X, Lower, Upper []float64
	Ink             Ink
}

// A Box is a rectangle. If its Y are equal it spans the panel.
type Box struct {
	X, Y [2]float64
	Ink  Ink
}

// A Rule is a level marked across the panel.
type Rule struct {
	Y      float64
	Dashed bool
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (p Panel) ranges() (x, y span) {
	x, y, loose := none(), none(), none()
	for _, b := range p.Boxes {
		if x.take(b.X[:]...); b.Y[0] != b.Y[1] {
			y.take(b.Y[:]...)
		}
	}
	for _, b := range p.Bands {
		x.take(b.X...)
		y.take(slices.Concat(b.Lower, b.Upper)...)
	}
	for _, l := range p.Lines {
		if x.take(l.X...); l.Loose {
			loose.take(l.Y...)
		} else {
			y.take(l.Y...)
		}
	}
	for _, r := range p.Rules {
		y.take(r.Y)
	}
	if room := y.high - y.low; room > 0 && loose.low <= loose.high {
		loose = span{max(loose.low, y.low-room), min(loose.high, y.high+room)}
	}
	if loose.low <= loose.high {
		y.take(loose.low, loose.high)
	}
	return x, y
}

func (p Panel) plot(l locale.Locale, columns int) *plot.Plot {
	out := plot.New()
	out.BackgroundColor, out.Title.Padding = nil, 3
	out.Title.TextStyle.Font, out.Title.TextStyle.Color = style(textSize, Text).Font, Text.colour()
	x, y := p.ranges()
	if out.Add(boxes(p.Boxes)); !p.Y.Plain {
		out.Add(&plotter.Grid{Horizontal: Stroke{Ink: grid, Width: 0.6}.style()})
	}
	out.Add(marks{p})
	p.X.set(&out.X, x, 0, max(2, 7/columns), l)
	p.Y.set(&out.Y, y, 0.05, 5-min(columns-1, 2), l)
	out.Y.Width, out.Y.Tick.Width, out.Y.Tick.Length = 0, 0, 1
	return out
}

type boxes []Box

// Plot fills the boxes of each ink as one shape, which keeps a heat map's file small.
func (all boxes) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var shapes [len(inks)]vg.Path
	for _, b := range all {
		r := vg.Rectangle{Min: vg.Point{X: x(b.X[0]), Y: c.Min.Y}, Max: vg.Point{X: x(b.X[1]), Y: c.Max.Y}}
		if b.Y[0] != b.Y[1] {
			r.Min.Y, r.Max.Y = y(b.Y[0]), y(b.Y[1])
		}
		shapes[b.Ink] = append(shapes[b.Ink], r.Path()...)
	}
	for ink, shape := range shapes {
		if len(shape) > 0 {
			c.SetColor(Ink(ink).colour())
			c.Fill(shape)
		}
	}
}

type marks struct{ Panel }

// Plot draws the bands, the rules and the lines.
func (m marks) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	runs := func(x, y []float64) (all [][]vg.Point) {
		room, broken := 1000*(p.Y.Max-p.Y.Min), true
		for i := range x {
			if !finite(y[i]) {
				broken = true
				continue
			}
			if broken {
				all, broken = append(all, nil), false
			}
			all[len(all)-1] = extend(all[len(all)-1], vg.Point{X: toX(x[i]), Y: toY(min(max(y[i], p.Y.Min-room), p.Y.Max+room))})
		}
		return all
	}
	for _, b := range m.Bands {
		lower := slices.Concat(runs(b.X, b.Lower)...)
		slices.Reverse(lower)
		c.FillPolygon(b.Ink.colour(), slices.Concat(append(runs(b.X, b.Upper), lower)...))
	}
	for _, r := range m.Rules {
		c.StrokeLine2(Stroke{Muted, 0.8, r.Dashed}.style(), c.Min.X, toY(r.Y), c.Max.X, toY(r.Y))
	}
	var shape vg.Path
	for i, l := range m.Lines {
		points := runs(l.X, l.Y)
		for _, run := range c.ClipLinesY(points...) {
			for j, point := range run {
				if j == 0 {
					shape.Move(point)
				} else {
					shape.Line(point)
				}
			}
		}
		if len(shape) > 0 && (i == len(m.Lines)-1 || m.Lines[i+1].Stroke != l.Stroke) {
			c.SetLineStyle(l.style())
			c.Stroke(shape)
			shape = nil
		}
		for _, run := range points {
			for i := 0; i < len(run) && (l.Dots || len(run) == 1); i++ {
				c.DrawGlyph(draw.GlyphStyle{Color: l.Ink.colour(), Radius: 2.2, Shape: draw.CircleGlyph{}}, run[i])
			}
		}
	}
}

// extend adds a point to a line. Of those too close to tell apart, it keeps the first, the lowest and the highest.
func extend(line []vg.Point, next vg.Point) []vg.Point {
	if n := len(line); n >= 3 && math.Abs(float64(next.X-line[n-3].X)) < 0.33 {
		low, high := min(line[n-2].Y, line[n-1].Y, next.Y), max(line[n-2].Y, line[n-1].Y, next.Y)
		line[n-2].Y, line[n-1] = low, vg.Point{X: next.X, Y: high}
		return line
	}
	return append(line, next)
}
