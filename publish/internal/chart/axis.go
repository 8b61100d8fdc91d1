package chart

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/vindima/vindima/publish/internal/locale"
	"github.com/vindima/vindima/series"
)

// An Axis says how to read the values along it.
type Axis struct {
	Label string
	Time  bool // they are days, as [Mid] gives them
	Whole bool // ticks fall on whole numbers
	Plain bool // it ends where the values do, and has no grid
	// Through are values that it must reach, whatever is drawn.
	Through []float64
	// Reversed runs it from high to low.
	Reversed bool
}

// Mid returns a period's place on a time axis.
func Mid(p series.Period) float64 { return float64(p.FirstDay()+p.LastDay()+1) / 2 }

type span struct{ low, high float64 }

func none() span { return span{math.Inf(1), math.Inf(-1)} }

func (s *span) take(values ...float64) {
	const most = 1e300 // so that the span's length is finite
	for _, v := range values {
		if finite(v) {
			s.low, s.high = max(min(s.low, v), -most), min(max(s.high, v), most)
		}
	}
}

// set fits the axis to the span, with a share more at each end and about that many ticks.
func (a Axis) set(axis *plot.Axis, s span, pad float64, ticks int, l locale.Locale) {
	if s.take(a.Through...); s.low > s.high {
		s = span{0, 1}
	}
	if size := max(math.Abs(s.low), math.Abs(s.high)); s.high-s.low <= max(1e-9*size, 1e-300) {
		room := size / 10
		if a.Time || a.Whole || size < 1e-290 {
			room = 1
		}
		s = span{s.low - room, s.high + room}
	}
	if room := pad * (s.high - s.low); !a.Plain {
		s = span{s.low - room, s.high + room}
	}
	marks := a.numbers(s, ticks, l)
	if a.Time {
		marks = days(s, ticks, l)
	}
	axis.Min, axis.Max, axis.Padding, axis.Tick.Marker, axis.Tick.Length = s.low, s.high, 2, plot.ConstantTicks(marks), 3
	axis.LineStyle, axis.Tick.LineStyle = Stroke{Ink: Muted, Width: 0.6}.style(), Stroke{Ink: Muted, Width: 0.6}.style()
	small := style(textSize-0.5, Muted)
	axis.Tick.Label.Font, axis.Tick.Label.Color = small.Font, small.Color
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.TextStyle.Color, axis.Label.Padding = a.Label, small.Font, small.Color, 3
	if a.Reversed {
		axis.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
}

// step returns the least of 1, 2 and 5 times a power of ten that is no less than 0.8 x.
func step(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, k := range []float64{1, 2, 5} {
		if k*power >= 0.8*x {
			return k * power
		}
	}
	return 10 * power
}

func (a Axis) numbers(s span, about int, l locale.Locale) (ticks []plot.Tick) {
	by := step((s.high - s.low) / float64(about))
	if a.Whole {
		by = max(by, 1)
	}
	decimals := max(0, -int(math.Floor(math.Log10(by)+1e-9)))
	if decimals > 6 || by >= 1e7 {
		decimals = locale.Scientific
	}
	for k := math.Ceil(s.low / by); k*by <= s.high; k++ {
		ticks = append(ticks, plot.Tick{Value: k * by, Label: l.Number(k*by+0, decimals)})
	}
	return ticks
}

// days marks the starts of years or, over a short span, of months or days.
func days(s span, about int, l locale.Locale) (ticks []plot.Tick) {
	length, f := s.high-s.low, series.Annual
	by := max(1, step(length/365/float64(about)))
	switch room := max(1, float64(about)*0.6); { // for labels that are longer than a year's
	case length < 70:
		f, by = series.Daily, math.Ceil(length/room)
	case length < 800:
		f, by = series.Monthly, math.Ceil(length/30.4/room)
	}
	for p := f.PeriodOf(series.Date(s.low)); float64(p.FirstDay()) <= s.high; p = p.Add(1) {
		if day := float64(p.FirstDay()); day >= s.low && p.Index()%int(by) == 0 {
			ticks = append(ticks, plot.Tick{Value: day, Label: l.Period(p)})
		}
	}
	return ticks
}
