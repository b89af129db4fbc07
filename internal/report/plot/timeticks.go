package plot

import (
	"fmt"
	"time"
)

// tick is a labelled moment on a time axis.
type tick struct {
	at   time.Time
	text string
}

// timeTicks returns at most so many round moments from first to last, in UTC.
func timeTicks(first, last time.Time, most float64) (ticks []tick) {
	const day = 24 * time.Hour
	first, span := first.UTC(), last.Sub(first)
	for _, step := range []time.Duration{
		time.Minute, 5 * time.Minute, 15 * time.Minute, time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour, day, 2 * day, 7 * day, 14 * day,
	} {
		if span.Seconds()/step.Seconds() >= most {
			continue
		}

		for at := first.Truncate(step); !at.After(last); at = at.Add(step) {
			layout := "2 Jan"
			if step < day && len(ticks) == 0 {
				layout = "2 Jan 15:04"
			} else if !at.Equal(at.Truncate(day)) {
				layout = "15:04"
			}

			if !at.Before(first) {
				ticks = append(ticks, tick{at, at.Format(layout)})
			}
		}

		return ticks
	}

	months := 1
	for _, months = range []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200} {
		if span.Hours()/24/30.44/float64(months) < most {
			break
		}
	}

	for n := 12 * first.Year() / months * months; ; n += months {
		at := time.Date(n/12, time.Month(1+n%12), 1, 0, 0, 0, 0, time.UTC)
		switch {
		case at.After(last):
			return ticks
		case at.Before(first):
		case months >= 12:
			ticks = append(ticks, tick{at, fmt.Sprint(at.Year())})
		default:
			ticks = append(ticks, tick{at, at.Format("Jan 2006")})
		}
	}
}
