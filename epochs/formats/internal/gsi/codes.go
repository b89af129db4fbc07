package gsi

import (
	"math"
	"slices"
	"strings"
)

// A number in a code block outside these heights, in metres, is a date, a count or in another unit.
const (
	minInstrumentHeight = 0.1
	maxInstrumentHeight = 5
)

// The signs that a code block names a station. They add up to its score.
const (
	signOfCode   = 1
	signOfHeight = 2
	bothSigns    = signOfCode + signOfHeight
)

var customaryStationCodes = []string{"2", "21", "S", "ST", "STA", "STN", "STAT", "STATION", "OCC", "SETUP"}

// findStationCode returns the code of the block that names the first station.
// GSI leaves the codes to the user: the best sign is a name followed by a
// height, and the next best a customary code.
func (r *reader) findStationCode() string {
	firstSight := slices.IndexFunc(r.blocks, block.isSight)

	var code string
	best := 0
	for i, b := range r.blocks {
		beforeSights := i < firstSight
		if beforeSights && b.isStationRecord() && best < bothSigns {
			return ""
		}

		// Once the sights have begun, only both signs count, and only if nothing was found before.
		score := r.stationScore(b)
		counts := beforeSights || (score == bothSigns && best == 0)
		if counts && score > best && b.text(wordInfo1) != "" {
			code = b.text(wordCode)
			best = score
		}
	}

	return code
}

func (r *reader) stationScore(b block) int {
	score := 0
	height, ok := r.typedLength(b.word(wordInfo2))
	if ok && height > minInstrumentHeight && height < maxInstrumentHeight {
		score += signOfHeight
	}
	if slices.Contains(customaryStationCodes, strings.ToUpper(b.text(wordCode))) {
		score += signOfCode
	}

	return score
}

func (s *splitter) takeStationCode(b block) error {
	station, err := b.name(wordInfo1)
	if err != nil {
		return err
	}

	u := s.begin(station)
	if p, ok := s.listed[station]; ok {
		u.position = p
	}

	if b.text(wordInfo2) == "" {
		return nil
	}

	height, ok := s.typedLength(b.word(wordInfo2))
	if !ok || math.Abs(height) > maxInstrumentHeight {
		return b.errorf("word %d of station %s is %.20q, which is not an instrument height such as 1538 or 1.538", wordInfo2, station, b.text(wordInfo2))
	}

	u.height = height
	return nil
}
