package gsi

import (
	"math"
	"slices"
	"strings"
)

// maxInstrumentHeight tells a height in a code block from a date or a wrong unit.
const maxInstrumentHeight = 5

// findStationCode returns the code of the block that names the first station.
// GSI leaves the codes to the user: the best sign is a name followed by a
// height, and the next best a customary code.
func (r *reader) findStationCode() string {
	customary := []string{"2", "21", "S", "ST", "STA", "STN", "STAT", "STATION", "OCC", "SETUP"}
	const signOfCode, signOfHeight, bothSigns = 1, 2, 3
	code, best := "", 0
	firstSight := slices.IndexFunc(r.blocks, block.isSight)

	for i, b := range r.blocks {
		if b.isStationRecord() && i < firstSight && best < bothSigns {
			return ""
		}

		score := 0
		if height, ok := r.typedLength(b.word(wordInfo2)); ok && height > 0.1 && height < maxInstrumentHeight {
			score += signOfHeight
		}

		if slices.Contains(customary, strings.ToUpper(b.text(wordCode))) {
			score += signOfCode
		}

		if b.text(wordInfo1) != "" && score > best && (i < firstSight || (score == bothSigns && best == 0)) {
			code = b.text(wordCode)
			best = score
		}
	}

	return code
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
