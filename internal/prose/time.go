package prose

import (
	"fmt"
	"strings"
	"time"
)

// When writes a time for people: a bare date at midnight, else with the UTC time of day.
func When(t time.Time) string {
	t = t.UTC()
	switch {
	case t.Equal(t.Truncate(24 * time.Hour)):
		return t.Format(time.DateOnly)
	case t.Second() == 0:
		return t.Format("2006-01-02 15:04 UTC")
	}
	return t.Format("2006-01-02 15:04:05 UTC")
}

// Duration writes whole days as such, and drops zero minutes and seconds.
func Duration(d time.Duration) string {
	if days := d.Hours() / 24; days >= 1 && days == float64(int(days)) {
		return fmt.Sprintf("%.0fd", days)
	}

	s := d.String()
	for _, zero := range []string{"m0s", "h0m"} {
		if strings.HasSuffix(s, zero) {
			s = s[:len(s)-2]
		}
	}

	return s
}
