package config

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"deformation-monitor/epochs/formats/text"
)

// Time is a date or a time as it was written, with or without quotes. It is read in the site's time zone.
type Time struct {
	text string
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Time) UnmarshalText(written []byte) error {
	t.text = string(written)
	return nil
}

func parseTimes(written map[string]Time, dates text.Dates) (map[string]time.Time, error) {
	if len(written) == 0 {
		return nil, nil
	}

	times := make(map[string]time.Time, len(written))
	for _, name := range slices.Sorted(maps.Keys(written)) {
		when, err := dates.Parse(written[name].text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		times[name] = when
	}

	return times, nil
}
