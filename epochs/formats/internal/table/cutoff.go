package table

import (
	"slices"
	"strings"
)

// cutAdvice ends the error for a last line that seems unfinished.
const cutAdvice = "the file seems cut off; if it is complete, end it with a line break"

// checkEnding refuses a last line that has no line end and stops short of the others.
// A file that is still being written or copied ends so, and its last number would be wild.
func (b *block) checkEnding() error {
	if len(b.rows) < 2 || !b.rows[len(b.rows)-1].unended {
		return nil
	}

	last := b.rows[len(b.rows)-1]
	above := slices.DeleteFunc(slices.Clone(b.rows[:len(b.rows)-1]), func(r row) bool { return !b.hasValues(r) })
	i := len(last.cells) - 1
	if len(above) == 0 || i >= len(b.columns) || (i == 0 && b.columns[0].field != id && !last.hasNumbers()) {
		return nil
	}

	// A cell that every other row fills may be missing from here on.
	for k := i; k < len(b.columns); k++ {
		isEmpty := func(r row) bool { return k >= len(r.cells) || r.cells[k] == "" }
		if b.columns[k].isNeeded() && isEmpty(last) && !slices.ContainsFunc(above, isEmpty) && i > 0 && len(above) > 1 {
			return last.errorf("it ends before column %q: %s", b.columns[k].heading, cutAdvice)
		}
	}

	var others []string
	for _, r := range above {
		if cell := r.at(i); cell != "" {
			others = append(others, cell)
		}
	}

	if b.columns[i].isCut(last.cells[i], others) {
		return last.errorf("it ends in %.40q, which is shorter than the rest of column %q: %s", last.cells[i], b.columns[i].heading, cutAdvice)
	}

	return nil
}

// isNeeded is true of a column without which a row would be read wrongly.
func (c column) isNeeded() bool {
	return c.isPart || (c.field > ignored && c.field != role && c.field != fixed && !c.field.isGauge())
}

// isCut reports whether a cell looks like the beginning of one such as the others in its column.
func (c column) isCut(cell string, others []string) bool {
	switch {
	case cell == "" || len(others) == 0:
		return false
	case c.field == date || c.field == clock:
		return !slices.ContainsFunc(others, func(other string) bool { return len(other) <= len(cell) })
	case c.sigma:
		// Errors are often typed with few digits, and only one that has lost them all does harm.
		isZero := func(s string) bool { return strings.Trim(s, "0.,") == "" }
		return isZero(cell) && !slices.ContainsFunc(others, isZero) && isShort(cell, others, 0)
	case c.isPart || c.field == prismConstant || c.field.isGauge():
		return isShort(cell, others, 1) || isFewerDigits(cell, others)
	case !c.isLength() && !c.field.numeric():
		return false
	}

	// What follows these decimals is worth less than a millimetre, on a sight of some hundred metres too.
	const ofLengths, ofAngles = 3, 4
	if c.field.angular() || c.field == value {
		return isShort(cell, others, ofAngles)
	}

	return isShort(cell, others, ofLengths)
}

// isShort reports a number that has fewer digits than the others give reason to expect.
// One with enough decimals passes, unless it lacks an exponent. Zero means that none are enough.
func isShort(cell string, others []string, enough int) bool {
	last := shapeOf(cell)
	fewest := shapeOf(others[0])
	uniform := true
	for _, other := range others {
		s := shapeOf(other)
		uniform = uniform && s.tail == fewest.tail
		fewest = shape{min(fewest.whole, s.whole), min(fewest.tail, s.tail), min(fewest.parts, s.parts), min(fewest.exponent, s.exponent)}
	}

	switch {
	case !isDigit(rune(cell[len(cell)-1])):
		return strings.ContainsAny(cell[len(cell)-1:], ".,+-eE") && last.whole+last.tail > 0 && fewest.tail > last.tail
	case last.exponent < fewest.exponent || (last.parts < fewest.parts && fewest.parts > 2):
		return true
	case enough > 0 && last.tail >= enough && last.parts <= 2:
		return false
	case last.tail == 0 && last.whole < fewest.whole && fewest.whole > 2 && len(others) > 2:
		return true
	case uniform && len(others) > 1:
		return last.tail < fewest.tail && fewest.tail > 1
	}

	// Where zeros are dropped from the ends of numbers, two at once are dropped from one in a hundred.
	return last.tail+2 <= fewest.tail || (last.tail+2 <= usualTail(others) && len(others) > 2 && last.tail < fewest.tail)
}

// isFewerDigits reports a whole number that is shorter than all the others.
func isFewerDigits(cell string, others []string) bool {
	return len(others) > 2 && shapeOf(cell).parts == 1 && !slices.ContainsFunc(others, func(other string) bool { return len(other) <= len(cell) })
}

// usualTail is the median number of digits after the whole part.
func usualTail(cells []string) int {
	tails := make([]int, len(cells))
	for i, cell := range cells {
		tails[i] = shapeOf(cell).tail
	}
	slices.Sort(tails)
	return tails[len(tails)/2]
}

// A shape counts the digits of a number, or of an angle in degrees, minutes and seconds.
type shape struct {
	// whole is the length of its first run of digits, and tail that of the others together.
	whole, tail int
	// parts counts the runs, and exponent the digits after an E.
	parts, exponent int
}

func shapeOf(cell string) (s shape) {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(cell), "e")
	s.exponent = len(strings.TrimLeft(exponent, "+-"))

	for run := range strings.FieldsFuncSeq(mantissa, func(r rune) bool { return !isDigit(r) }) {
		if s.parts == 0 {
			s.whole = len(run)
		} else {
			s.tail += len(run)
		}
		s.parts++
	}

	return s
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }
