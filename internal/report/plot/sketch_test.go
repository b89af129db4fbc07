package plot

import (
	"fmt"
	"strings"
	"testing"

	"deformation-monitor/internal/report"
)

// squareNetwork has side² points 10 m apart, each joined to the one before it. x points south, and y west.
func squareNetwork(side int) *report.Network {
	n := &report.Network{Coordinates: report.Coordinates{Axes: "sw"}, Stations: []string{"P0"}}
	for i := range side * side {
		position := report.Position{ID: fmt.Sprint("P", i), X: new(float64(10 * (i / side))), Y: new(float64(10 * (i % side)))}
		n.Points = append(n.Points, report.PointError{Position: position, Ellipse: &report.Ellipse{Major: 2, Minor: 1}})
		n.Lines = append(n.Lines, report.Line{From: fmt.Sprint("P", i-1), To: position.ID})
	}
	return n
}

func TestSketchHasNorthUpAndMarksADoubtedLine(t *testing.T) {
	n := squareNetwork(2)
	n.Lines[1].Doubted = 1
	f := Sketch(n, MapOptions{Width: 600})

	first, west, south := f.Targets[0], f.Targets[1], f.Targets[2]
	if west.X >= first.X || west.Y != first.Y || south.Y <= first.Y || south.X != first.X {
		t.Errorf("the points are at %+v", f.Targets)
	}

	doubted := fmt.Sprintf(`class="sight doubted" d="M%g %gL%g %g"`, first.X, first.Y, west.X, west.Y)
	if !strings.Contains(string(f.SVG), doubted) || len(f.Keys) != 5 {
		t.Errorf("there are %d keys, and no %s in\n%s", len(f.Keys), doubted, f.SVG)
	}
}

func TestSketchOfManyPointsStaysSmall(t *testing.T) {
	f := Sketch(squareNetwork(45), MapOptions{Width: 880, MaxHeight: 620})
	if elements := strings.Count(string(f.SVG), "<"); len(f.Targets) != 2025 || elements > 400 {
		t.Errorf("%d points take %d tags", len(f.Targets), elements)
	}
	if Sketch(&report.Network{}, MapOptions{Width: 880}) != nil {
		t.Error("a network with no points in plan has a sketch")
	}
}
