package gis

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
)

// layers have AutoCAD's colour numbers: 1 is red, 5 blue, 7 black or white, and 8 grey.
var layers = []struct {
	name   string
	colour int
}{
	{"POINTS", 7}, {"NAMES", 7}, {"DATUM", 7}, {"MOVED", 1}, {"NOT_SIGNIFICANT", 8}, {"ELLIPSES", 8},
	{"VERTICAL", 5}, {"NOTES", 7},
}

// drawing writes DXF of release 12, which every CAD program reads.
type drawing struct {
	*bufio.Writer
	// letter is the height of text, in metres on the ground.
	letter float64
}

// WriteDXF writes a plan in metres, with X east and Y north.
func WriteDXF(w io.Writer, c *report.Comparison, opts Options) error {
	all, factor := shapes(c, opts)
	all = slices.DeleteFunc(all, func(s shape) bool { return !s.located })
	if len(all) == 0 {
		return errors.New("no point has plan coordinates, so there is no plan to write as DXF")
	}

	low, high := bounds(all)
	size := max(high[0]-low[0], high[1]-low[1], 1)

	// Letters are a hundredth of the plan, and smaller where there are many points.
	lettersAcross := max(100, 15*math.Sqrt(float64(len(all))))
	d := drawing{Writer: bufio.NewWriter(w), letter: size / lettersAcross}

	// The extents leave a margin, and room for the notes below the plan.
	d.header(low.moved(-size/5, -size/2), high.moved(size/5, size/5))
	d.tags(0, "SECTION", 2, "ENTITIES")

	markDatum := len(c.Datum.Fixed) < len(c.Points)
	for i := range all {
		d.point(&all[i], markDatum)
	}

	const wordsInLine = 18
	at := low.moved(0, -size/6)
	for _, note := range notes(c, factor, len(c.Points)-len(all)) {
		for line := range slices.Chunk(strings.Fields(note), wordsInLine) {
			d.text("NOTES", at, size/100, strings.Join(line, " "))
			at = at.moved(0, -size/60)
		}
	}

	d.tags(0, "ENDSEC", 0, "EOF")
	return d.Flush()
}

func bounds(all []shape) (low, high vertex) {
	low, high = all[0].at, all[0].at
	for i := range all {
		for axis, v := range all[i].at {
			low[axis] = min(low[axis], v)
			high[axis] = max(high[axis], v)
		}
	}
	return low, high
}

func notes(c *report.Comparison, factor float64, unlocated int) []string {
	notes := []string{
		strings.TrimSpace(c.Site+" displacements") + " from " + c.From.String() + " to " + c.To.String(),
		"The datum " + c.Datum.String(),
		"X is east and Y north, in metres. Figures are new minus old, in mm; settlement is negative.",
		fmt.Sprintf("Arrows and %s confidence ellipses are exaggerated %g times: 1 mm is drawn as %g m.",
			plot.Confidence(c.Alpha), factor, factor/1000),
	}

	if unlocated > 0 {
		notes = append(notes, "Left out for want of plan coordinates: "+prose.Count(unlocated, "point")+".")
	}

	for _, doubt := range c.Doubts() {
		notes = append(notes, "WARNING: "+doubt)
	}
	for _, remark := range c.Remarks() {
		notes = append(notes, "Remark: "+remark)
	}

	return notes
}

// tags writes group codes and their values in turn. Flush reports any error.
func (d drawing) tags(pairs ...any) {
	for pair := range slices.Chunk(pairs, 2) {
		format := "%3d\r\n%v\r\n"
		if _, isReal := pair[1].(float64); isReal {
			format = "%3d\r\n%.5f\r\n"
		}
		_, _ = fmt.Fprintf(d, format, pair...)
	}
}

func (d drawing) vertex(v vertex) { d.tags(10, v[0], 20, v[1], 30, v[2]) }

func (d drawing) header(low, high vertex) {
	d.tags(0, "SECTION", 2, "HEADER", 9, "$ACADVER", 1, "AC1009", 9, "$DWGCODEPAGE", 3, "ANSI_1252", 9, "$EXTMIN")
	d.vertex(low)
	d.tags(9, "$EXTMAX")
	d.vertex(high)
	d.tags(9, "$PDMODE", 70, 32, 9, "$PDSIZE", 40, d.letter/2, 0, "ENDSEC")
	d.tags(0, "SECTION", 2, "TABLES", 0, "TABLE", 2, "LTYPE", 70, 1)
	d.tags(0, "LTYPE", 2, "CONTINUOUS", 70, 0, 3, "Solid line", 72, 65, 73, 0, 40, 0.0, 0, "ENDTAB")
	d.tags(0, "TABLE", 2, "LAYER", 70, len(layers))

	for _, layer := range layers {
		d.tags(0, "LAYER", 2, layer.name, 70, 0, 62, layer.colour, 6, "CONTINUOUS")
	}

	d.tags(0, "ENDTAB", 0, "ENDSEC")
}

func (d drawing) point(s *shape, markDatum bool) {
	d.tags(0, "POINT", 8, "POINTS")
	d.vertex(s.at)

	layer := "NOT_SIGNIFICANT"
	name := s.ID
	h := d.letter
	if s.Significant {
		layer = "MOVED"
	}
	if s.Significant || s.NewSetUp {
		name += " (" + s.Verdict() + ")"
	}
	if !s.Since.IsZero() {
		name += " since " + s.Since.Format(time.DateOnly)
	}

	d.text("NAMES", s.at.moved(h, h/2), h, name)
	if s.Fixed && markDatum {
		d.polyline("DATUM", s.at.moved(0, h), s.at.moved(-0.866*h, -h/2), s.at.moved(0.866*h, -h/2), s.at.moved(0, h))
	}
	if s.ellipse != nil {
		d.polyline("ELLIPSES", s.ellipse...)
	}
	if s.DZ != nil && !s.NewSetUp {
		d.text("VERTICAL", s.at.moved(h, -1.2*h), 0.8*h, fmt.Sprintf("dz %+.1f", *s.DZ))
	}

	if s.hasArrow() {
		d.arrow(s, layer)
	}
}

// arrow draws a displacement, with its size if that is significant or not to scale.
func (d drawing) arrow(s *shape, layer string) {
	h := d.letter

	// The head is a letter long, and points back from the tip along (east, north).
	east := s.at[0] - s.tip[0]
	north := s.at[1] - s.tip[1]
	k := min(h/math.Hypot(east, north), 0.4)
	d.polyline(layer, s.at, s.tip)
	d.polyline(layer, s.tip.moved(k*(east+north/3), k*(north-east/3)), s.tip, s.tip.moved(k*(east-north/3), k*(north+east/3)))

	// The figure is centred a little beyond the tip.
	beyond := -1.5 * h / math.Hypot(east, north)
	at := s.tip.moved(beyond*east-h, beyond*north-0.4*h)
	figure := fmt.Sprintf("%.1f", *s.Horizontal)
	if s.cut {
		d.text(layer, at, 0.8*h, figure+" (not to scale)")
	} else if s.Significant {
		d.text(layer, at, 0.8*h, figure)
	}
}

// polyline is level, at the height of its first vertex.
func (d drawing) polyline(layer string, vertices ...vertex) {
	d.tags(0, "POLYLINE", 8, layer, 66, 1)
	d.vertex(vertex{0, 0, vertices[0][2]})
	for _, v := range vertices {
		d.tags(0, "VERTEX", 8, layer)
		d.vertex(v)
	}
	d.tags(0, "SEQEND", 8, layer)
}

func (d drawing) text(layer string, at vertex, height float64, text string) {
	d.tags(0, "TEXT", 8, layer)
	d.vertex(at)
	d.tags(40, height, 1, dxfText(text))
}

// dxfText keeps a text on one line of the code page 1252, within the format's 255 characters,
// and spells out what CAD would take for a code: ^J, %%d or \P.
func dxfText(text string) string {
	const maxLength = 255
	var out strings.Builder
	for _, unit := range utf16.Encode([]rune(report.Printable(text))) {
		var next string
		switch {
		case unit == '^':
			next = "^ "
		case unit == '%' && strings.Contains(text, "%%"):
			next = "%%%"
		case unit == '\u00a0':
			next = " "
		case unit > 0xa0 && unit <= 0xff:
			next = string([]byte{byte(unit)})
		case unit == '\\' || unit > '~':
			next = fmt.Sprintf(`\U+%04X`, unit)
		default:
			next = string(rune(unit))
		}

		if out.Len()+len(next) > maxLength {
			break
		}

		out.WriteString(next)
	}

	return out.String()
}
