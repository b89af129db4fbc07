package sequential

import (
	"math"
	"slices"
	"testing"
	"time"
)

// repeat gives the site's monitor an epoch again and again, at later times.
func (s *site) repeat(e Epoch, times int) (last Report) {
	for range times {
		s.count++
		e.Time = s.now()
		last = s.Update(e)
	}
	return last
}

func TestCopiesOfTheBaselineTeachNoNoise(t *testing.T) {
	s := newSite(4, 12, 24*time.Hour, 3*mm, 0)
	frozen := s.epoch(0)
	for i := range frozen.Shifts {
		frozen.Shifts[i].Value = [3]float64{}
	}

	if report := s.repeat(frozen, 200); report.Copies != 200 || !report.Points[0].Followed {
		t.Fatalf("%d copies, and %+v", report.Copies, report.Points[0])
	}

	s.rest(30)
	report := s.next(0)
	moved := slices.ContainsFunc(report.Points, func(s Status) bool { return s.Moved })
	if got := s.learned(); math.Abs(got/s.sigma-1) > 0.25 || moved || report.Copies > 0 {
		t.Errorf("learned %g; %d copies; a movement: %t", got, report.Copies, moved)
	}
}

func TestMeanOfCopiesIsNoEvidence(t *testing.T) {
	s := newSite(5, 12, 4*time.Hour, mm, 0)
	s.rest(60)

	// One reading may well be two errors off. Forty independent ones may not.
	report := s.repeat(s.epoch(2*mm), 40)
	if slices.ContainsFunc(report.Points, func(s Status) bool { return s.Moved }) {
		t.Errorf("%+v", report.Points)
	}
}
