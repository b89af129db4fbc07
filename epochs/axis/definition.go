// Package axis places points on the axis of a structure, such as the crest of a dam or the centre line of a tunnel.
//
// Start with a [Definition], and [Definition.Lay] it in the baseline. [Axis.Place] then gives a point's chainage
// and offset, and the directions in which its movement is along and across.
//
// Along is positive towards higher chainage. Across, like the offset, is positive to the right of someone who looks
// that way, unless the definition says left. Both are found from north and east, so the order of x and y does not matter.
package axis

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Shape is how an axis runs through its points.
type Shape string

// The shapes. The empty one is Line.
const (
	Line Shape = "line" // straight from each point to the next
	Arc  Shape = "arc"  // a circle through three points
)

// Side is a side of an axis, for someone who looks towards higher chainage.
type Side string

// The sides.
const (
	Right Side = "right"
	Left  Side = "left"
)

// Definition is an axis as users give it. The zero value is none.
type Definition struct {
	Shape Shape `toml:"shape,omitempty" json:"shape,omitempty"`
	// Through names the points that it runs through. In their place, Coordinates give x and y in the baseline's system.
	Through     []string    `toml:"through,omitempty" json:"through,omitempty"`
	Coordinates [][]float64 `toml:"coordinates,omitempty" json:"coordinates,omitempty"`
	// StartM is the chainage of the first of them.
	StartM float64 `toml:"start_m,omitempty" json:"start_m,omitempty"`
	// Positive is the side to which offsets and movements across are positive. It is Right if empty.
	Positive Side `toml:"positive,omitempty" json:"positive,omitempty"`
	// Chainages are given by point, in metres, and outrank those from coordinates. They need no line in plan.
	Chainages map[string]float64 `toml:"chainages,omitempty" json:"chainages,omitempty"`
	// Profile holds the names or patterns of the points that a profile shows. See [Axis.InProfile].
	Profile []string `toml:"profile,omitempty" json:"profile,omitempty"`
}

const (
	// mostVertices bounds the work for each point. A surveyed centre line has far fewer.
	mostVertices = 2000
	// furthest, in metres, is beyond any coordinate or chainage on the Earth.
	furthest = 1e8
)

// IsZero reports whether nothing is defined.
func (d Definition) IsZero() bool {
	return !d.InPlan() && d.Shape == "" && d.StartM == 0 && d.Positive == "" && len(d.Chainages)+len(d.Profile) == 0
}

// InPlan reports whether the axis has a line in plan, and so directions along and across.
func (d Definition) InPlan() bool { return len(d.Through)+len(d.Coordinates) > 0 }

// Validate refuses a definition that could not be laid in any epoch.
func (d Definition) Validate() error {
	count := len(d.Through) + len(d.Coordinates)

	switch {
	case d.IsZero():
		return nil
	case !slices.Contains([]Shape{"", Line, Arc}, d.Shape):
		return fmt.Errorf("unknown shape %q: use line or arc", d.Shape)
	case !slices.Contains([]Side{"", Right, Left}, d.Positive):
		return fmt.Errorf("unknown side %q: use right or left", d.Positive)
	case len(d.Through) > 0 && len(d.Coordinates) > 0:
		return errors.New("give either the points that it runs through or their coordinates, not both")
	case count == 0 && len(d.Chainages) == 0:
		return errors.New("give the points that it runs through, their coordinates, or the chainages of the points")
	case d.Shape == Arc && count != 3:
		return fmt.Errorf("an arc needs three points, its start, one on the way and its end, but it has %d", count)
	case count == 1 || count > mostVertices:
		return fmt.Errorf("a line needs from 2 to %d points, but it has %d", mostVertices, count)
	case count == 0 && d.StartM != 0:
		return errors.New("a starting chainage needs a line to start on, and does not change the chainages that are given")
	case !isLength(d.StartM):
		return fmt.Errorf("the starting chainage %g is not a length in metres", d.StartM)
	}

	for id, chainage := range d.Chainages {
		if !isLength(chainage) {
			return fmt.Errorf("the chainage %g of %s is not a length in metres", chainage, id)
		}
	}

	return d.validateCoordinates()
}

func (d Definition) validateCoordinates() error {
	if len(d.Coordinates) == 0 {
		return nil
	}

	for n, xy := range d.Coordinates {
		if len(xy) != 2 || !isLength(xy[0]) || !isLength(xy[1]) {
			return fmt.Errorf("point %d needs two numbers, its x and y in metres", n+1)
		}
	}

	// Whether they make a line is the same in all axes.
	_, err := newCourse(d.Shape, d.givenVertices(""))
	return err
}

func isLength(v float64) bool { return math.Abs(v) < furthest }
