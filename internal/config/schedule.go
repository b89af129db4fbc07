package config

import (
	"fmt"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"deformation-monitor/internal/prose"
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

	// The parser would take no days or weeks here, and would turn "0s" into every second.
	if _, text, found := strings.Cut(spec, "@every "); found {
		interval, err := prose.ParseDuration(text)
		if err != nil {
			return nil, fmt.Errorf("the schedule %q: %w", spec, err)
		}
		spec = strings.TrimSuffix(spec, text) + interval.String()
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

// next returns the first run after a time. A run in an hour that the clocks skip happens at the change.
//
// cron loses such a run, and a whole day's runs if the hour is the first of the day.
// So it is only ever asked about a fixed offset, for one stretch between changes at a time.
func (t *timetable) next(after time.Time) time.Time {
	if t.zone == nil {
		return t.schedule.Next(after)
	}

	fields := *t.schedule.(*cron.SpecSchedule)
	for at := after; ; {
		offset, change := t.stretchAt(at)
		fields.Location = time.FixedZone("", offset)
		run := fields.Next(after)
		if run.IsZero() || change.IsZero() || run.Before(change) {
			return run
		}

		newOffset, _ := t.stretchAt(change)
		skipped := time.Duration(newOffset-offset) * time.Second
		if run.Before(change.Add(skipped)) {
			return change
		}

		at = change
		after = change.Add(-time.Second) // A run may fall on the change itself.
	}
}

// stretchAt returns the zone's offset at a time, and until when it holds at least. That is zero if it is for ever.
func (t *timetable) stretchAt(at time.Time) (offset int, end time.Time) {
	_, offset = at.In(t.zone).Zone()
	_, end = at.In(t.zone).ZoneBounds()

	// Where a zone is given by a rule, Go ends a leap year one day early.
	if !end.IsZero() && !end.After(at) {
		end = end.Add(24 * time.Hour)
	}

	return offset, end
}

// NextRun returns the first time after the given one at which the inbox is to be read.
func (s Site) NextRun(after time.Time) time.Time { return s.timetable.next(after) }
