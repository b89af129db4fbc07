package plot

import (
	"slices"
	"time"
)

// tick is a labelled moment on a time axis.
type tick struct {
	at   time.Time
	text string
}

const (
	day         = 24 * time.Hour
	daysInMonth = 30.44
)

// The steps between ticks: fixed times up to a fortnight, and then calendar months.
var (
	fixedSteps = []time.Duration{
		time.Minute, 5 * time.Minute, 15 * time.Minute,
		time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
		day, 2 * day, 7 * day, 14 * day,
	}
	monthSteps = []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200}
)

// timeTicks returns at most so many moments from first to last that are round on the clocks of first's zone.
func timeTicks(first, last time.Time, most float64) []tick {
	span := last.Sub(first)
	for _, step := range fixedSteps {
		if span.Seconds()/step.Seconds() < most {
			return fixedTicks(first, last, step)
		}
	}

	for _, months := range monthSteps {
		if span.Hours()/24/daysInMonth/float64(months) < most {
			return monthTicks(first, last, months)
		}
	}

	return monthTicks(first, last, slices.Max(monthSteps))
}

// sameClock returns the time at which the clocks of another zone show the same.
func sameClock(t time.Time, zone *time.Location) time.Time {
	hour, minute, second := t.Clock()
	return time.Date(t.Year(), t.Month(), t.Day(), hour, minute, second, 0, zone)
}

// fixedTicks gives the date at midnight and at the first tick, and otherwise the time of day.
// It counts on a clock without summer time, and passes over an hour that the zone skips.
func fixedTicks(first, last time.Time, step time.Duration) (ticks []tick) {
	for clock := sameClock(first, time.UTC).Truncate(step); ; clock = clock.Add(step) {
		at := sameClock(clock, first.Location())
		if at.After(last) {
			return ticks
		}
		if at.Before(first) || (step < day && at.Hour() != clock.Hour()) {
			continue
		}

		layout := "2 Jan"
		if step < day && len(ticks) == 0 {
			layout = "2 Jan 15:04"
		} else if !clock.Equal(clock.Truncate(day)) {
			layout = "15:04"
		}

		ticks = append(ticks, tick{at, clock.Format(layout)})
	}
}

func monthTicks(first, last time.Time, months int) (ticks []tick) {
	layout := "Jan 2006"
	if months >= 12 {
		layout = "2006"
	}

	// Counted from the year 0, a step of ten years falls on the decades.
	start := 12 * first.Year() / months * months
	for clock := time.Date(0, time.Month(1+start), 1, 0, 0, 0, 0, time.UTC); ; clock = clock.AddDate(0, months, 0) {
		at := sameClock(clock, first.Location())
		if at.After(last) {
			return ticks
		}
		if !at.Before(first) {
			ticks = append(ticks, tick{at, clock.Format(layout)})
		}
	}
}
