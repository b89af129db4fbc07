// Package plot draws displacements as SVG, for the pages and the report alike.
//
// A drawing is laid out in pixels for the width at which it will be seen, so
// that its text keeps its size. It names classes and no colours: see Style.
package plot

import (
	_ "embed"
	"html/template"
	"math"

	"deformation-monitor/internal/prose"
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
	// Time is what a figure of series shows. It is zero for other figures.
	Time TimeScale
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
func (q quantity) newTarget(p *report.Displacement, at xy, among int) Target {
	const maxSummaries = 500
	target := Target{ID: p.ID, X: math.Round(at.x), Y: math.Round(at.y)}
	if among > maxSummaries && !p.Significant && q.remarks[p.ID] == "" {
		return target
	}
	if p.Horizontal != nil {
		target.Summary = "horizontal " + q.size(*p.Horizontal) + ", "
	}
	if p.DZ != nil {
		target.Summary += "vertical " + q.signed(*p.DZ) + ", "
	}

	target.Summary += q.verdict(p)
	if !p.Since.IsZero() {
		target.Summary += ", since " + prose.When(p.Since)
	}

	return target
}
