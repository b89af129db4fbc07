package epochs

import (
	"fmt"
	"math"
	"strings"
)

// Axes says where x and y point, as two compass letters: "ne" is x north and
// y east. The empty value means "ne". z always points up.
type Axes string

// ParseAxes reads one of ne, sw, es, wn, en, nw, se and ws, in any letter case.
func ParseAxes(s string) (Axes, error) {
	switch a := Axes(strings.ToLower(strings.TrimSpace(s))); a {
	case "":
		return "ne", nil
	case "ne", "sw", "es", "wn", "en", "nw", "se", "ws":
		return a, nil
	}
	return "", fmt.Errorf("unknown axes %q: say where x and y point with ne, sw, es, wn, en, nw, se or ws", s)
}

// String returns the two letters.
func (a Axes) String() string {
	if len(a) != 2 {
		return "ne"
	}
	return string(a)
}

var compass = map[byte]struct {
	name        string
	north, east float64
}{
	'n': {"north", 1, 0}, 'e': {"east", 0, 1}, 's': {"south", -1, 0}, 'w': {"west", 0, -1},
}

// Words describes the axes, as in "x north, y east".
func (a Axes) Words() string {
	s := a.String()
	return "x " + compass[s[0]].name + ", y " + compass[s[1]].name
}

// NorthEast returns the north and east components of the vector (x, y).
func (a Axes) NorthEast(x, y float64) (north, east float64) {
	s := a.String()
	ux, uy := compass[s[0]], compass[s[1]]
	return x*ux.north + y*uy.north, x*ux.east + y*uy.east
}

// XY is the inverse of NorthEast.
func (a Axes) XY(north, east float64) (x, y float64) {
	s := a.String()
	ux, uy := compass[s[0]], compass[s[1]]
	return north*ux.north + east*ux.east, north*uy.north + east*uy.east
}

// Clockwise reports whether y lies a right angle clockwise of x, as in "ne".
// Surveyors call such axes left-handed.
func (a Axes) Clockwise() bool {
	xNorth, xEast := a.NorthEast(1, 0)
	yNorth, yEast := a.NorthEast(0, 1)
	return xNorth*yEast-xEast*yNorth > 0
}

// Bearing returns the direction of the vector (x, y), clockwise from north, in [0, 2π).
func (a Axes) Bearing(x, y float64) float64 {
	north, east := a.NorthEast(x, y)
	return math.Mod(math.Atan2(east, north)+2*math.Pi, 2*math.Pi)
}
