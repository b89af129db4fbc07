package table

import (
	"cmp"
	"strings"
	"unicode"
)

// hasValues reports whether a row has a number where the table's values stand.
func (b *block) hasValues(r row) bool {
	for i, c := range b.columns {
		if cell := r.at(i); c.holdsValues() && (isNumber(cell) || isDMS(cell)) {
			return true
		}
	}
	return false
}

// at returns cell i, or "" if it is absent or stands for no value.
func (r row) at(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}

	cell := r.cells[i]
	switch strings.ToLower(cell) {
	case "-", "--", "---", "–", "—", "na", "n/a", "null":
		return ""
	default:
		return cell
	}
}

// text returns a field's cell as a reader of the sheet sees it.
func (b *block) text(r row, f field) string {
	i := b.find(f, false)
	switch {
	case i < 0:
		return b.implied[f]
	case i >= len(r.cells) || r.cells[i] == "-":
		return ""
	case r.shown != nil && strings.TrimLeft(r.shown[i], "0") == r.cells[i]:
		return r.shown[i] // 007 is stored as 7
	case r.shown != nil && isNumber(r.cells[i]) && strings.Contains(r.cells[i], "."):
		return cmp.Or(r.shown[i], r.cells[i]) // 1.1 is stored as 1.1000000000000001
	}

	return r.cells[i]
}

// number reads cell i. given is false if it is empty.
func (b *block) number(r row, i int) (v float64, given bool, err error) {
	cell := r.at(i)
	if cell == "" {
		return 0, false, nil
	}

	// The heading's unit may be repeated in the cell.
	if digits := strings.TrimRightFunc(cell, unicode.IsLetter); digits != cell {
		if u, ok := parseUnits(cell[len(digits):]); ok && u == b.columns[i].units {
			cell = digits
		}
	}

	v, err = r.number(cell, b.mark)
	if err != nil {
		return 0, true, r.errorf("column %q: %w", b.columns[i].heading, err)
	}

	return v, true, nil
}

// length reads a field in metres, which is also its unit unless the heading says otherwise.
func (b *block) length(r row, f field) (metres float64, given bool, err error) {
	i := b.find(f, false)
	v, given, err := b.number(r, i)
	if !given {
		return 0, false, nil
	}
	return v * cmp.Or(b.columns[i].units.length, 1), true, err
}
