package prose

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// When writes a time for people: a bare date at midnight, else with the UTC time of day.
func When(t time.Time) string { return Zone{}.When(t) }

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

// ParseDuration reads a length of time above zero, written as "90m", "6h", "7d" or "2w".
func ParseDuration(text string) (time.Duration, error) {
	const mostHours = 1e6 // well within a Duration

	s := strings.ToLower(strings.ReplaceAll(text, " ", ""))
	d, err := time.ParseDuration(s)
	for suffix, hours := range map[string]float64{"d": 24, "w": 7 * 24} {
		if count, ok := strings.CutSuffix(s, suffix); ok {
			var n float64
			n, err = strconv.ParseFloat(count, 64)
			if n*hours < mostHours {
				d = time.Duration(n * hours * float64(time.Hour))
			}
		}
	}

	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%q is not a length of time such as \"90m\", \"6h\" or \"7d\"", text)
	}

	return d, nil
}
