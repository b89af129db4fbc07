package gsi

import (
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/levelling"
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

// levelBook sorts a level's blocks into set-ups.
type levelBook struct {
	*reader
	setups []*levelling.Setup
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
	return levelling.Add(r.survey, setups, r.coarsestStep(wordBack, wordHeight))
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
	k.setups = append(k.setups, &levelling.Setup{StartsLine: true})
}

func (k *levelBook) current() *levelling.Setup { return k.setups[len(k.setups)-1] }

func (k *levelBook) next() *levelling.Setup {
	k.setups = append(k.setups, &levelling.Setup{})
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
	recent := []*levelling.Staff{u.Fore, u.Back}
	if len(u.Sides) > 0 {
		recent = append(recent, u.Sides[len(u.Sides)-1])
	}

	var latest *levelling.Staff
	for _, s := range recent {
		if s == nil || s.Point != point || measure.Known(s.Height) {
			continue
		}
		if latest == nil || s.Line > latest.Line {
			latest = s
		}
	}

	if latest != nil {
		latest.Height = height
	}
}

func (k *levelBook) takeReading(b block) error {
	point, err := b.name(wordPoint)
	if err != nil {
		return err
	}

	index := staffWords[slices.IndexFunc(staffWords, func(index int) bool { return b.has(index) })]
	s := levelling.NewStaff(b.line, point, b.value(index), b.value(wordHorizontal))

	u := k.current()
	switch index {
	case wordBack:
		k.takeBacksight(s)
	case wordFore:
		k.takeForesight(s)
	case wordSecondBack:
		return k.takeSecond(b, u.Back, s)
	case wordSecondFore:
		return k.takeSecond(b, u.Fore, s)
	default:
		u.Sides = append(u.Sides, s)
	}

	return nil
}

func (k *levelBook) takeBacksight(s *levelling.Staff) {
	if height, ok := k.heights[s.Point]; ok {
		s.Height = height
	}

	u := k.current()
	switch {
	case u.Back == nil: // the set-up's first backsight
	case u.Back.Point == s.Point && len(u.Sides) == 0 && (u.Fore == nil || k.awaitsResult(u)):
		k.repeated = append(k.repeated, u.Back.Line)
		if u.Fore != nil {
			k.repeated = append(k.repeated, u.Fore.Line)
		}
		u.Fore = nil
	default:
		u = k.next()
	}

	u.Back = s
}

// awaitsResult reports whether the level has not yet recorded the height of the
// foresight. If the backsight is then read again, the set-up was abandoned.
func (k *levelBook) awaitsResult(u *levelling.Setup) bool {
	return k.method != "" && measure.Known(u.Back.Height) && !measure.Known(u.Fore.Height)
}

func (k *levelBook) takeForesight(s *levelling.Staff) {
	u := k.current()
	switch {
	case u.Fore == nil: // the set-up's first foresight
	case u.Fore.Point == s.Point:
		k.repeated = append(k.repeated, u.Fore.Line)
	case u.Back != nil && (k.method == methodAlternatingBF || k.method == methodAlternatingBFFB):
		u = k.next()
	default:
		u.Sides = append(u.Sides, u.Fore)
	}

	u.Fore = s
}

func (k *levelBook) takeSecond(b block, first, second *levelling.Staff) error {
	if first == nil || first.Point != second.Point {
		return b.errorf("the second staff reading on %s has no first reading in its set-up", second.Point)
	}
	if measure.Known(first.Readings[1]) {
		k.repeated = append(k.repeated, b.line)
	}
	first.Readings[1] = second.Readings[0]
	return nil
}

// finish returns the set-ups that give height differences, and tells of the other readings.
func (k *levelBook) finish() []*levelling.Setup {
	setups, lone := levelling.Complete(k.setups)
	finding.RemarkOnLines(k.survey.Survey, k.checks, "instrument-check-left-out", "The readings of the instrument check are left out (%s).")
	levelling.NoteUnused(k.survey.Survey, append(k.lone, lone...), k.repeated)
	return setups
}
