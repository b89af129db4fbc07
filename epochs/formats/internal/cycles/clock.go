package cycles

import (
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs/formats/text"
)

// A clock reads the times of a log's rows. Reading a date is slow, so it reads
// each hour once, and adds the minutes and seconds itself.
type clock struct {
	dates text.Dates
	hours map[string]parsed
}

type parsed struct {
	time time.Time
	err  error
}

func newClock(dates text.Dates) *clock { return &clock{dates: dates, hours: map[string]parsed{}} }

func (c *clock) parse(stamp string) (time.Time, error) {
	hour, rest := cutMinutes(stamp)
	p, known := c.hours[hour]
	if !known {
		p.time, p.err = c.dates.Parse(hour)
		c.remember(hour, p)
	}

	if p.err != nil {
		return c.dates.Parse(stamp) // so that the error quotes what was written
	}

	return p.time.Add(rest), nil
}

func (c *clock) remember(hour string, p parsed) {
	const mostRemembered = 100_000
	if len(c.hours) == mostRemembered {
		clear(c.hours)
	}
	c.hours[strings.Clone(hour)] = p
}

// cutMinutes parts "2025-04-01 06:12:30.5 pm" into "2025-04-01 06:00 pm" and 12m30.5s.
// A stamp of any other form comes back whole.
func cutMinutes(stamp string) (hour string, rest time.Duration) {
	before, after, _ := strings.Cut(stamp, ":")
	minutes, ok := sexagesimal(after)
	if !ok {
		return stamp, 0
	}

	rest = time.Duration(minutes) * time.Minute
	after = after[2:]
	if !strings.HasPrefix(after, ":") {
		return before + ":00" + after, rest
	}

	seconds, ok := sexagesimal(after[1:])
	if !ok {
		return stamp, 0
	}

	rest += time.Duration(seconds) * time.Second
	after = after[3:]
	if strings.HasPrefix(after, ".") || strings.HasPrefix(after, ",") {
		tail := strings.TrimLeft(after[1:], "0123456789")
		digits := after[1 : len(after)-len(tail)]
		nanoseconds, _ := strconv.Atoi((digits + "000000000")[:9]) // They are digits.
		rest += time.Duration(nanoseconds)
		after = tail
	}

	return before + ":00" + after, rest
}

// sexagesimal reads the two digits, from 00 to 59, that s starts with.
func sexagesimal(s string) (n int, ok bool) {
	if len(s) < 2 || s[0] < '0' || s[0] > '5' || s[1] < '0' || s[1] > '9' {
		return 0, false
	}
	return int(s[0]-'0')*10 + int(s[1]-'0'), true
}

// inOrder settles the hour that comes twice when summer time ends. Of the two
// times that a clock's reading can mean, it returns the first that is not before the row above.
func inOrder(t, above time.Time, zone *time.Location) time.Time {
	if zone == time.UTC {
		return t
	}

	offset := func(t time.Time) time.Duration {
		_, seconds := t.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}

	earlier := t.Add(-time.Hour)
	later := t.Add(time.Hour)
	switch {
	case offset(earlier)-offset(t) == time.Hour && !earlier.Before(above):
		return earlier
	case offset(t)-offset(later) == time.Hour && t.Before(above):
		return later
	}

	return t
}
