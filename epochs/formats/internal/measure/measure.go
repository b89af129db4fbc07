// Package measure is the arithmetic of readings: NaN stands for one that was not taken, and angles lie on a circle.
package measure

import "math"

// Known reports whether a value was given.
func Known(v float64) bool { return !math.IsNaN(v) }

// Or returns v if it is known, and otherwise the fallback.
func Or(v, fallback float64) float64 {
	if Known(v) {
		return v
	}
	return fallback
}

// OnCircle brings an angle into [0, 2π).
func OnCircle(angle float64) float64 {
	return math.Mod(math.Mod(angle, 2*math.Pi)+2*math.Pi, 2*math.Pi)
}

// Turn returns the shortest turn from b to a.
func Turn(a, b float64) float64 { return math.Remainder(a-b, 2*math.Pi) }
