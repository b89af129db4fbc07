// Package precision gives standard deviations to observations whose file states none.
package precision

import (
	"cmp"
	"fmt"
	"math"

	"deformation-monitor/epochs"
)

// The units that files use, in metres and radians.
const (
	MM        = 1e-3
	Gon       = math.Pi / 200
	CC        = Gon / 1e4
	Degree    = math.Pi / 180
	ArcSecond = Degree / 3600
)

// Model is an instrument's precision, in metres and radians.
type Model struct {
	Direction, Zenith     float64
	Distance, DistancePPM float64
	// Levelling holds for 1 km.
	Levelling float64
	// Coordinate also holds for each component of a vector.
	Coordinate float64
}

// The defaults are those of the instruments that are usual in monitoring.
const (
	defaultDirection   = ArcSecond
	defaultDistance    = MM
	defaultDistancePPM = 1.5
	defaultLevelling   = MM
	defaultCoordinate  = 3 * MM
)

// WithDefaults fills the fields that are zero. Zenith follows Direction, and
// DistancePPM has a default only together with Distance.
func (m Model) WithDefaults() Model {
	m.Direction = cmp.Or(m.Direction, defaultDirection)
	m.Zenith = cmp.Or(m.Zenith, m.Direction)
	if m.Distance == 0 {
		m.Distance = defaultDistance
		m.DistancePPM = cmp.Or(m.DistancePPM, defaultDistancePPM)
	}

	m.Levelling = cmp.Or(m.Levelling, defaultLevelling)
	m.Coordinate = cmp.Or(m.Coordinate, defaultCoordinate)
	return m
}

// Sigma returns the standard deviation of one kind of observation, and in
// words the rule that gave it. length is that of a distance or a levelled
// line; a line of unknown length counts as 1 km.
func (m Model) Sigma(kind epochs.Kind, length float64) (sigma float64, rule string) {
	switch kind {
	case epochs.Direction, epochs.Azimuth, epochs.Angle:
		sigma = m.Direction
		if kind == epochs.Angle {
			sigma *= math.Sqrt2 // an angle is two directions
		}
		return sigma, fmt.Sprintf("%.3g″ for a direction (--sigma-direction-arcsec)", m.Direction/ArcSecond)
	case epochs.ZenithAngle:
		sigma = cmp.Or(m.Zenith, m.Direction)
		return sigma, fmt.Sprintf("%.3g″ for a zenith angle (--sigma-zenith-arcsec)", sigma/ArcSecond)
	case epochs.Distance, epochs.SlopeDistance:
		sigma = m.Distance + m.DistancePPM*1e-6*math.Abs(length)
		return sigma, fmt.Sprintf("%.3g mm + %.3g ppm for a distance (--sigma-distance-mm, --sigma-distance-ppm)", m.Distance/MM, m.DistancePPM)
	case epochs.HeightDifference:
		if length == 0 {
			return m.Levelling, fmt.Sprintf("%.3g mm for a height difference of unknown length (--sigma-levelling-mm)", m.Levelling/MM)
		}
		sigma = m.Levelling * math.Sqrt(math.Abs(length)/1000)
		return sigma, fmt.Sprintf("%.3g mm·√km for levelling (--sigma-levelling-mm)", m.Levelling/MM)
	default:
		return m.Coordinate, fmt.Sprintf("%.3g mm for a coordinate (--sigma-coordinate-mm)", m.Coordinate/MM)
	}
}

// UsualSight is the length in metres of a level's sight, where that is not recorded.
const UsualSight = 25

// SigmaOfSetups is Sigma for a height difference that took a number of set-ups, each with two usual sights.
func (m Model) SigmaOfSetups(count float64) (sigma float64, rule string) {
	each, _ := m.Sigma(epochs.HeightDifference, 2*UsualSight)
	return each * math.Sqrt(count), fmt.Sprintf("%.3g mm for each set-up of a level, which counts as %d m (--sigma-levelling-mm)", each/MM, 2*UsualSight)
}
