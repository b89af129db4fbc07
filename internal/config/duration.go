package config

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/internal/prose"
)

// Duration is a length of time written as "90m", "6h", "7d" or "2w".
type Duration struct {
	time.Duration
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) (err error) {
	s := strings.ToLower(strings.ReplaceAll(string(text), " ", ""))
	d.Duration, err = time.ParseDuration(s)
	for suffix, hours := range map[string]float64{"d": 24, "w": 7 * 24} {
		if count, ok := strings.CutSuffix(s, suffix); ok {
			var n float64
			n, err = strconv.ParseFloat(count, 64)
			if n*hours < 1e6 {
				d.Duration = time.Duration(n * hours * float64(time.Hour))
			}
		}
	}
	if err != nil || d.Duration <= 0 {
		return fmt.Errorf("%q is not a length of time such as \"90m\", \"6h\" or \"7d\"", text)
	}

	return nil
}

// String writes the duration as a user would.
func (d Duration) String() string { return prose.Duration(d.Duration) }
