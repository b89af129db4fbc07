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

// timeTicks returns at most so many round moments from first to last, in UTC.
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

// timeTicks returns at most so many round moments from first to last, in UTC.
func timeTicks(first, last time.Time, most float64) []tick {
	first = first.UTC()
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

// fixedTicks gives the date at midnight and at the first tick, and otherwise the time of day.
func fixedTicks(first, last time.Time, step time.Duration) (ticks []tick) {
	for at := first.Truncate(step); !at.After(last); at = at.Add(step) {
		if at.Before(first) {
			continue
		}

		layout := "2 Jan"
		if step < day && len(ticks) == 0 {
			layout = "2 Jan 15:04"
		} else if !at.Equal(at.Truncate(day)) {
			layout = "15:04"
		}

		ticks = append(ticks, tick{at, at.Format(layout)})
	}

	return ticks
}

func monthTicks(first, last time.Time, months int) (ticks []tick) {
	layout := "Jan 2006"
	if months >= 12 {
		layout = "2006"
	}

	// Counted from the year 0, a step of ten years falls on the decades.
	start := 12 * first.Year() / months * months
	at := time.Date(0, time.Month(1+start), 1, 0, 0, 0, 0, time.UTC)
	for ; !at.After(last); at = at.AddDate(0, months, 0) {
		if !at.Before(first) {
			ticks = append(ticks, tick{at, at.Format(layout)})
		}
	}

	return ticks
}
