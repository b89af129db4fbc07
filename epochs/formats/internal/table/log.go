package table

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/precision"
)

// A Log is a table of text with a time on its rows. It looks at one line at a
// time, and reads only what is needed to sort the lines into cycles.
type Log struct {
	// Heading is the line on which its headings begin, and Data that of its first row.
	// They are equal if it has no headings.
	Heading, Data int
	// Day is a date that stands above the headings, for rows that give only the time of day.
	Day string

	reader    *Reader
	block     *block
	delimiter rune
}

// An Entry is what a row of a log says about itself. An empty cell gives an empty field.
type Entry struct {
	Day, Clock string
	// Station and Height are the instrument's.
	Station, Height string
	Target, Set     string
	// Variant tells apart the rows that one target may have in one round: its faces, or its kinds of value.
	Variant   string
	HasValues bool
	// Missed says that it stands for a target that was not measured.
	Missed bool
	// IsTotal says that it begins with a word such as "Total".
	IsTotal bool
}

// OpenLog looks for a table with times at the start of a decoded text. It returns nil if there is none.
func (r *Reader) OpenLog(head string) *Log {
	top := firstLines(head, 2*maxPreamble)
	for _, delimiter := range delimiters {
		s, _ := split(top, delimiter) // The rows above a fault may still hold the headings.
		log, isTable := r.findLog(s)
		if !isTable {
			continue
		}

		// A long list of known points may stand above the log.
		if log == nil && len(top) < len(head) {
			s, _ = split(head, delimiter)
			log, _ = r.findLog(s)
		}
		if log != nil {
			log.delimiter = delimiter
		}

		return log
	}

	return nil
}

func firstLines(content string, count int) string {
	end := 0
	for line := range strings.Lines(content) {
		if count == 0 {
			break
		}
		end += len(line)
		count--
	}

	return content[:end]
}

// findLog returns a sheet's first block with times, and whether the sheet has any block.
func (r *Reader) findLog(s sheet) (log *Log, isTable bool) {
	var current *block
	for i, first := range s.rows {
		if current == nil && i == maxPreamble {
			break
		}
		if current != nil && current.hasValues(first) {
			continue
		}

		b, isData := r.openBlock(s, first)
		if b == nil {
			continue
		}

		current = b
		if !b.has(date, clock) || b.book {
			continue
		}

		log = &Log{reader: r, block: b, Heading: first.line, Data: first.line, Day: r.dayAbove(s.rows[:i])}
		if !isData {
			log.Data = b.firstLine(s.rows[i+1:])
		}

		return log, true
	}

	return nil, current != nil
}

// firstLine returns the line on which the rows begin, below the headings and any row of units.
func (b *block) firstLine(below []row) int {
	last := b.header
	if len(below) > 0 && b.takeUnits(below[0]) {
		last = below[0]
		below = below[1:]
	}

	// A quoted heading may run over several lines.
	if len(below) > 0 {
		return below[0].line
	}

	return last.line + 1
}

// dayAbove returns the date that the rows of a preamble name, or "".
func (r *Reader) dayAbove(rows []row) string {
	var words []string
	for _, above := range rows {
		words = append(words, above.filled()...)
	}

	t, err := r.opts.Dates.Find(strings.Join(words, " "))
	if err != nil || t.IsZero() {
		return ""
	}

	return t.In(r.opts.Dates.Zone()).Format("2006-01-02")
}

// HoldsObservations is false for a log of coordinates.
func (l *Log) HoldsObservations() bool { return l.block.observations }

// HoldsLevelling is true of a log of height differences alone.
func (l *Log) HoldsLevelling() bool {
	return l.block.has(fieldOf(epochs.HeightDifference)) && !l.block.hasAngles()
}

// Unnamed returns the heading of the column that the log lacks: "target", "station" or "".
func (l *Log) Unnamed() string {
	switch {
	case !l.block.has(to, id):
		return impliedTarget
	case l.block.observations && !l.block.has(from):
		return impliedStation
	}

	return ""
}

// Reopen reports whether a line is a row of headings. If they have a time among them, next reads the rows below.
func (l *Log) Reopen(line string) (next *Log, isHeading bool) {
	r := l.row(line)
	if l.Data > l.Heading && slices.Equal(r.cells, l.block.header.cells) {
		return l, true
	}

	// Numbered columns hold for the whole file.
	if len(l.reader.numbered) > 0 || len(r.filled()) < 2 {
		return nil, false
	}

	b, _ := l.reader.openBlock(sheet{spaced: l.block.spaced}, r)
	if b == nil || !b.has(date, clock) {
		return nil, b != nil
	}

	return &Log{reader: l.reader, block: b, delimiter: l.delimiter, Heading: l.Heading, Data: l.Data, Day: l.Day}, true
}

// Entry reads a line. A comment gives the zero Entry.
func (l *Log) Entry(line string) Entry { return l.entry(l.row(line)) }

func (l *Log) entry(r row) Entry {
	if len(r.cells) == 0 || (r.isComment() && !l.block.mayBeNumbered(r)) {
		return Entry{}
	}

	b := l.block
	e := Entry{Day: serialDay(r.at(b.find(date, false)), false), Clock: b.clockOf(r), HasValues: b.hasValues(r)}
	e.Missed = b.isMissed(r) || (!e.HasValues && b.isBlank(r))
	e.IsTotal = slices.Contains(totalWords, strings.ToLower(r.cells[0]))
	if !b.observations {
		e.Target = b.text(r, id)
		return e
	}

	e.Station = b.text(r, from)
	e.Height = b.text(r, fromHeight)
	e.Target = b.text(r, to)
	e.Set = b.text(r, set)
	e.Variant = b.text(r, kind)
	if l.inFaceTwo(r) {
		e.Variant += " II"
	}

	return e
}

// clockOf returns a row's time. Without a column of dates, it may be a spreadsheet's count of days.
func (b *block) clockOf(r row) string {
	cell := r.dateAt(b.find(clock, false), b.from1904)
	if b.has(date) || strings.Contains(cell, ":") {
		return cell
	}
	return serialDay(cell, b.from1904)
}

// inFaceTwo goes by the zenith angle, or else by the column of faces.
func (l *Log) inFaceTwo(r row) bool {
	b := l.block
	i := b.find(fieldOf(epochs.ZenithAngle), false)
	if r.at(i) == "" {
		return b.has(face) && slices.Contains(faceTwoWords, fold(b.text(r, face)))
	}

	zenith, isDMS, _ := numeral.ParseDMS(r.at(i))
	if !isDMS {
		// An angle that cannot be read counts as face one, and the reader of its cycle refuses it.
		v, _ := numeral.Parse(strings.Replace(r.at(i), ",", ".", 1), numeral.Point)
		zenith = v * cmp.Or(b.columns[i].units.angle, l.reader.angleUnit.angle, precision.Degree)
	}

	return zenith > math.Pi
}

// CheckEnding refuses a last line, which has no line end, if it stops short of those above.
// The reader cannot tell, since the line may be alone in its cycle.
func (l *Log) CheckEnding(above []string, last string, number int) error {
	b := *l.block
	b.rows = nil
	for _, line := range append(above, last) {
		b.rows = append(b.rows, l.row(line))
	}

	end := &b.rows[len(b.rows)-1]
	end.line = number
	end.unended = len(end.cells) > 0 && strings.TrimRight(last, " ") == last
	return b.checkEnding()
}

// relocate gives the rows of a cycle the places that they had in their file.
func (s sheet) relocate(lines origin.Lines) {
	if lines == nil {
		return
	}

	for i, r := range s.rows {
		place := lines.Of(r.line)
		s.rows[i].sheet = place.Sheet
		s.rows[i].line = place.Line
	}
}
