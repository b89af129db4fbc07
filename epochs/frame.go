package epochs

import (
	"math"
	"slices"

	"deformation-monitor/stransform"
)

// Frame is a north, east, up system at a geocentric origin, with up along the
// normal of the GRS80 ellipsoid. Epochs in different frames compare exactly.
type Frame struct {
	// Origin is the geocentric X, Y, Z of the local point (0, 0, 0).
	Origin [3]float64 `json:"origin"`
}

// GRS80's semi-major axis and squared eccentricity.
const (
	semiMajorAxis = 6378137.0
	eccentricity2 = 0.00669438002290
)

// LatLon returns the origin's geodetic latitude and longitude.
func (f Frame) LatLon() (lat, lon float64) {
	x, y, z := f.Origin[0], f.Origin[1], f.Origin[2]
	p := math.Hypot(x, y)
	lat = math.Atan2(z, p*(1-eccentricity2))

	// tan φ = (z + e²N sin φ) / p gains two digits a round.
	for range 8 {
		sin := math.Sin(lat)
		n := semiMajorAxis / math.Sqrt(1-eccentricity2*sin*sin)
		lat = math.Atan2(z+eccentricity2*n*sin, p)
	}

	return lat, math.Atan2(y, x)
}

// Rotation returns the unit vectors of north, east and up as rows, so that
// local = Rotation·(geocentric − Origin).
func (f Frame) Rotation() [3][3]float64 {
	lat, lon := f.LatLon()
	sinLat, cosLat := math.Sincos(lat)
	sinLon, cosLon := math.Sincos(lon)
	return [3][3]float64{
		{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		{-sinLon, cosLon, 0},
		{cosLat * cosLon, cosLat * sinLon, sinLat},
	}
}

// Local returns north, east and up of a geocentric position.
func (f Frame) Local(geocentric [3]float64) (local [3]float64) {
	for i, row := range f.Rotation() {
		for j, r := range row {
			local[i] += r * (geocentric[j] - f.Origin[j])
		}
	}
	return local
}

// Geocentric is the inverse of Local.
func (f Frame) Geocentric(local [3]float64) [3]float64 {
	geocentric := f.Origin
	for i, row := range f.Rotation() {
		for j, r := range row {
			geocentric[j] += r * local[i]
		}
	}
	return geocentric
}

// LooksGeocentric is true of a point whose z is too large for a height, and which lies one Earth radius from the origin.
func LooksGeocentric(p Point) bool {
	const (
		earthRadius = 6.368e6 // m, midway between the polar and the equatorial
		relief      = 2e4     // m, for the flattening and the mountains
	)

	radius := math.Sqrt(p.X*p.X + p.Y*p.Y + p.Z*p.Z)
	return p.Dim == stransform.Spatial && math.Abs(p.Z) > relief && math.Abs(radius-earthRadius) < relief
}

// OnEarth reports whether the epoch's place on the Earth is known: it has a Frame, or its coordinates are X, Y and Z.
// Any two such epochs compare exactly.
func (e *Epoch) OnEarth() bool {
	isLocal := func(p Point) bool { return !LooksGeocentric(p) }
	return e.Frame != nil || (len(e.Points) > 0 && !slices.ContainsFunc(e.Points, isLocal))
}
