package plot

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"deformation-monitor/internal/report"
)

// point is at x, y and has moved by dx, dy, dz, each with a mean error of 0.5 mm.
func point(id string, x, y, dx, dy, dz float64) report.Displacement {
	horizontal := math.Hypot(dx, dy)
	sigma := new(0.5)
	return report.Displacement{
		Position:   report.Position{ID: id, X: &x, Y: &y, Z: new(0.0)},
		Shift:      report.Shift{DX: &dx, DY: &dy, DZ: &dz, Errors: report.Errors{SX: sigma, SY: sigma, SZ: sigma}},
		Horizontal: &horizontal, Total: math.Hypot(horizontal, dz), Significant: math.Hypot(horizontal, dz) > 2,
		Ellipse: &report.Ellipse{Major: 0.5, Minor: 0.5}, Detectable: new(2.0),
	}
}

func comparison(axes string, points ...report.Displacement) *report.Comparison {
	return &report.Comparison{Axes: axes, Alpha: 0.05, EllipseScale: 2.4477, Points: points}
}

// element is one of a drawing's, as a browser would read it.
type element struct {
	name, text string
	attributes map[string]string
}

type drawing []element

// read fails unless the figure is well-formed XML with finite numbers.
func read(t testing.TB, f *Figure) (d drawing) {
	t.Helper()
	if bad := regexp.MustCompile(`NaN|Inf|\d{12}[ ."LM]`).FindString(regexp.MustCompile(`>[^<]+<`).ReplaceAllString(string(f.SVG), "><")); bad != "" {
		t.Fatalf("the drawing holds %s: %.2000s", bad, f.SVG)
	}

	decoder := xml.NewDecoder(strings.NewReader(string(f.SVG)))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return d
		} else if err != nil {
			t.Fatal(err)
		}

		switch token := token.(type) {
		case xml.StartElement:
			d = append(d, element{name: token.Name.Local, attributes: map[string]string{}})
			for _, attribute := range token.Attr {
				d[len(d)-1].attributes[attribute.Name.Local] = attribute.Value
			}
		case xml.CharData:
			d[len(d)-1].text += string(token)
		}
	}
}

func (d drawing) all(name, class string) (found []element) {
	for _, e := range d {
		if e.name == name && strings.Contains(e.attributes["class"], class) {
			found = append(found, e)
		}
	}
	return found
}

func (d drawing) says(text string) bool {
	for _, e := range d {
		if e.text == text {
			return true
		}
	}
	return false
}

func (e element) number(attribute string) float64 {
	v, _ := strconv.ParseFloat(e.attributes[attribute], 64)
	return v
}

// commands returns the numbers of each of a path's commands that has any.
func (e element) commands() (all [][]float64) {
	for _, command := range regexp.MustCompile(`[MLA][^MLAZ]+`).FindAllString(e.attributes["d"], -1) {
		var numbers []float64
		for field := range strings.FieldsSeq(command[1:]) {
			v, _ := strconv.ParseFloat(field, 64)
			numbers = append(numbers, v)
		}
		all = append(all, numbers)
	}
	return all
}

// corners returns where each command of a path ends.
func (e element) corners() (corners []xy) {
	for _, numbers := range e.commands() {
		corners = append(corners, xy{numbers[len(numbers)-2], numbers[len(numbers)-1]})
	}
	return corners
}

// scaleBars measures the map's two bars as a reader would: pixels for a metre, and for a millimetre.
func (d drawing) scaleBars() (perMetre, perMM float64) {
	var scales []float64
	for i, e := range d {
		if e.name == "rect" && e.attributes["class"] == "solid" {
			number, unit, _ := strings.Cut(d[i-1].text, " ")
			length, _ := strconv.ParseFloat(number, 64)
			scales = append(scales, 2*e.number("width")/length/map[string]float64{"mm": 0.001, "m": 1, "km": 1000}[unit])
		}
	}

	return scales[0], scales[1] / 1000
}

func wantNear(t testing.TB, what string, got, want xy, tolerance float64) {
	t.Helper()
	if !(got.minus(want).length() <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f", what, got, want)
	}
}
