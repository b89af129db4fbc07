package gsi

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/internal/phrase"
)

// setup is the sights from one station, on one orientation of the circle.
type setup struct {
	// station is empty until an unrecorded station is given a name.
	station  string
	position position
	// height is the instrument's, or NaN.
	height float64
	sights []sight
}

func newSetup(station string) *setup {
	return &setup{station: station, position: position{math.NaN(), math.NaN(), math.NaN()}, height: math.NaN()}
}

// splitter sorts a total station's blocks into set-ups.
type splitter struct {
	*reader
	setups []*setup
	// stationCode is the code of the code blocks that name stations, if any do.
	stationCode string
	// listed holds the points whose coordinates the file gives by themselves.
	listed map[string]position
	// targetHeight stays in force until another is recorded, as on the instrument.
	targetHeight float64

	otherCodes, raised, unclear []int
}

func (r *reader) readSetups() ([]*setup, error) {
	s := splitter{reader: r, setups: []*setup{newSetup("")}, stationCode: r.findStationCode(), listed: map[string]position{}}
	for _, b := range r.blocks {
		if p := b.targetPosition(); p.hasPlan() && !b.isSight() {
			s.listed[b.text(wordPoint)] = p
		}
	}
	for _, b := range r.blocks {
		if err := s.take(b); err != nil {
			return nil, err
		}
	}
	var setups []*setup
	for _, u := range s.setups {
		if len(u.sights) > 0 {
			setups = append(setups, u.splitWhereMoved()...)
		}
	}
	s.nameUnrecorded(setups)
	s.report()
	return setups, nil
}

func (s *splitter) current() *setup { return s.setups[len(s.setups)-1] }

func (s *splitter) take(b block) error {
	if b.has(wordTargetHeight) {
		s.targetHeight = b.value(wordTargetHeight)
	}
	switch code := b.text(wordCode); {
	case b.isSight():
		return s.takeSight(b)
	case b.isStationRecord():
		return s.takeStation(b)
	case code != "" && strings.EqualFold(code, s.stationCode):
		return s.takeStationCode(b)
	case b.has(wordInstrument):
		s.current().height = b.value(wordInstrument)
	case b.text(wordInfo1) != "":
		s.otherCodes = append(s.otherCodes, b.line)
	}
	return nil
}

func (b block) isStationRecord() bool {
	return b.has(wordStationEast, wordStationNorth, wordStationUp) || b.text(wordStationName) != "" ||
		(b.has(wordInstrument) && b.text(wordPoint) != "")
}

func (s *splitter) takeSight(b block) error {
	next, err := newSight(b)
	if err != nil {
		return err
	}
	if station := b.text(wordStationName); station != "" && station != s.current().station {
		if _, err := b.name(wordStationName); err != nil {
			return err
		}
		s.begin(station)
	}
	u := s.current()
	if known(next.fromHeight) {
		switch changed := len(u.sights) > 0 && known(u.height) && next.fromHeight != u.height; {
		case changed && u.station == "":
			u = s.begin("")
		case changed:
			s.raised = append(s.raised, b.line)
		}
		u.height = next.fromHeight
	}
	if next.target == u.station {
		return b.errorf("station %s sights itself; a station record may be missing before this line", u.station)
	}
	next.fromHeight, next.targetHeight = u.height, s.targetHeight
	u.sights = append(u.sights, next)
	return nil
}

// begin starts a set-up, unless the last records named the same station and nothing was sighted since.
func (s *splitter) begin(station string) *setup {
	if u := s.current(); len(u.sights) > 0 || u.station != station {
		s.setups = append(s.setups, newSetup(station))
	}
	return s.current()
}

func (s *splitter) takeStation(b block) error {
	index := wordPoint
	if b.text(wordStationName) != "" {
		index = wordStationName
	}
	station, err := b.name(index)
	if err != nil {
		return err
	}
	before := s.current()
	u := s.begin(station)
	if p := b.stationPosition(); p.hasPlan() {
		u.position = p
	}
	if b.has(wordInstrument) {
		u.height = b.value(wordInstrument)
	}
	const computed = '4'
	if u != before && b.word(wordStationEast).mode == computed {
		s.claimResection(before, u, b.line)
	}
	return nil
}

// claimResection moves the sights that fixed a free station to that station:
// the instrument records them ahead of the station itself, and on another orientation.
func (s *splitter) claimResection(before, free *setup, line int) {
	located := slices.ContainsFunc(before.sights, func(o sight) bool { return o.origin.hasPlan() })
	belongs := func(o sight) bool {
		switch {
		case o.target == free.station:
			return false
		case located:
			return !o.origin.hasPlan() && known(o.horizontal)
		}
		target, listed := s.listed[o.target]
		return before.station == "" || (listed && math.Abs(free.position.distance(target)-o.horizontal) < placeTolerance)
	}
	first := len(before.sights)
	for first > 0 && belongs(before.sights[first-1]) {
		first--
	}
	if first == len(before.sights) {
		if first > 0 && !located && before.station != free.station {
			s.unclear = append(s.unclear, line)
		}
		return
	}
	resection := &setup{station: free.station, position: newSetup("").position, sights: before.sights[first:]}
	for i := range resection.sights {
		resection.sights[i].fromHeight = free.height
	}
	before.sights = before.sights[:first]
	s.setups = slices.Insert(s.setups, len(s.setups)-1, resection)
}

// maxInstrumentHeight tells a height in a code block from a date or a wrong unit.
const maxInstrumentHeight = 5

// findStationCode returns the code of the block that names the first station.
// GSI leaves the codes to the user: the best sign is a name followed by a
// height, and the next best a customary code.
func (r *reader) findStationCode() string {
	customary := []string{"2", "21", "S", "ST", "STA", "STN", "STAT", "STATION", "OCC", "SETUP"}
	code, best := "", 0
	firstSight := slices.IndexFunc(r.blocks, block.isSight)
	for i, b := range r.blocks {
		if b.isStationRecord() && i < firstSight && best < 3 {
			return ""
		}
		score := 0
		if height, ok := r.typedLength(b.word(wordInfo2)); ok && height > 0.1 && height < maxInstrumentHeight {
			score += 2
		}
		if slices.Contains(customary, strings.ToUpper(b.text(wordCode))) {
			score++
		}
		if b.text(wordInfo1) != "" && score > best && (i < firstSight || (score == 3 && best == 0)) {
			code, best = b.text(wordCode), score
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

// splitWhereMoved finds a change of station that has no record: from there on,
// the sights' coordinates agree on another origin.
func (u *setup) splitWhereMoved() []*setup {
	apart := func(a, b sight) float64 {
		return a.origin.distance(b.origin) - placeTolerance - 1e-3*max(or(a.horizontal, 0), or(b.horizontal, 0))
	}
	parts, all := []*setup{u}, u.sights
	start, anchor := 0, -1
	for i := range len(all) - 1 {
		if !(apart(all[i], all[i+1]) < 0) {
			continue
		}
		if anchor >= 0 && apart(all[anchor], all[i]) > 0 {
			parts[len(parts)-1].sights = all[start:i]
			parts, start = append(parts, newSetup("")), i
			parts[len(parts)-1].sights = all[i:]
		}
		anchor = i
	}
	return parts
}

// or returns v if it is known, and otherwise the fallback.
func or(v, fallback float64) float64 {
	if known(v) {
		return v
	}
	return fallback
}

func (s *splitter) nameUnrecorded(setups []*setup) {
	taken := map[string]bool{}
	for _, u := range setups {
		taken[u.station] = true
		for _, o := range u.sights {
			taken[o.target] = true
		}
	}
	var named []string
	number := 0
	for _, u := range setups {
		if u.station != "" {
			continue
		}
		for u.station == "" || taken[u.station] {
			number++
			u.station = fmt.Sprintf("STATION%d", number)
		}
		if i := slices.IndexFunc(u.sights, func(o sight) bool { return o.origin.hasPlan() }); i >= 0 {
			u.position = u.sights[i].origin
		}
		named = append(named, fmt.Sprintf("%s (from line %d)", u.station, u.sights[0].line))
	}
	if len(named) > 0 {
		s.warn("Some sights have no station record (words 84 to 88, or a code block with the name in word 42); they are taken as made from %s.", phrase.List(named))
	}
}

func (s *splitter) report() {
	if s.stationCode != "" {
		s.warn("Code blocks with the code %s are read as stations: word 42 is the name and word 43 the instrument height.", s.stationCode)
	}
	s.warnOfLines(s.otherCodes, "Code blocks that name no station are left out, with any heights or offsets in them (%s).")
	s.warnOfLines(s.raised, "The instrument height changes without a station record (%s); the station is taken to be the same.")
	s.warnOfLines(s.unclear, "A free station was computed (%s), but the file does not show from which sights; any that precede its record count for the station before.")
}
