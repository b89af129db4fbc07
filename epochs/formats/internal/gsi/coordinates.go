package gsi

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
)

// position is north, east and height, each NaN if not given.
type position [3]float64

func unknownPosition() position { return position{math.NaN(), math.NaN(), math.NaN()} }

func (b block) targetPosition() position {
	return position{b.value(wordNorth), b.value(wordEast), b.value(wordHeight)}
}

func (b block) stationPosition() position {
	return position{b.value(wordStationNorth), b.value(wordStationEast), b.value(wordStationUp)}
}

func (p position) hasPlan() bool { return measure.Known(p[0]) && measure.Known(p[1]) }

// distance is horizontal, and NaN unless both have a plan position.
func (p position) distance(q position) float64 { return math.Hypot(p[0]-q[0], p[1]-q[1]) }

// holdsOnlyCoordinates reports whether coordinates say more than the
// observations do: there are none, or angles without the distances that gave
// the coordinates.
func (r *reader) holdsOnlyCoordinates() bool {
	isFullObservation := func(b block) bool {
		return b.isStaffReading() || (b.has(wordDirection) && b.has(wordSlope, wordHorizontal))
	}
	if slices.ContainsFunc(r.blocks, isFullObservation) {
		return false
	}

	if !slices.ContainsFunc(r.blocks, block.isSight) {
		return r.anyBlock(wordEast, wordNorth, wordHeight)
	}

	return slices.ContainsFunc(r.blocks, func(b block) bool { return b.isSight() && b.targetPosition().hasPlan() })
}

// readCoordinates takes words 81 to 83 as observed coordinates.
func (r *reader) readCoordinates() error {
	var incomplete []int
	for _, b := range r.blocks {
		given := b.targetPosition()
		if !given.hasPlan() && (b.has(wordEast, wordNorth) || b.isSight()) {
			incomplete = append(incomplete, b.line)
			continue
		}

		if !b.has(wordEast, wordHeight) {
			continue
		}

		id, err := b.name(wordPoint)
		if err != nil {
			return err
		}

		var group epochs.Group
		for axis, kind := range []epochs.Kind{epochs.CoordinateX, epochs.CoordinateY, epochs.CoordinateZ} {
			if measure.Known(given[axis]) {
				group.Observations = append(group.Observations,
					epochs.Observation{Kind: kind, From: id, Value: given[axis], Sigma: r.precision.Coordinate, Line: b.line})
			}
		}

		r.addGroup(group)
		r.place(id, given)
	}

	r.survey.Note(epochs.Remarkf("uncorrelated",
		"The file gives coordinates without the observations behind them, so the points are treated as uncorrelated."))
	r.assume(epochs.CoordinateX)
	finding.RemarkOnLines(r.survey, incomplete, "incomplete-coordinates",
		"Blocks without both an easting and a northing are left out (%s).")
	return nil
}

// place gives a point those of its approximate coordinates that it still lacks.
func (r *reader) place(id string, given position) {
	p := r.point(id)
	if p == nil {
		return
	}

	if given.hasPlan() && !p.HasPlan {
		p.X = given[0]
		p.Y = given[1]
		p.HasPlan = true
	}

	if measure.Known(given[2]) && !p.HasHeight {
		p.Z = given[2]
		p.HasHeight = true
	}
}
