package plot

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
)

// lineHeight is the room that a label takes, in the 11 px type of plot.css.
const lineHeight = 12

// textWidth estimates a label's width in Helvetica, erring on the wide side.
func textWidth(text string) (width float64) {
	for _, r := range text {
		switch {
		case r >= 0x2e80 || strings.ContainsRune("MWm@%", r):
			width += 11
		case unicode.IsUpper(r):
			width += 8
		case strings.ContainsRune(" .,:;il", r):
			width += 3.5
		default:
			width += 6.5
		}
	}
	return width
}

// shortened cuts the middle out of a long name, since names tend to differ at their ends.
func shortened(name string) string {
	const most = 18
	if runes := []rune(name); len(runes) > most {
		return string(runes[:most/2-1]) + "…" + string(runes[len(runes)-most/2:])
	}
	return name
}

// box is a rectangle by its top left corner and its size.
type box struct{ corner, size xy }

func boxAround(centre, size xy) box { return box{centre.minus(size.times(0.5)), size} }

// cover says how firmly a part of a drawing is taken.
type cover uint8

const (
	empty cover = iota
	// byDetail may be written over by a label that must be seen.
	byDetail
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

func (s *sheet) takeLine(from, to xy, width float64, firmly cover) {
	steps := math.Ceil(to.minus(from).length()/cellSize) + 1
	for step := range int(steps) + 1 {
		s.take(boxAround(from.plus(to.minus(from).times(float64(step)/steps)), xy{width, width}), firmly)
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
	for step := 1.0; step < 16; step++ {
		at := from.plus(to.minus(from).times(step / 16))
		if !s.fits(box{corner: at}, byEssential) {
			return true
		}
	}
	return false
}

// beside is the furthest that a label may stray with no leader line.
const beside = 3

// near are the strays of a label that never has one.
var near = []float64{0, beside}

// label is a text that wants a place beside its anchor.
type label struct {
	text, class string
	anchor      xy
	// toward is the side that it prefers, and gap how far it keeps from the anchor.
	toward xy
	gap    float64
	// oneSide allows it no other side.
	oneSide bool
	// strays are how much further off it may stand, nearest first. Beyond beside, it gets a leader line.
	strays []float64
	// essential lets it cover details if there is no free room.
	essential bool
}

// placed is a label in its box. Its leader runs from its anchor to foot, if it has one.
type placed struct {
	label
	box
	foot      xy
	hasLeader bool
}

// place gives a label the first room that it finds, nearest first. Labels never overlap.
func (s *sheet) place(l label) (placed, bool) {
	const d = math.Sqrt2 / 2
	sides := []xy{{d, -d}, {1, 0}, {0, -1}, {-d, -d}, {d, d}, {-1, 0}, {0, 1}, {-d, d}}
	slices.SortStableFunc(sides, func(a, b xy) int {
		return cmp.Compare(b.x*l.toward.x+b.y*l.toward.y, a.x*l.toward.x+a.y*l.toward.y)
	})

	passes := []cover{empty}
	if l.oneSide {
		sides = sides[:1]
	}
	if l.essential {
		passes = append(passes, byDetail)
	}

	size := xy{textWidth(l.text) + 1, lineHeight}
	for _, allowed := range passes {
		for _, stray := range l.strays {
			for _, side := range sides {
				sign := xy{math.Round(side.x), math.Round(side.y)}
				foot := l.anchor.plus(side.times(stray + l.gap*math.Sqrt(sign.length())))
				b := boxAround(foot.plus(xy{sign.x * size.x / 2, sign.y * size.y / 2}), size)
				if !s.fits(b, allowed) || (stray > beside && s.crosses(l.anchor, foot)) {
					continue
				}

				s.take(b, byLabel)
				if stray > beside {
					s.takeLine(l.anchor, foot, 0, byDetail)
				}

				return placed{l, b, foot, stray > beside}, true
			}
		}
	}

	return placed{}, false
}

func (c *canvas) labels(labels []placed) {
	var leaders path
	for _, l := range labels {
		if l.hasLeader {
			along := l.foot.minus(l.anchor)
			leaders.line(l.anchor.plus(along.times(3.5/along.length())), l.foot)
		}
	}

	c.path("leader", leaders)
	for _, l := range labels {
		c.text("middle halo "+l.class, l.corner.plus(xy{l.size.x / 2, lineHeight - 2}), l.text)
	}
}
