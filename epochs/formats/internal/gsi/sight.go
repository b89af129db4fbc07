package gsi

import (
	"math"
	"slices"

	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/faces"
)

// sight is a pointing, with where the instrument took itself to be if the block shows that.
type sight struct {
	faces.Sight
	origin draft.Position
}

func (b block) isSight() bool {
	if b.has(wordStationEast, wordStationNorth, wordStationUp) && !b.has(wordZenith, wordSlope, wordHorizontal) {
		return false // A station record may show the direction to its backsight.
	}
	fromLevel := slices.ContainsFunc(b.words, func(w word) bool { return slices.Contains(staffWords, w.index) })
	return !fromLevel && b.has(wordDirection, wordZenith, wordSlope, wordHorizontal, wordRise)
}

func newSight(b block) (sight, error) {
	// An instrument writes zero for what it did not measure.
	measured := func(index int) float64 {
		if v := b.value(index); v != 0 {
			return v
		}
		return math.NaN()
	}

	s := sight{origin: b.stationPosition(), Sight: faces.Sight{
		Line: b.line, Direction: b.value(wordDirection), Zenith: measured(wordZenith),
		Slope: measured(wordSlope), Horizontal: measured(wordHorizontal), Rise: b.value(wordRise),
		FromHeight: b.value(wordInstrument),
	}}

	if s.Slope < 0 || s.Horizontal < 0 {
		return s, b.errorf("the distance is negative")
	}

	s.Prepare()

	var err error
	s.Target, err = b.name(wordPoint)
	return s, err
}
