package chart

import (
	"image"
	"image/color"
	"math"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A page is a [vg.Canvas] on a PDF. gonum's own garbles accents, stamps the time, needs a temporary folder
// and puts a whole font in every file. This one uses Helvetica, which every reader has, and whose
// widths are those of the font that charts are measured in. It draws only what charts need.
type page struct {
	*fpdf.Fpdf
	height float64
	thin   bool // lines have no width, and are not drawn
}

func newPage(width, height vg.Length) *page {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: float64(width), Ht: float64(height)}})
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCompression(false) // the files are small, and setting up the compressor would take longer than drawing them
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &page{Fpdf: doc, height: float64(height)}
}

func (p *page) at(point vg.Point) (x, y float64) {
	return float64(point.X), p.height - float64(point.Y)
}

func (p *page) SetLineWidth(width vg.Length) {
	p.thin = width <= 0
	p.Fpdf.SetLineWidth(float64(width))
}

func (p *page) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, length := range pattern {
		dashes[i] = float64(length)
	}
	p.SetDashPattern(dashes, float64(offset))
}

func (p *page) SetColor(c color.Color) {
	r, g, b, _ := c.RGBA()
	for _, set := range []func(r, g, b int){p.SetDrawColor, p.SetFillColor, p.SetTextColor} {
		set(int(r>>8), int(g>>8), int(b>>8))
	}
}

func (p *page) Rotate(radians float64)   { p.TransformRotate(radians*180/math.Pi, 0, p.height) }
func (p *page) Translate(point vg.Point) { p.TransformTranslate(float64(point.X), -float64(point.Y)) }
func (p *page) Scale(x, y float64)       { p.TransformScale(100*x, 100*y, 0, p.height) }
func (p *page) Push()                    { p.TransformBegin() }
func (p *page) Pop()                     { p.TransformEnd() }
func (p *page) Fill(path vg.Path)        { p.trace(path, "F") }

func (p *page) Stroke(path vg.Path) {
	if !p.thin {
		p.trace(path, "D")
	}
}

func (p *page) trace(path vg.Path, style string) {
	for _, part := range path {
		switch x, y := p.at(part.Pos); part.Type {
		case vg.MoveComp:
			p.MoveTo(x, y)
		case vg.LineComp:
			p.LineTo(x, y)
		case vg.ArcComp:
			p.ArcTo(x, y, float64(part.Radius), float64(part.Radius), 0, part.Start*180/math.Pi, (part.Start+part.Angle)*180/math.Pi)
		case vg.CloseComp:
			p.ClosePath()
		default:
			p.SetErrorf("a chart has no curves")
		}
	}
	p.DrawPath(style)
}

// FillString writes a question mark for a letter that is not Western European.
func (p *page) FillString(face font.Face, point vg.Point, text string) {
	var letters []byte
	for _, r := range text {
		letter, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			letter = '?'
		}
		letters = append(letters, letter)
	}
	p.SetFont("Helvetica", "", float64(face.Font.Size))
	x, y := p.at(point)
	p.Text(x, y, string(letters))
}

func (p *page) DrawImage(vg.Rectangle, image.Image) { p.SetErrorf("a chart has no images") }
