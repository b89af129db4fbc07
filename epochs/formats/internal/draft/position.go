package draft

import (
	"math"

	"deformation-monitor/epochs/formats/internal/measure"
)

// Position is north, east and height, each NaN if not given.
type Position [3]float64

// Nowhere returns the position of which nothing is known.
func Nowhere() Position { return Position{math.NaN(), math.NaN(), math.NaN()} }

// HasPlan reports whether north and east are both given.
func (p Position) HasPlan() bool { return measure.Known(p[0]) && measure.Known(p[1]) }

// Distance is horizontal, and NaN unless both have a plan position.
func (p Position) Distance(q Position) float64 { return math.Hypot(p[0]-q[0], p[1]-q[1]) }

// Plus returns the position that lies at a horizontal distance, a bearing and a rise from p.
func (p Position) Plus(distance, bearing, rise float64) Position {
	sin, cos := math.Sincos(bearing)
	return Position{p[0] + distance*cos, p[1] + distance*sin, p[2] + rise}
}
