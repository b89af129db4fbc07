// Package plot draws displacements as SVG, for the pages and the report alike.
//
// A drawing is laid out in pixels for the width at which it will be seen, so
// that its text keeps its size. It names classes and no colours: see Style.
package plot

import (
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"

	"deformation-monitor/internal/report"
)

// Style is the CSS for the drawings. It takes its colours from the page's variables.
//
//go:embed plot.css
var Style string

// Figure is a drawing with what a reader needs beside it.
type Figure struct {
	Title string
	SVG   template.HTML
	Keys  []Key
	// Notes say how to read the drawing, and what it leaves out.
	Notes []string
	// Targets are the points in view, for a page to find the one under the pointer.
	Targets []Target
	// View is what a map shows. It is zero for other figures.
	View View
}

// Key explains one symbol.
type Key struct {
	Symbol template.HTML
	Text   string
}

// Target is a point's place in a drawing.
type Target struct {
	ID string  `json:"id"`
	X  float64 `json:"x"`
	Y  float64 `json:"y"`
	// Summary is its displacement and verdict in a few words. In a large network only points that moved have one.
	Summary string `json:"summary,omitempty"`
}

// newTarget describes a point that is one among so many.
func newTarget(p *report.Displacement, at xy, among int) Target {
	const mostSummaries = 500
	target := Target{ID: p.ID, X: math.Round(at.x), Y: math.Round(at.y)}
	if among > mostSummaries && !p.Significant {
		return target
	}
	if p.Horizontal != nil {
		target.Summary = "horizontal " + Millimetres(*p.Horizontal) + ", "
	}
	if p.DZ != nil {
		target.Summary += "vertical " + signed(*p.DZ) + ", "
	}

	target.Summary += p.Verdict()
	return target
}

// newKey draws a symbol in a box of 28 by 18.
func newKey(text string, draw func(c *canvas)) Key {
	var c canvas
	c.printf(`<svg class="plot symbol" viewBox="0 0 28 18" aria-hidden="true">`)
	draw(&c)
	return Key{c.close(), text}
}

// pathKey is newKey for a symbol of one path.
func pathKey(text, class string, draw func(p *path)) Key {
	var p path
	draw(&p)
	return newKey(text, func(c *canvas) { c.path(class, p) })
}

// keyCentre is the middle of a key's box.
var keyCentre = xy{14, 9}

// Confidence writes the level 1 − alpha, as in "95 %".
func Confidence(alpha float64) string { return fmt.Sprintf("%.6g\u00a0%%", 100*(1-alpha)) }

// decimal writes a number with a true minus sign.
func decimal(v float64, decimals int) string {
	if math.Abs(v) < 0.5*math.Pow10(-decimals) {
		v = 0
	}
	return strings.Replace(strconv.FormatFloat(v, 'f', decimals, 64), "-", "−", 1)
}

// Millimetres writes a length with its unit, which is metres for a long one.
func Millimetres(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1000:
		return decimal(v/1000, 2) + " m"
	case size < 1:
		return decimal(v, 2) + " mm"
	}
	return decimal(v, 1) + " mm"
}

func signed(v float64) string {
	if v >= 0.005 {
		return "+" + Millimetres(v)
	}
	return Millimetres(v)
}

// roundDown returns the largest of 1, 2 and 5 times a power of ten that is at most v.
func roundDown(v float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(v) + 1e-9)))
	switch lead := v/power + 1e-9; {
	case lead >= 5:
		return 5 * power
	case lead >= 2:
		return 2 * power
	}
	return power
}

// decimalsOf returns how many decimals the multiples of a round step need.
func decimalsOf(step float64) int { return max(0, -int(math.Floor(math.Log10(step)+1e-9))) }

// multiples lists those of step from low to high.
func multiples(step, low, high float64) (values []float64) {
	first := math.Ceil(low / step)
	for n := 0.0; n <= (high-low)/step && (first+n)*step <= high; n++ {
		values = append(values, (first+n)*step)
	}
	return values
}
