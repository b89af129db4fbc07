package plot

import (
	"math"
	"slices"
)

// box is a rectangle by its top left corner and its size.
type box struct{ corner, size xy }

func boxAround(centre, size xy) box { return box{centre.minus(size.times(0.5)), size} }

// cover says how firmly a part of a drawing is taken.
type cover uint8

const (
	empty cover = iota
	// byEssential is taken by a mark or a line. A leader may cross it, but no label may lie on it.
	byEssential
	byLabel
)

// sheet keeps account of the room left in a drawing, in square cells.
type sheet struct {
	columns, rows int
	cells         []cover
}

const cellSize = 2

func newSheet(size xy) *sheet {
	columns := int(size.x / cellSize)
	rows := int(size.y / cellSize)
	return &sheet{columns, rows, make([]cover, columns*rows)}
}

func (b box) cells() (left, top, right, bottom int) {
	cell := func(v float64) int { return int(math.Floor(v / cellSize)) }
	return cell(b.corner.x), cell(b.corner.y), cell(b.corner.x + b.size.x), cell(b.corner.y + b.size.y)
}

func (s *sheet) take(b box, firmly cover) {
	left, top, right, bottom := b.cells()
	for row := max(top, 0); row <= min(bottom, s.rows-1); row++ {
		for column := max(left, 0); column <= min(right, s.columns-1); column++ {
			s.cells[row*s.columns+column] = max(s.cells[row*s.columns+column], firmly)
		}
	}
}

func (s *sheet) takeLine(from, to xy, width float64) {
	steps := math.Ceil(to.minus(from).length()/cellSize) + 1
	for step := range int(steps) + 1 {
		s.take(boxAround(from.plus(to.minus(from).times(float64(step)/steps)), xy{width, width}), byEssential)
	}
}

// fits reports whether a box lies on the sheet, over nothing firmer than allowed.
func (s *sheet) fits(b box, allowed cover) bool {
	left, top, right, bottom := b.cells()
	if left < 0 || top < 0 || right >= s.columns || bottom >= s.rows {
		return false
	}

	for row := top; row <= bottom; row++ {
		if slices.Max(s.cells[row*s.columns+left:row*s.columns+right+1]) > allowed {
			return false
		}
	}

	return true
}

// crosses reports whether a line would run through a label.
func (s *sheet) crosses(from, to xy) bool {
	steps := math.Ceil(to.minus(from).length()/cellSize) + 1
	for step := 1.0; step < steps; step++ {
		at := from.plus(to.minus(from).times(step / steps))
		if !s.fits(box{corner: at}, byEssential) {
			return true
		}
	}
	return false
}
