package report

import (
	"math"

	"deformation-monitor/epochs/compare"
)

const (
	mm      = 1000.0
	degrees = 180 / math.Pi
	day     = 24 * 3600.0
	year    = 365.25 * day
)

type unit struct {
	name     string
	scale    float64
	decimals int
}

// measures gives the unit of a value and of its error.
var measures = map[compare.Measure][2]unit{
	compare.Extent:  {{"m", 1, 4}, {"mm", mm, 2}},
	compare.Shift:   {{"mm", mm, 2}, {"mm", mm, 2}},
	compare.Slope:   {{"mm/m", mm, 4}, {"mm/m", mm, 4}},
	compare.Strain:  {{"ppm", 1e6, 1}, {"ppm", 1e6, 1}},
	compare.Bearing: {{"deg", degrees, 1}, {"deg", degrees, 1}},
}

// The units of a derived quantity and of its error.
var (
	inMetres  = [2]unit{{"m", 1, 5}, {"mm", mm, 3}}
	inSquares = [2]unit{{"m2", 1, 4}, {"m2", 1, 4}}
	inGon     = [2]unit{{"gon", 200 / math.Pi, 6}, {"cc", 2e6 / math.Pi, 2}}
	inDegrees = [2]unit{{"deg", degrees, 6}, {"arcsec", 3600 * degrees, 2}}
)

func unitsOf(angular, sexagesimal bool) [2]unit {
	switch {
	case !angular:
		return inMetres
	case sexagesimal:
		return inDegrees
	}
	return inGon
}
