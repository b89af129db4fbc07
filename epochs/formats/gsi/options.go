package gsi

import (
	"fmt"
	"math"
	"time"

	"deformation-monitor/epochs/formats/internal/precision"
)

// Options give what a GSI file does not: standard deviations, in metres and
// radians, and the time zone. A zero field takes its default.
type Options struct {
	// Direction and Zenith hold for a mean of both faces. Direction defaults
	// to 1″, and Zenith to Direction.
	Direction, Zenith float64
	// Distance and DistancePPM add up. They default to 1 mm and 1.5 ppm, and
	// DistancePPM only together with Distance.
	Distance, DistancePPM float64
	// Levelling holds for 1 km, levelled once. It defaults to 1 mm.
	Levelling float64
	// Coordinate holds in a file of coordinates only. It defaults to 3 mm.
	Coordinate float64
	// Zone is that of the instrument's clock. It defaults to UTC.
	Zone *time.Location
}

func (o Options) validate() error {
	for _, sigma := range []float64{o.Direction, o.Zenith, o.Distance, o.DistancePPM, o.Levelling, o.Coordinate} {
		if !(sigma >= 0) || math.IsInf(sigma, 0) {
			return fmt.Errorf("an instrument precision is %g; it must be above zero", sigma)
		}
	}
	return nil
}

func (o Options) precision() precision.Model {
	return precision.Model{
		Direction: o.Direction, Zenith: o.Zenith, Distance: o.Distance, DistancePPM: o.DistancePPM,
		Levelling: o.Levelling, Coordinate: o.Coordinate,
	}.WithDefaults()
}
