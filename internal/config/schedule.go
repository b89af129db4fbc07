package config

import (
	"fmt"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// timetable is a cron schedule read on a wall clock.
type timetable struct {
	schedule cron.Schedule
	// zone is nil for a schedule of equal intervals.
	zone *time.Location
}

func newTimetable(spec string, zone *time.Location) (*timetable, error) {
	parser := cron.NewParser(cron.SecondOptional | cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow | cron.Descriptor)
	spec = strings.TrimSpace(spec)

	// The parser panics on a zone with nothing after it.
	if strings.Contains(spec, "TZ=") && !strings.Contains(spec, " ") {
		return nil, fmt.Errorf("the schedule %q names only a time zone", spec)
	}

	schedule, err := parser.Parse(spec)
	if err != nil {
		return nil, fmt.Errorf("the schedule %q is not a cron expression such as \"*/10 * * * *\": %w", spec, err)
	}

	t := &timetable{schedule: schedule}
	if fields, ok := schedule.(*cron.SpecSchedule); ok {
		if !strings.Contains(spec, "TZ=") {
			fields.Location = zone
		}
		t.zone = fields.Location
	}

	if t.next(time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)).IsZero() {
		return nil, fmt.Errorf("the schedule %q never comes round", spec)
	}

	return t, nil
}

// next returns the first run after a time. When the clocks go forward, cron skips
// a run in the hour that does not exist. Here that run happens at the change.
func (t *timetable) next(after time.Time) time.Time {
	next := t.schedule.Next(after)
	if t.zone == nil || next.IsZero() {
		return next
	}

	_, offset := after.In(t.zone).Zone()
	_, change := after.In(t.zone).ZoneBounds()
	if change.IsZero() || !change.Before(next) {
		return next
	}

	// See whether a run would fall into the skipped time if the clocks stayed as they were.
	unchanged := *t.schedule.(*cron.SpecSchedule)
	unchanged.Location = time.FixedZone("", offset)
	_, newOffset := change.In(t.zone).Zone()
	skipped := time.Duration(newOffset-offset) * time.Second
	if unchanged.Next(after).Before(change.Add(skipped)) {
		return change
	}

	return next
}

// NextRun returns the first time after the given one at which the inbox is to be read.
func (s Site) NextRun(after time.Time) time.Time { return s.timetable.next(after) }
