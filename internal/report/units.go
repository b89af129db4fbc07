package report

import (
	"math"

	"deformation-monitor/epochs/compare"
)

// These factors turn metres, radians and rates a second into what is shown.
const (
	mm         = 1000.0
	degrees    = 180 / math.Pi
	arcseconds = 3600 * degrees
	gon        = 200 / math.Pi
	day        = 24 * 3600.0
	year       = 365.25 * day
)

// unit says how a value in metres or radians is shown.
type unit struct {
	name     string
	scale    float64
	decimals int
}

// unitPair is the unit of a value and that of its mean error.
type unitPair struct{ value, sigma unit }

// measures gives the units of each kind of change.
var measures = map[compare.Measure]unitPair{
	compare.Extent:  {unit{"m", 1, 4}, unit{"mm", mm, 2}},
	compare.Shift:   {unit{"mm", mm, 2}, unit{"mm", mm, 2}},
	compare.Slope:   {unit{"mm/m", mm, 4}, unit{"mm/m", mm, 4}},
	compare.Strain:  {unit{"ppm", 1e6, 1}, unit{"ppm", 1e6, 1}},
	compare.Bearing: {unit{"deg", degrees, 1}, unit{"deg", degrees, 1}},
}

// The units of a derived quantity and of its error.
var (
	inMetres  = unitPair{unit{"m", 1, 5}, unit{"mm", mm, 3}}
	inSquares = unitPair{unit{"m2", 1, 4}, unit{"m2", 1, 4}}
	inGon     = unitPair{unit{"gon", gon, 6}, unit{"cc", 2e6 / math.Pi, 2}}
	inDegrees = unitPair{unit{"deg", degrees, 6}, unit{"arcsec", arcseconds, 2}}
)

func unitsOf(angular, sexagesimal bool) unitPair {
	switch {
	case !angular:
		return inMetres
	case sexagesimal:
		return inDegrees
	}
	return inGon
}
