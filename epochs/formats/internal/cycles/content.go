package cycles

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/epochs/formats/internal/origin"
)

// A draft is a cycle's content while it is written.
type draft struct {
	content []byte
	lines   origin.Lines
	// places is that of the text that is copied from.
	places origin.Lines
}

// write adds whole lines, of which the first has that number.
func (d *draft) write(number int, text []byte) {
	if len(d.content) > 0 && !endsLine(d.content) {
		d.content = append(d.content, '\n')
	}

	d.content = append(d.content, text...)
	for l := range lines(text, 0, number) {
		d.lines = append(d.lines, d.places.Of(l.number))
	}
}

func (d *draft) writeAll(excerpts []excerpt) {
	for _, e := range excerpts {
		d.write(e.Line, e.Text)
	}
}

// cycle copies out the lines of cycle k.
func (sl *sortedLog) cycle(k int) Cycle {
	members := sl.members[k]
	d := draft{places: sl.places}
	d.write(1, sl.data[:sl.header])
	for n, i := range members {
		sl.writeReading(&d, i, members[:n])
	}

	first := sl.readings[members[0]]
	last := sl.readings[members[len(members)-1]]
	end := d.lines[len(d.lines)-1]
	d.writeAll(sl.footer)

	c := Cycle{Content: d.content, Lines: d.lines, Finished: k < len(sl.members)-1 || sl.looksFinished(members)}
	begin := sl.places.Of(int(first.line))
	c.Place = linesPlace(begin, end)
	c.FirstLine = begin.Line
	c.LastLine = end.Line
	c.Time, c.End = sl.span(members)
	c.Err = sl.faultOf(members, d)

	if sl.inOrder && !sl.recoded {
		c.Start = int64(first.start) + sl.shift
		c.Stop = int64(last.end) + sl.shift
		if len(sl.footer) == 0 {
			c.Bookmark = func() Bookmark { return sl.bookmark(int(members[0])) }
		}
	}

	return c
}

// writeReading adds reading i, and what it relies on if the readings written before it do not give that.
func (sl *sortedLog) writeReading(d *draft, i int32, written []int32) {
	r := sl.readings[i]
	own := sl.contexts[r.context]
	text := sl.data[r.start:r.end]

	var inForce []excerpt
	previous := int32(-1)
	if len(written) > 0 {
		previous = written[len(written)-1]
		inForce = sl.contexts[sl.readings[previous].context].Lines
	}

	for _, e := range own.Lines {
		isWritten := slices.ContainsFunc(inForce, func(other excerpt) bool { return other.Line == e.Line })
		leadsUp := e.Line >= int(r.line) || (previous >= 0 && previous == i-1 && own.table == nil)
		if !isWritten && !leadsUp {
			d.write(e.Line, e.Text)
		}
	}

	if r.inherits && (previous < 0 || previous != i-1) {
		row := startOfLastRow(own.table, text)
		text = slices.Concat(text[:row], []byte(own.table.Fill(trimLine(text[row:]), own.Above)))
	}

	d.write(int(r.line), text)
}

// span returns the times of the first and the last reading, or zero if none has a time.
func (sl *sortedLog) span(members []int32) (first, last time.Time) {
	measured := !sl.isEmpty(members)
	for _, i := range members {
		r := sl.readings[i]
		if r.undated || (r.missed && measured) {
			continue
		}

		if first.IsZero() || r.when().Before(first) {
			first = r.when()
		}
		if r.when().After(last) {
			last = r.when()
		}
	}

	return first, last
}

// faultOf returns what keeps a cycle from being read at all.
func (sl *sortedLog) faultOf(members []int32, d draft) (err error) {
	for _, i := range members {
		err = cmp.Or(err, sl.faults[int(i)])
	}

	// A power cut leaves zero bytes in a log.
	for l := range lines(d.content, 0, 1) {
		if err == nil && bytes.IndexByte(bytes.TrimRight(d.content[l.start:l.end], "\x00"), 0) >= 0 {
			place := d.lines.Of(l.number)
			return fmt.Errorf("%s is damaged: it holds a zero byte", linesPlace(place, place))
		}
	}

	return err
}

// whole describes a log that is one epoch. Its content is left to the caller, who has the file.
func (sl *sortedLog) whole(s series) Cycle {
	last := sl.readings[len(sl.readings)-1]
	return Cycle{
		Time: time.UnixMicro(s.readings[0].time).UTC(), End: time.UnixMicro(s.readings[len(s.readings)-1].time).UTC(),
		FirstLine: 1, LastLine: int(last.line),
	}
}
