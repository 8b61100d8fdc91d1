package chart

import (
	"fmt"
	"image/color"
	"strings"
)

// An Ink is a colour that has a light and a dark form.
type Ink int

// The inks.
const (
	Text Ink = iota
	Muted
	grid
	Shade
	OuterBand
	InnerBand
	Cold  // the first of seven, from far below zero to far above
	first = Cold + 7
)

// Series returns the ink of the i-th line.
func Series(i int) Ink { return first + Ink(i%(len(inks)-int(first))) }

// Lines take six hues of Okabe and Ito and a dark violet, which stay apart under the common kinds of colour blindness, as do blue and orange.
// No two light forms are equal: that is how a page finds them in a drawing.
var inks = [...]struct{ light, dark uint32 }{
	{0x1F2328, 0xE8E6E3}, {0x5C636B, 0xA3A9B0}, {0xE4E4E0, 0x33373D}, {0xF7EBD3, 0x3A3221}, {0xD5E6F2, 0x1F3A4F}, {0xA3C9E4, 0x2B5D80},
	{0x08568C, 0x7CC4F5}, {0x4C9BCE, 0x3F8CC0}, {0xBCD9EC, 0x24485F}, {0xF1F1EE, 0x2A2D32}, {0xF8D7AE, 0x5C4020}, {0xEC9440, 0xC27A2C}, {0xA84700, 0xFFB563},
	{0x0072B2, 0x5DB4EE}, {0xD55E00, 0xF0853A}, {0x009E73, 0x33C79E}, {0xCC79A7, 0xE095C0}, {0xE69F00, 0xF0D442}, {0x56B4E9, 0xB5DFF8}, {0x5B3794, 0xA98BE8},
}

func (i Ink) colour() color.Color {
	v := inks[i].light
	return color.RGBA{R: uint8(v >> 16), G: uint8(v >> 8), B: uint8(v), A: 255}
}

// Palette returns the CSS properties that a page must set for its charts, in light and in dark.
func Palette() (light, dark string) {
	for i, ink := range inks {
		light, dark = light+fmt.Sprintf("--i%d:#%06X;", i, ink.light), dark+fmt.Sprintf("--i%d:#%06X;", i, ink.dark)
	}
	return light, dark
}

// themed rewrites a style of the SVG file for the page, whose own sheet sets the font.
func themed() *strings.Replacer {
	pairs := []string{"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;", "", "font-family:Liberation Sans;font-variant:none;font-weight:normal;font-style:normal;", ""}
	for i, ink := range inks {
		pairs = append(pairs, fmt.Sprintf("#%06X", ink.light), fmt.Sprintf("var(--i%d)", i))
	}
	return strings.NewReplacer(pairs...)
}
