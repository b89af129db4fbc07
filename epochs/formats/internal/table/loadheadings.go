package table

import (
	"errors"
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/text"
)

// A loadBlock is a sheet's rows under the headings of a table of loads.
type loadBlock struct {
	sheet
	headings row
	// date and clock are the columns of the time. Either may be -1.
	date, clock int
}

// rowsOfUnits is how many rows a logger may write between its headings and its first reading.
const rowsOfUnits = 3

// openLoads finds a sheet's headings: a row with no number that names a time, and has a time below it.
// Failing that, the time is in the first column, under a heading in any language.
func (r *Reader) openLoads(s sheet) (loadBlock, bool) {
	for _, named := range []bool{true, false} {
		for i, headings := range s.rows[:min(len(s.rows), maxPreamble)] {
			if len(headings.filled()) < 2 || headings.hasNumbers() {
				continue
			}

			b := loadBlock{sheet: s, headings: headings, date: 0, clock: -1}
			reach := 1
			if named {
				b.date = findHeading(headings, date)
				b.clock = findHeading(headings, clock)
				reach += rowsOfUnits
			}

			below := s.rows[i+1:]
			first := slices.IndexFunc(below[:min(len(below), reach)], func(row row) bool { return r.isDate(b.stamp(row)) })
			if first >= 0 && !r.isDate(b.stamp(headings)) {
				b.rows = below[first:]
				return b, true
			}
		}
	}

	return loadBlock{}, false
}

func findHeading(headings row, f field) int {
	return slices.IndexFunc(headings.cells, func(heading string) bool {
		name, _ := splitUnit(heading)
		return pointWords[fold(name)] == f
	})
}

func (r *Reader) isDate(stamp string) bool {
	_, err := r.opts.Dates.Parse(stamp)
	return err == nil || errors.Is(err, text.ErrAmbiguousDate)
}

// stamp returns a row's time as it is written.
func (b loadBlock) stamp(r row) string {
	return strings.TrimSpace(r.dateAt(b.date, b.from1904) + " " + r.dateAt(b.clock, b.from1904))
}

// splitUnit parts "level [m]" into the name and the unit.
func splitUnit(heading string) (name, unit string) {
	m := bracketed.FindStringSubmatch(heading)
	if m == nil || m[1] == "" {
		return heading, ""
	}
	return m[1], strings.TrimSpace(m[2])
}

// pointColumn returns the heading of a column that names points, as only a survey has.
func (b loadBlock) pointColumn() (heading string, found bool) {
	for _, heading := range b.headings.cells {
		name, unit := splitUnit(heading)
		key := fold(name)

		// With a unit, "p [hPa]" is a pressure.
		if unit == "" && (pointWords[key] == id || observationWords[key] == from || observationWords[key] == to) {
			return heading, true
		}
	}

	return "", false
}

// loadSheets returns a file's tables of loads.
func (r *Reader) loadSheets(data []byte) (blocks []loadBlock, err error) {
	if !IsWorkbook(data) {
		return r.loadText(data)
	}

	sheets, err := readWorkbook(data)
	if err == nil && r.opts.Sheet != "" {
		sheets, err = onlySheet(sheets, r.opts.Sheet)
	}

	for _, s := range sheets {
		if b, ok := r.openLoads(s); ok {
			blocks = append(blocks, b)
		}
	}

	return blocks, err
}

// loadText splits text by the first delimiter that reveals the headings.
func (r *Reader) loadText(data []byte) ([]loadBlock, error) {
	if len(data) > maxSize {
		return nil, errTooLarge
	}

	const headSize = 64 << 10
	head := string(data[:min(len(data), headSize)])
	for _, delimiter := range delimitersIn(head) {
		s, _ := split(head, delimiter) // An error may come of cutting the head off.
		if _, ok := r.openLoads(s); !ok {
			continue
		}

		s, err := split(string(data), delimiter)
		if err != nil {
			return nil, err
		}

		b, _ := r.openLoads(s)
		if s.spaced {
			b.headings.cells = joinWords(b.headings.cells)
		}
		return []loadBlock{b}, nil
	}

	return nil, nil
}
