package epochs

import "time"

// Load is something that acts on a structure and is read over time, such as
// the level of a reservoir or the temperature of the air.
type Load struct {
	Name string
	// Unit is as its table wrote it, and may be empty. The values are never converted.
	Unit string
	// Readings are in time order, and no two have the same time.
	Readings []LoadReading
}

// LoadReading is a load's value at one time.
type LoadReading struct {
	Time  time.Time
	Value float64
}
