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

// firstCJK is where the square characters of Chinese, Japanese and Korean start.
const firstCJK = 0x2e80

// textWidth estimates a label's width in Helvetica, erring on the wide side.
func textWidth(text string) (width float64) {
	for _, r := range text {
		switch {
		case r >= firstCJK || strings.ContainsRune("MWm@%", r):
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

// tickWidth and boldWidth are textWidth for the figures on a scale, and for a title.
func tickWidth(text string) float64 { return 0.86 * textWidth(text) }
func boldWidth(text string) float64 { return 1.02 * textWidth(text) }

// shortened cuts the middle out of a long name, since names tend to differ at their ends.
func shortened(name string) string {
	const most = 18
	if runes := []rune(name); len(runes) > most {
		return string(runes[:most/2-1]) + "…" + string(runes[len(runes)-most/2:])
	}
	return name
}

// maxPlainOffset is the furthest that a label may stand off with no leader line.
const maxPlainOffset = 3

// near are the offsets of a label that never has one.
var near = []float64{0, maxPlainOffset}

// label is a text that wants a place beside its anchor.
type label struct {
	text, class string
	anchor      xy
	// toward is the side that it prefers, and gap how far it keeps from the anchor.
	toward xy
	gap    float64
	// oneSide allows it no other side.
	oneSide bool
	// offsets are how much further off it may stand, nearest first. Beyond maxPlainOffset, it gets a leader line.
	offsets []float64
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

	if l.oneSide {
		sides = sides[:1]
	}

	size := xy{textWidth(l.text) + 1, lineHeight}
	for _, offset := range l.offsets {
		for _, side := range sides {
			sign := xy{math.Round(side.x), math.Round(side.y)}
			foot := l.anchor.plus(side.times(offset + l.gap*math.Sqrt(sign.length())))
			b := boxAround(foot.plus(xy{sign.x * size.x / 2, sign.y * size.y / 2}), size)
			hasLeader := offset > maxPlainOffset
			if !s.fits(b, empty) || (hasLeader && s.crosses(l.anchor, foot)) {
				continue
			}

			s.take(b, byLabel)
			if hasLeader {
				s.takeLine(l.anchor, foot, 0)
			}

			return placed{l, b, foot, hasLeader}, true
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
