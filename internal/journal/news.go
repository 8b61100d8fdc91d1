package journal

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vindima/vindima/publish"
)

// Causes split the change in one forecast since an origin. Releases, Revisions and Reestimation add up to it.
type Causes struct {
	Period       string   `json:"period"`
	Since        string   `json:"since"`
	Releases     float64  `json:"releases"`
	Revisions    float64  `json:"revisions"`
	Reestimation float64  `json:"re_estimation"`
	Largest      []Impact `json:"largest,omitempty"` // of the releases
}

// An Impact is what one release did to a forecast.
type Impact struct {
	Series string  `json:"series"`
	Period string  `json:"period"`
	Impact float64 `json:"impact"`
}

const mostImpacts = 3

// causesOf explains the first of a move's changes that has news at the origin. It goes back
// to the forecast that was last published or, if none was that, to the origin before.
func causesOf(m Move, origin string, news []publish.News) *Causes {
	for _, change := range m.Changes {
		var steps []publish.News
		for _, n := range slices.Backward(news) {
			if n.Model == m.Model && n.Target == m.Target && n.Period.String() == change.Period {
				steps = append(steps, n)
			}
		}
		if len(steps) == 0 || change.Before == nil {
			continue
		}
		last := slices.IndexFunc(steps, func(n publish.News) bool { return n.Before == *change.Before })
		if last < 0 && steps[0].Origin.String() != origin {
			continue
		}
		if steps = steps[:max(0, last)+1]; !slices.ContainsFunc(steps, func(n publish.News) bool { return n.Unexplained != "" }) {
			return sum(steps)
		}
	}
	return nil
}

// sum takes the newest first.
func sum(steps []publish.News) *Causes {
	c := &Causes{Period: steps[0].Period.String(), Since: steps[len(steps)-1].Since.String()}
	for _, n := range steps {
		c.Releases, c.Revisions, c.Reestimation = c.Releases+n.Released(), c.Revisions+n.Revisions, c.Reestimation+n.Reestimation
		for _, r := range n.Releases {
			c.Largest = append(c.Largest, Impact{r.Series, r.Period.String(), r.Impact})
		}
	}
	slices.SortStableFunc(c.Largest, func(a, b Impact) int { return cmp.Compare(math.Abs(b.Impact), math.Abs(a.Impact)) })
	c.Largest = c.Largest[:min(len(c.Largest), mostImpacts)]
	return c
}

func (c Causes) String() string {
	var largest []string
	for _, i := range c.Largest {
		largest = append(largest, fmt.Sprintf("%s %s %+.3g", i.Series, i.Period, i.Impact))
	}
	most := ""
	if len(largest) > 0 {
		most = " (most of all " + strings.Join(largest, ", ") + ")"
	}
	return fmt.Sprintf("news of %s since %s: releases %+.3g%s, revisions %+.3g, re-estimation %+.3g", c.Period, c.Since, c.Releases, most, c.Revisions, c.Reestimation)
}
