package gsi

import (
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
)

var staffWords = []int{wordBack, wordSecondBack, wordFore, wordSecondFore, wordIntermediate, wordSettingOut, wordLoneReading}

func (b block) isStaffReading() bool { return b.has(staffWords...) }

// The methods that a level writes, as ?......1, at the start of a line.
const (
	methodAlternatingBF   = "3"
	methodAlternatingBFFB = "4"
	methodCheck           = "10"
)

// method returns the levelling method that the block announces, or "".
func (b block) method() string {
	if code, special := strings.CutPrefix(b.text(wordCode), "?"); special {
		return strings.TrimLeft(code, ".0")
	}
	return ""
}

// staff is what was read on one point from one set-up of the level.
type staff struct {
	line  int
	point string
	// readings are the first and, in BFFB, the second; NaN if not taken.
	readings [2]float64
	// distance is NaN if not recorded, and so is height, the level's own result for the point.
	distance, height float64
}

// reading is the mean of the two readings, or the one that was taken.
func (s *staff) reading() float64 {
	first, second := s.readings[0], s.readings[1]
	return measure.Or((first+second)/2, measure.Or(first, second))
}

// levelSetup is one position of the level.
type levelSetup struct {
	back, fore *staff
	// sides are the intermediate sights.
	sides []*staff
	// startsLine says that the set-up is the first of a line.
	startsLine bool
}

func (u *levelSetup) targets() []*staff {
	if u.fore == nil {
		return u.sides
	}
	return append(slices.Clip(u.sides), u.fore)
}

// levelBook sorts a level's blocks into set-ups.
type levelBook struct {
	*reader
	setups []*levelSetup
	method string
	// heights holds the level's latest height for each point of the current line.
	heights map[string]float64
	// These hold line numbers.
	checks, lone, repeated []int
}

func (r *reader) readLevel() error {
	if !r.anyBlock(staffWords...) {
		return nil
	}

	book := levelBook{reader: r}
	book.startLine("")

	// What precedes the first line, and leads to no height, is the instrument's check.
	firstLine := slices.IndexFunc(r.blocks, func(b block) bool { return b.method() != "" })
	if firstLine > 0 && !slices.ContainsFunc(r.blocks[:firstLine], func(b block) bool { return b.has(wordHeight) }) {
		book.method = methodCheck
	}

	for i := 0; i < len(r.blocks); i++ {
		if startsTwoPegTest(r.blocks[i:]) {
			for _, b := range r.blocks[i : i+len(twoPegWords)] {
				book.checks = append(book.checks, b.line)
			}
			i += len(twoPegWords) - 1
			continue
		}

		if err := book.take(r.blocks[i]); err != nil {
			return err
		}
	}

	setups := book.finish()
	if len(setups) == 0 {
		return nil
	}

	r.assume(epochs.HeightDifference)
	r.reportStationDifferences(setups)
	r.checkAgainstLevel(setups)
	return r.addLevelling(setups)
}

// twoPegWords are the readings of a two-peg test, in their order.
var twoPegWords = []int{wordBack, wordFore, wordFore, wordBack}

// startsTwoPegTest recognises an instrument check that was recorded as a line.
// Its four readings have four names, though there are two staffs, and a new line follows them.
func startsTwoPegTest(blocks []block) bool {
	if len(blocks) <= len(twoPegWords) || blocks[len(twoPegWords)].method() == "" {
		return false
	}

	names := map[string]bool{}
	for i, index := range twoPegWords {
		if blocks[i].has(index) {
			names[blocks[i].text(wordPoint)] = true
		}
	}

	return len(names) == len(twoPegWords)
}

func (k *levelBook) startLine(method string) {
	k.method = method
	k.heights = map[string]float64{}
	k.setups = append(k.setups, &levelSetup{startsLine: true})
}

func (k *levelBook) current() *levelSetup { return k.setups[len(k.setups)-1] }

func (k *levelBook) next() *levelSetup {
	k.setups = append(k.setups, &levelSetup{})
	return k.current()
}

func (k *levelBook) take(b block) error {
	if method := b.method(); method != "" {
		k.startLine(method)
		return nil
	}

	if b.has(wordHeight) && !b.isStaffReading() && k.method == methodCheck {
		k.startLine("")
	}

	switch {
	case !b.isStaffReading():
	case k.method == methodCheck:
		k.checks = append(k.checks, b.line)
	case b.has(wordLoneReading):
		k.lone = append(k.lone, b.line)
	default:
		if err := k.takeReading(b); err != nil {
			return err
		}
	}

	if b.has(wordHeight) && !b.isSight() {
		k.takeHeight(b.text(wordPoint), b.value(wordHeight))
	}

	return nil
}

// takeHeight notes a start height, or the level's result for the point just read.
func (k *levelBook) takeHeight(point string, height float64) {
	k.heights[point] = height
	u := k.current()
	recent := []*staff{u.fore, u.back}
	if len(u.sides) > 0 {
		recent = append(recent, u.sides[len(u.sides)-1])
	}

	var latest *staff
	for _, s := range recent {
		if s == nil || s.point != point || measure.Known(s.height) {
			continue
		}
		if latest == nil || s.line > latest.line {
			latest = s
		}
	}

	if latest != nil {
		latest.height = height
	}
}

func (k *levelBook) takeReading(b block) error {
	point, err := b.name(wordPoint)
	if err != nil {
		return err
	}

	index := staffWords[slices.IndexFunc(staffWords, func(index int) bool { return b.has(index) })]
	s := &staff{
		line: b.line, point: point, readings: [2]float64{b.value(index), math.NaN()},
		distance: math.Abs(b.value(wordHorizontal)), height: math.NaN(),
	}

	u := k.current()
	switch index {
	case wordBack:
		k.takeBacksight(s)
	case wordFore:
		k.takeForesight(s)
	case wordSecondBack:
		return k.takeSecond(b, u.back, s)
	case wordSecondFore:
		return k.takeSecond(b, u.fore, s)
	default:
		u.sides = append(u.sides, s)
	}

	return nil
}

func (k *levelBook) takeBacksight(s *staff) {
	if height, ok := k.heights[s.point]; ok {
		s.height = height
	}

	u := k.current()
	switch {
	case u.back == nil: // the set-up's first backsight
	case u.back.point == s.point && len(u.sides) == 0 && (u.fore == nil || k.awaitsResult(u)):
		k.repeated = append(k.repeated, u.back.line)
		if u.fore != nil {
			k.repeated = append(k.repeated, u.fore.line)
		}
		u.fore = nil
	default:
		u = k.next()
	}

	u.back = s
}

// awaitsResult reports whether the level has not yet recorded the height of the
// foresight. If the backsight is then read again, the set-up was abandoned.
func (k *levelBook) awaitsResult(u *levelSetup) bool {
	return k.method != "" && measure.Known(u.back.height) && !measure.Known(u.fore.height)
}

func (k *levelBook) takeForesight(s *staff) {
	u := k.current()
	switch {
	case u.fore == nil: // the set-up's first foresight
	case u.fore.point == s.point:
		k.repeated = append(k.repeated, u.fore.line)
	case u.back != nil && (k.method == methodAlternatingBF || k.method == methodAlternatingBFFB):
		u = k.next()
	default:
		u.sides = append(u.sides, u.fore)
	}

	u.fore = s
}

func (k *levelBook) takeSecond(b block, first, second *staff) error {
	if first == nil || first.point != second.point {
		return b.errorf("the second staff reading on %s has no first reading in its set-up", second.point)
	}
	if measure.Known(first.readings[1]) {
		k.repeated = append(k.repeated, b.line)
	}
	first.readings[1] = second.readings[0]
	return nil
}

// finish returns the set-ups that give height differences, and tells of the other readings.
func (k *levelBook) finish() []*levelSetup {
	var setups []*levelSetup
	for _, u := range k.setups {
		targets := u.targets()
		switch {
		case u.back != nil && len(targets) > 0:
			setups = append(setups, u)
		case u.back != nil:
			k.lone = append(k.lone, u.back.line)
		default:
			for _, s := range targets {
				k.lone = append(k.lone, s.line)
			}
		}
	}

	finding.RemarkOnLines(k.survey, k.checks, "instrument-check-left-out", "The readings of the instrument check are left out (%s).")
	finding.RemarkOnLines(k.survey, k.lone, "lone-readings-left-out", "Staff readings that give no height difference are left out (%s).")
	finding.RemarkOnLines(k.survey, k.repeated, "readings-repeated", "Staff readings were repeated (%s); the last of each is used.")
	return setups
}
