package gsi

import (
	"slices"

	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/finding"
)

func (b block) targetPosition() draft.Position {
	return draft.Position{b.value(wordNorth), b.value(wordEast), b.value(wordHeight)}
}

func (b block) stationPosition() draft.Position {
	return draft.Position{b.value(wordStationNorth), b.value(wordStationEast), b.value(wordStationUp)}
}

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

	return slices.ContainsFunc(r.blocks, func(b block) bool { return b.isSight() && b.targetPosition().HasPlan() })
}

// readCoordinates takes words 81 to 83 as observed coordinates.
func (r *reader) readCoordinates() error {
	var incomplete []int
	for _, b := range r.blocks {
		given := b.targetPosition()
		if !given.HasPlan() && (b.has(wordEast, wordNorth) || b.isSight()) {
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

		r.survey.AddCoordinates(id, given, b.line)
	}

	r.survey.NoteUncorrelated()
	finding.RemarkOnLines(r.survey.Survey, incomplete, "incomplete-coordinates",
		"Blocks without both an easting and a northing are left out (%s).")
	return nil
}
