package gsi

import (
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/draft"
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
)

// setup is the sights from one station, on one orientation of the circle.
type setup struct {
	// station is empty until an unrecorded station is given a name.
	station  string
	position draft.Position
	// height is the instrument's, or NaN.
	height float64
	sights []sight
	// reduced holds the sights that were used, and their means.
	reduced faces.Setup
}

func newSetup(station string) *setup {
	return &setup{station: station, position: draft.Nowhere(), height: math.NaN()}
}

// splitter sorts a total station's blocks into set-ups.
type splitter struct {
	*reader
	setups []*setup
	// stationCode is the code of the code blocks that name stations, if any do.
	stationCode string
	// listed holds the points whose coordinates the file gives by themselves,
	// and occupied those of its station records.
	listed, occupied map[string]draft.Position
	// targetHeight stays in force until another is recorded, as on the instrument.
	targetHeight float64

	// These hold line numbers.
	otherCodes, heightChanges, unclearResections, ownName, movedStations []int
}

func (r *reader) readSetups() ([]*setup, error) {
	s := splitter{
		reader: r, setups: []*setup{newSetup("")}, stationCode: r.findStationCode(),
		listed: map[string]draft.Position{}, occupied: map[string]draft.Position{},
	}

	for _, b := range r.blocks {
		if p := b.targetPosition(); p.HasPlan() && !b.isSight() {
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

	code := b.text(wordCode)
	switch {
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
	if measure.Known(next.FromHeight) {
		changed := len(u.sights) > 0 && measure.Known(u.height) && next.FromHeight != u.height
		switch {
		case changed && u.station == "":
			u = s.begin("")
		case changed:
			s.heightChanges = append(s.heightChanges, b.line)
		}
		u.height = next.FromHeight
	}

	if next.Target == u.station {
		s.ownName = append(s.ownName, b.line)
		return nil
	}

	next.FromHeight = u.height
	next.TargetHeight = s.targetHeight
	if !next.origin.HasPlan() {
		next.origin = b.targetPosition().Plus(-next.Horizontal, next.Direction, -next.MarkRise())
	}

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
	if p := b.stationPosition(); p.HasPlan() {
		const sameMark = 0.5 // m; approximate coordinates of one mark may differ by this much
		if earlier, ok := s.occupied[station]; ok && p.Distance(earlier) > sameMark {
			s.movedStations = append(s.movedStations, b.line)
		}

		u.position = p
		s.occupied[station] = p
	}

	if b.has(wordInstrument) {
		u.height = b.value(wordInstrument)
	}

	const computed = '4' // the mode of a value that the instrument worked out
	if u != before && b.word(wordStationEast).mode == computed {
		s.moveResection(before, u, b.line)
	}

	return nil
}

// moveResection moves the sights that fixed a free station to that station:
// the instrument records them ahead of the station itself, and on another orientation.
func (s *splitter) moveResection(before, free *setup, line int) {
	// In a set-up whose sights have coordinates, those without them are the
	// resection. Otherwise a sight belongs to it if its distance fits the free station.
	located := slices.ContainsFunc(before.sights, func(o sight) bool { return o.origin.HasPlan() })
	belongs := func(o sight) bool {
		switch {
		case o.Target == free.station:
			return false
		case located:
			return !o.origin.HasPlan() && measure.Known(o.Horizontal)
		}

		target, listed := s.listed[o.Target]
		return before.station == "" || (listed && math.Abs(free.position.Distance(target)-o.Horizontal) < faces.PlaceTolerance)
	}

	first := len(before.sights)
	for first > 0 && belongs(before.sights[first-1]) {
		first--
	}

	if first == len(before.sights) {
		if first > 0 && !located && before.station != free.station {
			s.unclearResections = append(s.unclearResections, line)
		}
		return
	}

	resection := &setup{station: free.station, position: draft.Nowhere(), sights: before.sights[first:]}
	for i := range resection.sights {
		resection.sights[i].FromHeight = free.height
	}

	before.sights = before.sights[:first]
	s.setups = slices.Insert(s.setups, len(s.setups)-1, resection)
}

func (s *splitter) report() {
	if s.stationCode != "" {
		s.survey.Note(epochs.Remarkf("station-codes-read",
			"Code blocks with the code %s are read as stations: word 42 is the name and word 43 the instrument height.", s.stationCode))
	}
	finding.RemarkOnLines(s.survey.Survey, s.otherCodes, "code-blocks-left-out",
		"Code blocks that name no station are left out, with any heights or offsets in them (%s).")
	finding.DoubtLines(s.survey.Survey, s.ownName, "sights-to-own-station",
		"Sights that bear their station's name are left out (%s); a station record may be missing before them.")
	finding.DoubtLines(s.survey.Survey, s.movedStations, "station-name-reused",
		"A station's name is used again with other coordinates (%s); it is taken to be the same mark.")
	finding.DoubtLines(s.survey.Survey, s.heightChanges, "instrument-height-changed",
		"The instrument height changes without a station record (%s); the station is taken to be the same.")
	finding.DoubtLines(s.survey.Survey, s.unclearResections, "free-station-unclear",
		"A free station was computed (%s), but the file does not show from which sights; any that precede its record count for the station before.")
}
