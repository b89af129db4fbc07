package cycles

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"deformation-monitor/epochs/formats/internal/gsi"
)

var errNoYear = errors.New("it holds many cycles, but its clock words give no year (word 17 or 18): " +
	"put the year of its first reading in the file's name, as in log-2025.gsi")

// blockScanner lists the readings of a GSI file.
type blockScanner struct {
	*log
	zone *time.Location

	station string
	// point is the last one on which a level read the staff.
	point string
	// opening is the line that began the set-up, and lasting holds the words in force as gsi.Entry.Lasting does.
	opening excerpt
	lasting [3]excerpt

	// now is the clock's latest reading, or zero. badClock is set while its words give no time.
	now      time.Time
	badClock error
	// year is from the clock words if yearGiven, and else from the name of the file.
	year      int
	yearGiven bool
	// timedSights says that the last reading had clock words of its own.
	timedSights bool

	// lead is the first line that belongs to no reading yet.
	lead line
}

// scanBlocks indexes a GSI file. year stands in for one that the clock words do not give, and may be zero.
func scanBlocks(l log, from position, zone *time.Location, year int) (*log, error) {
	l.reserve()
	l.coordinates = l.gsi.Coordinates
	l.levelling = l.gsi.Level

	s := blockScanner{log: &l, zone: zone, year: year, now: from.Time}
	if !from.Time.IsZero() {
		s.year = from.Time.In(zone).Year()
	}
	for _, e := range from.Context.Lines {
		entry, _ := l.gsi.Entry(string(e.Text))
		s.remember(entry, e)
	}

	s.lead = line{number: from.Line, start: l.body}
	for current := range lines(l.data, l.body, from.Line) {
		if err := s.take(current); err != nil {
			return nil, err
		}
	}

	s.dateFirstReadings()
	if l.yearless && s.year == 0 {
		return &l, errNoYear
	}

	return &l, nil
}

func (s *blockScanner) take(current line) error {
	raw := s.data[current.start:current.end]
	if len(raw) > maxLine {
		return s.errLongLine(current)
	}

	e, ok := s.gsi.Entry(trimLine(raw))
	fault := s.readClock(e.Clock)
	switch {
	case !ok:
		fault = errors.New("the block is damaged")
	case e.Target != "" && e.Clock.Day == "" && !endsLine(raw) && s.timedSights:
		fault = errors.New("the block has no time: the file may be cut off")
	case e.Result && len(s.readings) > 0 && int(s.readings[len(s.readings)-1].end) == current.start:
		s.readings[len(s.readings)-1].end = int32(current.end)
		s.lead = current.next()
		return nil
	case e.Target == "":
		s.remember(e, excerpt{current.number, raw})
		return nil
	}

	s.timedSights = e.Clock.Day != ""
	s.remember(e, excerpt{current.number, raw})
	s.enter(e)

	r := reading{start: int32(s.lead.start), end: int32(current.end), line: int32(s.lead.number), time: s.now.UnixMicro()}
	if fault != nil {
		r.undated = true
		s.fault(fmt.Errorf("%s: %w", s.place(current.number), fault))
	}

	s.lead = current.next()
	return s.add(r, s.targetOf(e))
}

// targetOf names a level's reading by the point before it too, so that a line's run back does not repeat its run out.
func (s *blockScanner) targetOf(e gsi.Entry) target {
	if s.levelling && e.Target != s.point {
		s.station = s.point
		s.point = e.Target
	}
	return target{s.station, e.Target, e.Variant}
}

// remember notes what a line puts in force.
func (s *blockScanner) remember(e gsi.Entry, own excerpt) {
	if e.Opens {
		s.opening = own
		s.station = e.Station
		s.point = ""
		clear(s.lasting[:gsi.LastingTarget])
	}

	s.station = cmp.Or(e.Station, s.station)
	for i, word := range e.Lasting {
		if word != "" && string(bytes.TrimSpace(s.lasting[i].Text)) != word {
			s.lasting[i] = excerpt{own.Line, []byte(word + "\n")}
		}
	}
}

// enter makes the latest context that of a reading: all that is in force and that it does not say itself.
func (s *blockScanner) enter(e gsi.Entry) {
	needed := make([]excerpt, 0, 1+len(s.lasting))
	if s.opening.Text != nil {
		needed = append(needed, s.opening)
	}
	for i, word := range s.lasting {
		if word.Text != nil && e.Lasting[i] == "" {
			needed = append(needed, word)
		}
	}

	sameLine := func(a, b excerpt) bool { return a.Line == b.Line }
	if len(s.contexts) == 0 || !slices.EqualFunc(needed, s.contexts[len(s.contexts)-1].Lines, sameLine) {
		s.contexts = append(s.contexts, context{Lines: slices.Clone(needed)})
	}
}

// readClock moves the time on. A block without a date has that of the block above, and so its fault.
func (s *blockScanner) readClock(c gsi.Clock) error {
	const anyLeapYear = 2000

	if c.Year != "" {
		s.year, _ = strconv.Atoi(c.Year) // They are digits.
		s.yearGiven = true
	}
	if c.Day == "" {
		return s.badClock
	}

	s.yearless = s.yearless || (c.Year == "" && s.now.IsZero() && !s.yearGiven)
	year := cmp.Or(s.year, anyLeapYear)
	if c.Year == "" && !s.now.IsZero() {
		year = s.yearAfter(c.Day)
	}

	t, err := time.ParseInLocation("200601021504", strconv.Itoa(year)+c.Day+cmp.Or(c.Time, "0000"), s.zone)
	if err != nil {
		s.badClock = fmt.Errorf("the clock words give month %s, day %s and time %s, which do not exist", c.Day[:2], c.Day[2:], c.Time)
		return s.badClock
	}

	s.now = inOrder(t, s.now, s.zone)
	s.badClock = nil
	return nil
}

// yearAfter returns the year of a day, as MMDD, that follows the latest reading.
func (s *blockScanner) yearAfter(day string) int {
	const halfYear = 6
	above := s.now.In(s.zone)
	month, _ := strconv.Atoi(day[:2]) // They are digits.
	if int(above.Month())-month > halfYear {
		return above.Year() + 1
	}

	return above.Year()
}

// dateFirstReadings gives the readings above the first clock words the time of those words.
func (s *blockScanner) dateFirstReadings() {
	unset := time.Time{}.UnixMicro()
	next := s.now.UnixMicro()
	for i, r := range slices.Backward(s.readings) {
		if r.time == unset {
			s.readings[i].time = next
		}
		next = s.readings[i].time
	}
}
