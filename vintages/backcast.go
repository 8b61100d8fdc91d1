package vintages

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"

	"github.com/vindima/vindima/series"
)

// backcast extends a release backwards with the growth rates of the newest
// earlier vintage that starts before it, and so on while there is one.
func (s *Snapshot) backcast(ctx context.Context, name string, r release) (extended series.Series, used []Vintage, err error) {
	extended, day := r.values, r.Day
	for {
		end, err := s.donorsEnd(ctx, name, day, extended.First())
		if err != nil || end == noDonors {
			return extended, used, err
		}
		donors, err := s.find(ctx, name, `AND r.vintage < ?3 AND c.first_period < ?4
			AND NOT EXISTS (SELECT 1 FROM releases later
				WHERE later.series = ?2 AND later.vintage = r.vintage AND later.entry > r.entry AND `+standing("later")+`)
			ORDER BY r.vintage DESC LIMIT 1`, end.String(), extended.First().String())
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

// A span is the first and the last vintage, retracted or not, in which a series starts at one period.
type span struct {
	start    string
	from, to series.Date
}

const noDonors series.Date = math.MinInt32

// donorsEnd narrows the search for an earlier vintage that starts before a period: any lies before the day returned.
// Otherwise each view would go through every night since that vintage or, with none, since the store began.
func (s *Snapshot) donorsEnd(ctx context.Context, name string, day series.Date, first series.Period) (series.Date, error) {
	spans, known := s.spans.Load(name)
	if !known {
		var err error
		spans, err = collect(ctx, s.store.db, func(rows *sql.Rows) (one span, err error) {
			var from, to string
			var errs [3]error
			errs[0] = rows.Scan(&one.start, &from, &to)
			one.from, errs[1] = series.ParseDate(from)
			one.to, errs[2] = series.ParseDate(to)
			return one, errors.Join(errs[:]...)
		}, `SELECT c.first_period, min(r.vintage), max(r.vintage) FROM releases r CROSS JOIN contents c ON c.id = r.content
			WHERE r.series = ? GROUP BY c.first_period`, name)
		if err != nil {
			return 0, s.store.explain(err)
		}
		s.spans.Store(name, spans)
	}
	end := noDonors
	for _, one := range spans.([]span) {
		if one.from < day && one.start < first.String() {
			end = max(end, min(day, one.to+1))
		}
	}
	return end, nil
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
