package gsi

import (
	"math"
	"slices"
)

// sight is one pointing of a total station, as in face one. What was not measured is NaN.
type sight struct {
	line   int
	target string
	// face is 0 or 1, for faces one and two.
	face                     int
	direction, zenith        float64
	slope, horizontal, rise  float64
	fromHeight, targetHeight float64
	// origin is where the instrument took itself to be, if the block shows that.
	origin position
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

	s := sight{
		line: b.line, direction: b.value(wordDirection), zenith: measured(wordZenith),
		slope: measured(wordSlope), horizontal: measured(wordHorizontal), rise: b.value(wordRise),
		fromHeight: b.value(wordInstrument), origin: b.stationPosition(),
	}

	if s.slope < 0 || s.horizontal < 0 {
		return s, b.errorf("the distance is negative")
	}

	if s.zenith > math.Pi {
		s.zenith = 2*math.Pi - s.zenith
		s.changeFace()
	}

	// Keep what was measured, and drop what the instrument derived from it.
	switch {
	case known(s.slope) && known(s.zenith):
		s.horizontal = s.slope * math.Sin(s.zenith)
	case known(s.horizontal):
		s.slope = math.NaN()
	}

	if known(s.zenith) || !known(s.horizontal) {
		s.rise = math.NaN()
	}

	var err error
	s.target, err = b.name(wordPoint)
	return s, err
}

// markRise is the height of the target's mark above the station's.
func (s sight) markRise() float64 {
	if known(s.rise) {
		return s.rise
	}
	return s.horizontal/math.Tan(s.zenith) + knownOr(s.fromHeight, 0) - s.targetHeight
}

func (s *sight) changeFace() {
	s.face = 1 - s.face
	s.direction = onCircle(s.direction + math.Pi)
}

// plus returns the position that lies at a horizontal distance, a bearing and a rise from p.
func (p position) plus(distance, bearing, rise float64) position {
	sin, cos := math.Sincos(bearing)
	return position{p[0] + distance*cos, p[1] + distance*sin, p[2] + rise}
}
