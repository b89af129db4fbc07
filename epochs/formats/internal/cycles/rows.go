package cycles

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// rowScanner lists the readings of a table with a time on its rows.
type rowScanner struct {
	*log
	table *table.Log
	clock *clock

	headings []excerpt
	// above holds the cells in force, and last the latest time that was read.
	above table.Entry
	last  time.Time
	// lead is the first line that belongs to no reading yet.
	lead line
	// inFooter says that the lines belong to a table without times, such as one of known points.
	inFooter bool
}

// scanRows indexes a table. If its dates could be read in two orders, the one holds in which more of them exist.
func scanRows(blank log, t *table.Log, from position, dates text.Dates) (*log, error) {
	l, err := scanRowsAs(blank, t, from, dates)
	if !errors.Is(err, text.ErrAmbiguousDate) {
		return l, err
	}

	dayFirst, dayErr := scanRowsAs(blank, t, from, dates.InOrder("dmy"))
	monthFirst, monthErr := scanRowsAs(blank, t, from, dates.InOrder("mdy"))
	switch {
	case dayErr != nil || monthErr != nil:
		return nil, cmp.Or(dayErr, monthErr)
	case len(dayFirst.faults) == 0 && len(monthFirst.faults) > 0:
		dayFirst.dateOrder = "dmy"
		return dayFirst, nil
	case len(monthFirst.faults) == 0 && len(dayFirst.faults) > 0:
		monthFirst.dateOrder = "mdy"
		return monthFirst, nil
	}

	return dayFirst, err
}

func scanRowsAs(l log, t *table.Log, from position, dates text.Dates) (*log, error) {
	l.reserve()
	l.coordinates = !t.HoldsObservations()
	l.levelling = t.HoldsLevelling()
	s := rowScanner{log: &l, table: t, clock: newClock(dates), headings: from.Context.Lines, above: from.Context.Above, last: from.Time}
	if len(s.headings) > 0 {
		next, _ := t.Reopen(firstLineOf(s.headings[0].Text))
		s.table = cmp.Or(next, t)
	}

	s.enter()
	s.lead = line{number: from.Line, start: l.body}
	for current := range rows(t, l.data, l.body, from.Line) {
		if err := s.take(current); err != nil {
			return nil, err
		}
	}

	if !s.knowsDays() {
		return &l, errNoDay
	}

	return &l, nil
}

func firstLineOf(data []byte) string { return trimLine(data[:lineLength(data)]) }

func trimLine(data []byte) string {
	return strings.TrimPrefix(string(bytes.TrimRight(data, "\r\n\x00\x1a")), "\uFEFF")
}

// enter begins a context.
func (s *rowScanner) enter() {
	s.contexts = append(s.contexts, context{Lines: s.headings, Above: s.above, table: s.table})
}

func (s *rowScanner) take(current line) error {
	raw := s.data[current.start:current.end]
	if len(raw) > maxLine {
		return s.errLongLine(current)
	}

	row := trimLine(raw)
	e := s.table.Entry(row)
	if s.inFooter || !e.HasValues {
		if next, isHeading := s.table.Reopen(row); isHeading {
			s.takeHeadings(current, next)
			return nil
		}
	}

	if s.inFooter {
		s.footer = append(s.footer, excerpt{current.number, raw})
		s.lead = current.next()
		return nil
	}

	return s.takeRow(current, e)
}

// takeHeadings deals with headings below the first, as a logger writes them when it starts again.
func (s *rowScanner) takeHeadings(current line, next *table.Log) {
	headings := excerpt{current.number, s.data[current.start:current.end]}
	s.lead = current.next()
	s.inFooter = next == nil

	switch {
	case s.inFooter:
		s.footer = append(s.footer, headings)
	case next != s.table:
		s.table = next
		s.headings = []excerpt{headings}
		s.enter()
	}
}

func (s *rowScanner) takeRow(current line, e table.Entry) error {
	inherits := s.inherit(&e)
	if !e.HasValues && e.Target == "" {
		s.remember(e, current)
		return nil
	}

	r := reading{start: int32(s.lead.start), end: int32(current.end), line: int32(s.lead.number), inherits: inherits, missed: e.Missed && endsLine(s.data[:current.end])}
	if e.Set != "" {
		r.set = int32(crc32.ChecksumIEEE([]byte(e.Set)))
	}

	t, err := s.readTime(e)
	if err == nil && !endsLine(s.data[:current.end]) && len(e.Day+e.Clock) < len(s.above.Day+s.above.Clock) && t.Before(s.last) {
		err = errors.New("the row's time is cut short")
	}

	switch {
	case errors.Is(err, text.ErrAmbiguousDate):
		return fmt.Errorf("%s: %w", s.place(current.number), err)
	case err != nil && !e.HasValues:
		return nil // a remark
	case err != nil && e.IsTotal:
		s.lead = current.next()
		return nil
	case err != nil:
		r.undated = true
		s.stampsDiffer = s.stampsDiffer || (len(s.readings) > 0 && e.Day+e.Clock != s.above.Day+s.above.Clock)
		s.fault(fmt.Errorf("%s: %w", s.place(current.number), err))
	default:
		s.last = inOrder(t, s.last, s.clock.dates.Zone())
		r.time = s.last.UnixMicro()
	}

	if inherits && s.contexts[len(s.contexts)-1].Above != s.above {
		s.enter()
	}

	if !r.undated && !endsLine(s.data[:current.end]) {
		s.checkEnding(current)
	}

	s.above = table.Entry{Day: e.Day, Clock: e.Clock, Station: e.Station, Height: e.Height}
	s.lead = current.next()
	return s.add(r, target{e.Station, e.Target, e.Variant})
}

// checkEnding compares a last row without a line end with the few before it.
func (s *rowScanner) checkEnding(last line) {
	const compared = 20

	var above []string
	for _, r := range s.readings[max(0, len(s.readings)-compared):] {
		text := s.data[r.start:r.end]
		above = append(above, trimLine(text[startOfLastRow(s.table, text):]))
	}

	if err := s.table.CheckEnding(above, trimLine(s.data[last.start:last.end]), last.number); err != nil {
		s.fault(err)
	}
}

// inherit fills an entry's empty cells from above, and reports whether it took any.
func (s *rowScanner) inherit(e *table.Entry) bool {
	own := *e
	if e.Day == "" {
		e.Day = s.above.Day
		e.Clock = cmp.Or(e.Clock, s.above.Clock)
	}
	if e.Station == "" {
		e.Station = s.above.Station
		e.Height = cmp.Or(e.Height, s.above.Height)
	}

	return *e != own
}

// remember keeps the station or the date that a row gives by itself, for the rows below.
func (s *rowScanner) remember(e table.Entry, current line) {
	if _, err := s.readTime(e); err == nil && endsLine(s.data[:current.end]) {
		s.above.Day = e.Day
		s.above.Clock = e.Clock
	}

	s.above.Station = e.Station
	s.above.Height = e.Height
}

var (
	timeOfDay = regexp.MustCompile(`(?i)^\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?$`)
	errNoDay  = errors.New("it holds many cycles, but its rows give only the time of day, and not in the order of one known day: " +
		"add a column of dates, or set --cycle-gap none if it is one survey")
)

func (s *rowScanner) readTime(e table.Entry) (time.Time, error) {
	const anyDay = "2000-01-01"

	stamp := strings.TrimSpace(e.Day + " " + e.Clock)
	switch {
	case stamp == "":
		return time.Time{}, errors.New("the row has no time")
	case len(stamp) <= len("12:00:00.000 pm") && timeOfDay.MatchString(stamp):
		s.dayless = true
		stamp = cmp.Or(s.table.Day, anyDay) + " " + stamp
	}

	return s.clock.parse(stamp)
}

// knowsDays is false if the rows give only times of day, and these have no date or may run over several.
func (s *rowScanner) knowsDays() bool {
	byTime := func(a, b reading) int { return cmp.Compare(a.time, b.time) }
	return !s.dayless || (s.table.Day != "" && slices.IsSortedFunc(s.readings, byTime))
}
