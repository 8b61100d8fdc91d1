package backtest

import (
	"math"
	"sort"

	"github.com/vindima/vindima/evaluate"
	"github.com/vindima/vindima/series"
)

// A lesson is what has been learnt for good at one place, from its first so many occasions.
type lesson struct {
	evaluate.Learner
	occasions int
	complete  series.Date // the first day after those occasions on which all their outturns were out
	closed    bool        // it is a copy, and learns no more
	earlier   []lesson    // such copies, from which an origin can be run again
}

// lessonStride is the number of occasions between those copies.
const lessonStride = 32

// weigh goes through only the occasions since the oldest whose outturn is still to come. Errors against the latest values never settle.
func (c *combiner) weigh(at place, points []float64, origin series.Date, history series.Series) (weights []float64, informed bool) {
	l, past := c.lessons[at], c.past[at]
	if l == nil {
		l = &lesson{Learner: evaluate.Learner{Weighting: c.Weighting}, complete: math.MinInt32}
		c.lessons[at] = l
	}
	for ; l.occasions < len(past) && !l.closed && !c.study.Outturn.Latest; l.occasions++ {
		o := &past[l.occasions]
		if o.lead.Outturn != nil {
			if o.lead.Outturn.Vintage > origin {
				break
			}
			l.Settle(o.errs)
			l.complete = max(l.complete, o.lead.Outturn.Vintage)
		}
		l.complete = max(l.complete, o.lead.Origin+1)
	}
	weights, informed = l.Weights(points, c.known(past[l.occasions:], origin, history))
	if l.occasions >= lessonStride*(len(l.earlier)+1) {
		l.earlier = append(l.earlier, lesson{Learner: l.Learner, occasions: l.occasions, complete: l.complete, closed: true})
	}
	return weights, informed
}

// asOf returns the last copy that rests on nothing published after the day, and the occasions that follow it. With none, it is nil.
func (l *lesson) asOf(day series.Date, past []occasion) (*lesson, []occasion) {
	n := sort.Search(len(l.earlier), func(i int) bool { return l.earlier[i].complete > day })
	if n == 0 {
		return nil, past
	}
	then := l.earlier[n-1]
	past, then.occasions = past[then.occasions:], 0
	return &then, past
}

// known returns the members' errors whose outturn was out at the origin, oldest first.
// Where the outturn is the latest value, it is the latest at that origin: its history.
func (c *combiner) known(past []occasion, origin series.Date, history series.Series) (errs [][]float64) {
	for _, o := range past {
		if c.study.Outturn.Latest {
			if value, out := history.At(o.lead.Period); out {
				errs = append(errs, o.against(value))
			}
		} else if o.lead.Outturn != nil && o.lead.Outturn.Vintage <= origin {
			errs = append(errs, o.errs)
		}
	}
	return errs
}
