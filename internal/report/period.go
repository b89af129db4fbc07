package report

import (
	"time"

	"deformation-monitor/internal/download"
	"deformation-monitor/internal/prose"
)

// Dated is a result that covers a stretch of time. Its downloads are named for that.
type Dated interface {
	Period() (from, to time.Time)
}

// FileName names a download of a result that covers the span.
func (s Span) FileName(zone prose.Zone, kind, extension string) string {
	return download.Name{Subjects: []string{s.Site, kind}, From: s.From.Time, To: s.To.Time, Zone: zone, Extension: extension}.String()
}

// Period implements Dated.
func (s Span) Period() (from, to time.Time) { return s.From.Time, s.To.Time }

// Period implements Dated.
func (e EpochRef) Period() (from, to time.Time) { return e.Time, e.Time }

// Period implements Dated.
func (c *Coordinates) Period() (from, to time.Time) {
	if c.Epoch == nil {
		return from, to
	}
	return c.Epoch.Period()
}

// Period implements Dated.
func (s *Series) Period() (from, to time.Time) {
	return periodOf(s.Epochs, func(r Reading) time.Time { return r.Time })
}

// Period implements Dated.
func (l *Epochs) Period() (from, to time.Time) {
	return periodOf(l.Epochs, func(e Epoch) time.Time { return e.Time })
}

// Period implements Dated.
func (l *LoadSeries) Period() (from, to time.Time) {
	return periodOf(l.Readings, func(r LoadReading) time.Time { return r.Time })
}

// periodOf takes a list in time order.
func periodOf[T any](list []T, timeOf func(T) time.Time) (from, to time.Time) {
	if len(list) == 0 {
		return from, to
	}
	return timeOf(list[0]), timeOf(list[len(list)-1])
}
