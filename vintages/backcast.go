package vintages

import (
	"context"
	"fmt"
	"math"

	"github.com/vindima/vindima/series"
)

// backcast extends a release backwards with the growth rates of the newest
// earlier vintage that starts before it, and so on while there is one.
func (s *Snapshot) backcast(ctx context.Context, name string, r release) (extended series.Series, used []Vintage, err error) {
	extended, day := r.values, r.Day
	for {
		donors, err := s.find(ctx, name, `AND r.vintage < ?3 AND c.first_period < ?4
			AND NOT EXISTS (SELECT 1 FROM releases later
				WHERE later.series = ?2 AND later.vintage = r.vintage AND later.entry > r.entry AND `+standing("later")+`)
			ORDER BY r.vintage DESC LIMIT 1`, day.String(), extended.First().String())
		if err != nil || len(donors) == 0 {
			return extended, used, err
		}
		day = donors[0].Day
		donor, err := s.Read(ctx, donors[0])
		if err != nil {
			return extended, nil, err
		}
		before := extended.Len()
		if extended, err = splice(donor, extended); err != nil {
			return extended, nil, fmt.Errorf("vintage %s of %s cannot be back-cast from %s: %w; set backcast to no in series.csv", r.Day, name, day, err)
		}
		if extended.Len() > before {
			used = append(used, donors[0])
		}
	}
}

// splice puts before s the earlier values of donor, scaled to meet s at the first
// period that both have. With no such period it returns s.
func splice(donor, s series.Series) (series.Series, error) {
	for i := range s.Len() {
		meeting, shared := donor.At(s.Period(i))
		if !shared {
			continue
		}
		ratio := s.Value(i) / meeting
		if meeting <= 0 || ratio <= 0 {
			return s, fmt.Errorf("growth rates need positive levels, and %s is %v there and %v here", s.Period(i), meeting, s.Value(i))
		}
		periods, values := donor.Through(s.First().FirstDay() - 1).Grid(0)
		for j := range values {
			if values[j] *= ratio; math.IsInf(values[j], 0) {
				return s, fmt.Errorf("%s overflows", periods[j])
			}
		}
		return s.Fill(series.New(periods, values)), nil
	}
	return s, nil
}
