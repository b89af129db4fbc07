package prose

import (
	"regexp"
	"strings"
	"time"
)

// Zone writes times as the clocks of one place show them. The zero value writes them in UTC.
type Zone struct{ location *time.Location }

// In returns the Zone of a location.
func In(location *time.Location) Zone { return Zone{location} }

// Local returns a time in the zone.
func (z Zone) Local(t time.Time) time.Time {
	if z.location == nil {
		return t.UTC()
	}
	return t.In(z.location)
}

// String returns the zone's name, such as Europe/Prague.
func (z Zone) String() string { return z.Local(time.Time{}).Location().String() }

// When writes a bare date at midnight, and otherwise adds the time of day and the zone.
func (z Zone) When(t time.Time) string {
	t = z.Local(t)
	hour, minute, second := t.Clock()
	switch {
	case hour+minute+second+t.Nanosecond() == 0:
		return z.Day(t)
	case second == 0:
		return z.Minute(t)
	}
	return t.Format("2006-01-02 15:04:05 MST")
}

// Minute writes a time to the minute, with the zone.
func (z Zone) Minute(t time.Time) string { return z.Local(t).Format("2006-01-02 15:04 MST") }

// Day writes the date alone.
func (z Zone) Day(t time.Time) string { return z.Local(t).Format(time.DateOnly) }

// writtenTime matches what [When] writes with a time of day.
var writtenTime = regexp.MustCompile(`\b\d{4}-\d\d-\d\d \d\d:\d\d(:\d\d)? UTC\b`)

// Rewrite puts into the zone the times that [When] wrote in a sentence. Warnings and the messages
// of alerts are stored in UTC, since a site's zone can change. A bare date stays: it may be part of a name.
func (z Zone) Rewrite(sentence string) string {
	if !strings.Contains(sentence, " UTC") || z.String() == "UTC" {
		return sentence
	}

	return writtenTime.ReplaceAllStringFunc(sentence, func(written string) string {
		for _, layout := range []string{"2006-01-02 15:04 UTC", "2006-01-02 15:04:05 UTC"} {
			if t, err := time.Parse(layout, written); err == nil {
				return z.When(t)
			}
		}
		return written
	})
}
