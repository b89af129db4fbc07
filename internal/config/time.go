package config

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"deformation-monitor/epochs/formats/text"
)

// parseTimes reads dates or times that were written with or without quotes.
// Those without an offset are in the time zone of dates.
func parseTimes(written map[string]any, dates text.Dates) (map[string]time.Time, error) {
	if len(written) == 0 {
		return nil, nil
	}

	times := make(map[string]time.Time, len(written))
	for _, name := range slices.Sorted(maps.Keys(written)) {
		when, err := parseTime(written[name], dates)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		times[name] = when
	}

	return times, nil
}

func parseTime(value any, dates text.Dates) (time.Time, error) {
	if when, hasOffset := value.(time.Time); hasOffset {
		return when.UTC(), nil
	}

	// TOML's local dates and times print as they were written.
	return dates.Parse(fmt.Sprint(value))
}
