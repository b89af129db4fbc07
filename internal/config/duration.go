package config

import (
	"time"

	"deformation-monitor/internal/prose"
)

// Duration is a length of time written as "90m", "6h", "7d" or "2w".
type Duration struct {
	time.Duration
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) (err error) {
	d.Duration, err = prose.ParseDuration(string(text))
	return err
}

// String writes the duration as a user would.
func (d Duration) String() string { return prose.Duration(d.Duration) }
