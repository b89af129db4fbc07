package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/prose"
)

// ErrNotLoads is wrapped by the error for a file that does not have the shape of a table of loads.
var ErrNotLoads = errors.New("it is not a table of loads")

// maxLoadName is the most bytes in a load's heading.
const maxLoadName = 100

// Loads is what a table of loads holds.
type Loads struct {
	Loads    []epochs.Load
	Findings epochs.Findings
	// Unread tells of the first row or cell that could not be read, and counts the others.
	Unread error
}

// loadsReading is one file being read.
type loadsReading struct {
	*Reader
	loads    []epochs.Load
	findings epochs.Findings
	// firstUnread is the first of so many faults.
	firstUnread error
	unread      int
}

// ReadLoads parses a workbook or decoded text with a time on each row and a column for each load.
func (r *Reader) ReadLoads(data []byte) (*Loads, error) {
	blocks, err := r.loadSheets(data)
	if err != nil {
		return nil, err
	}
	if len(blocks) == 0 {
		return nil, fmt.Errorf("%w: that needs a row of headings, such as date, level [m], and below it a row for each time", ErrNotLoads)
	}

	l := &loadsReading{Reader: r}
	for _, b := range blocks {
		if err := l.readBlock(b); err != nil {
			return nil, err
		}
	}

	if len(l.loads) == 0 {
		return nil, cmp.Or(l.firstUnread, fmt.Errorf("%w: no column beside the time holds numbers", ErrNotLoads))
	}
	if l.unread > 1 {
		l.firstUnread = fmt.Errorf("%w (and %d more such faults)", l.firstUnread, l.unread-1)
	}

	for i := range l.loads {
		l.order(&l.loads[i])
	}

	return &Loads{Loads: l.loads, Findings: l.findings, Unread: l.firstUnread}, nil
}

func (l *loadsReading) readBlock(b loadBlock) error {
	if heading, found := b.pointColumn(); found {
		return fmt.Errorf("%w: its column %.40q names points, as that of a survey does", ErrNotLoads, heading)
	}

	times, err := l.readTimes(&b)
	if err != nil {
		return err
	}

	seen := map[string]bool{}
	for i, heading := range b.headings.cells {
		if i == b.date || i == b.clock || heading == "" {
			continue
		}

		name, unit := splitUnit(heading)
		switch {
		case len(heading) > maxLoadName:
			return b.headings.errorf("the heading %.40q is longer than %d characters, which is the limit", heading, maxLoadName)
		case len(seen) == maxHeadings:
			return b.headings.errorf("there are more than %d loads, which is the limit", maxHeadings)
		case seen[strings.ToLower(name)]:
			return b.headings.errorf("two columns are named %.40q", name)
		}
		seen[strings.ToLower(name)] = true

		load := epochs.Load{Name: name, Unit: unit, Readings: l.readColumn(b, i, times)}
		if err := l.add(load); err != nil {
			return b.headings.errorf("%w", err)
		}
	}

	return nil
}

// readTimes returns the time of each row, and takes the rows that have none out of the block.
func (l *loadsReading) readTimes(b *loadBlock) ([]time.Time, error) {
	var times []time.Time
	var dated []row
	for _, r := range b.rows {
		t, err := l.opts.Dates.Parse(b.stamp(r))

		// A decimal comma that was taken for a delimiter, or a gap between spaces, shifts the values into the wrong loads.
		width := len(b.headings.cells)
		overflows := len(r.cells) > width && slices.ContainsFunc(r.cells[width:], isNumber)
		shifted := overflows || (b.spaced && len(r.cells) != width)

		switch {
		case errors.Is(err, text.ErrAmbiguousDate):
			return nil, r.errorf("%w", err)
		case err != nil && (!r.hasNumbers() || strings.HasPrefix(r.cells[0], "#")): // a note, or the headings again
		case err != nil:
			l.skip(r.errorf("%w", err))
		case shifted:
			l.skip(r.errorf("it has %d cells under %d headings", len(r.cells), width))
		default:
			times = append(times, t.Truncate(time.Microsecond))
			dated = append(dated, r)
		}
	}

	b.rows = dated
	return times, nil
}

// isNoReading recognises what loggers and spreadsheets write where a sensor gave nothing.
func isNoReading(cell string, value float64) bool {
	return cell == "" || strings.EqualFold(cell, "NaN") || cell == "#N/A" || value == -9999 || value == -99999
}

func (l *loadsReading) readColumn(b loadBlock, column int, times []time.Time) (readings []epochs.LoadReading) {
	heading := b.headings.cells[column]
	if !slices.ContainsFunc(b.rows, func(r row) bool { return isNumber(r.at(column)) }) {
		l.findings.Add(epochs.Remarkf("load-column-left-out", "The column %.40q holds no numbers, and was left out.", heading))
		return nil
	}

	decimal := b.decimalMark()
	for i, r := range b.rows {
		cell := r.at(column)
		value, err := r.number(cell, decimal)
		switch {
		case isNoReading(cell, value):
		case err != nil:
			l.skip(r.errorf("column %.40q: %w", heading, err))
		default:
			readings = append(readings, epochs.LoadReading{Time: times[i], Value: value})
		}
	}

	return readings
}

// decimalMark finds the mark from a sample of the values. The dots of a date say nothing about it.
func (b loadBlock) decimalMark() numeral.Mark {
	const sample = 200
	var cells []string
	for _, r := range b.rows[:min(len(b.rows), sample)] {
		for i, cell := range r.cells {
			if i != b.date && i != b.clock {
				cells = append(cells, cell)
			}
		}
	}

	return numeral.FindMark(cells)
}

func (l *loadsReading) skip(cause error) {
	l.firstUnread = cmp.Or(l.firstUnread, cause)
	l.unread++
}

// add keeps a column's readings, with those of the same load from earlier sheets.
func (l *loadsReading) add(load epochs.Load) error {
	all := l.loads
	i := slices.IndexFunc(all, func(other epochs.Load) bool { return strings.EqualFold(other.Name, load.Name) })
	switch {
	case len(load.Readings) == 0:
	case i < 0:
		l.loads = append(l.loads, load)
	case all[i].Unit != load.Unit:
		return fmt.Errorf("%s has the unit %q, but on an earlier sheet %q", load.Name, load.Unit, all[i].Unit)
	default:
		all[i].Readings = append(all[i].Readings, load.Readings...)
	}

	return nil
}

// order sorts a load's readings by time. Of two rows with one time, the later row holds.
func (l *loadsReading) order(load *epochs.Load) {
	slices.SortStableFunc(load.Readings, func(a, b epochs.LoadReading) int { return a.Time.Compare(b.Time) })

	var clashes []string
	kept := load.Readings[:1]
	for _, reading := range load.Readings[1:] {
		last := &kept[len(kept)-1]
		if !reading.Time.Equal(last.Time) {
			kept = append(kept, reading)
		} else if reading.Value != last.Value {
			clashes = append(clashes, prose.When(reading.Time))
			*last = reading
		}
	}
	load.Readings = kept

	if len(clashes) > 0 {
		l.findings.Add(epochs.Doubtf("load-read-twice",
			"The load %s has different values for the same time, and the later row was taken: %s.", load.Name, prose.List(clashes)))
	}
}
