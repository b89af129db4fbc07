package text

import (
	"regexp"
	"strings"
	"time"
)

// clock is a time of day. Its zone is nil unless the text gave one.
type clock struct {
	hour, minute, second, nanosecond int
	zone                             *time.Location
}

const zonePattern = `(?:utc|gmt)?[+-]\d\d(?::?\d\d)?(?: utc)?|(?:utc|gmt)[+-]\d|z|utc|gmt|[cew]es?t`

var (
	// A clock's fields are hour, minute, second, fraction, half of the day and zone.
	clockForms = []*regexp.Regexp{
		regexp.MustCompile(`^(?:t|_|-|,? (?:at |um |- )?)(\d{1,2})[:h](\d\d)(?:[:m](\d\d)(?:[.,](\d{1,9}))?s?)?(?: ?([ap])\.?m\b\.?)?(?: ?(` + zonePattern + `)\b)?`),
		// File names cannot hold a colon. In them, a trailing -02 is more often a counter than a zone.
		regexp.MustCompile(`^[t_ -]?(\d\d)[-_.]?(\d\d)(?:[-_.]?(\d\d))?()()(?:[_ ]?(z|utc|\+\d{4})\b)?`),
		regexp.MustCompile(`^(?:t|,? (?:at )?)(\d{1,2})()()() ?([ap])m\b()`),
	}
	secondDate = regexp.MustCompile(`^[_ -](?:19|20)\d\d[-_.]\d\d[-_.]\d\d`)
	zoneOffset = regexp.MustCompile(`^(?:utc|gmt)?([+-])(\d{1,2})(?::?(\d\d))?(?: utc)?$`)
	zoneHours  = map[string]int{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
)

// matchClock reads the time of day that follows a date. Its length is zero if there is none.
func matchClock(s string) (c clock, length int) {
	if secondDate.MatchString(s) {
		return clock{}, 0
	}

	for _, form := range clockForms {
		m := form.FindStringSubmatch(s)
		if m == nil || (len(m[0]) < len(s) && isDigit(s[len(m[0])])) {
			continue
		}

		if c, ok := newClock(m); ok {
			return c, len(m[0])
		}
	}

	return clock{}, 0
}

// newClock reads the match of one of the clockForms. ok is false if there is no such time or zone.
func newClock(match []string) (c clock, ok bool) {
	fraction, half, zone := match[4], match[5], match[6]
	c = clock{
		hour: atoi(match[1]), minute: atoi(match[2]), second: atoi(match[3]),
		nanosecond: atoi((fraction + "000000000")[:9]),
		zone:       fixedZone(zone),
	}

	if half != "" && c.hour <= 12 {
		c.hour %= 12
		if half == "p" {
			c.hour += 12
		}
	}

	exists := c.hour < 24 && c.minute < 60 && c.second <= 60 // 60 is a leap second
	return c, exists && (zone == "" || c.zone != nil)
}

// fixedZone reads an offset or a zone's abbreviation, and returns nil for anything else.
func fixedZone(s string) *time.Location {
	if hours, ok := zoneHours[s]; ok {
		return time.FixedZone(strings.ToUpper(s), hours*3600)
	}

	const maxOffsetHours = 14 // of any zone on Earth
	m := zoneOffset.FindStringSubmatch(s)
	if m == nil || atoi(m[2]) > maxOffsetHours || atoi(m[3]) > 59 {
		return nil
	}

	seconds := atoi(m[2])*3600 + atoi(m[3])*60
	if m[1] == "-" {
		seconds = -seconds
	}

	return time.FixedZone(strings.ToUpper(s), seconds)
}
