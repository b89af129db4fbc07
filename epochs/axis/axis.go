package axis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// Axis is a definition laid in the coordinates of one epoch.
type Axis struct {
	definition Definition
	axes       epochs.Axes
	// vertices are the places that define the course. Both are nil if only chainages are given.
	vertices []complex128
	course   course
	// places are those of the points in that epoch.
	places map[string]complex128
}

// Lay finds the axis in a site's baseline, of which it reads no cofactors.
func (d Definition) Lay(baseline *epochs.Epoch) (a *Axis, err error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}

	a = &Axis{definition: d, axes: baseline.Axes, places: placesOf(baseline)}
	if !d.InPlan() {
		return a, nil
	}
	if baseline.Frame == nil && baseline.OnEarth() {
		return nil, errors.New("the baseline has geocentric coordinates, whose x and y are not in plan")
	}

	a.vertices = d.givenVertices(baseline.Axes)
	for _, id := range d.Through {
		if _, err := epochs.Find(baseline.Points, id); err != nil {
			return nil, fmt.Errorf("in the baseline: %w", err)
		}

		place, located := a.places[id]
		if !located {
			return nil, fmt.Errorf("point %s has no x and y in the baseline, so give the chainages of the points instead", id)
		}
		a.vertices = append(a.vertices, place)
	}

	a.course, err = newCourse(d.Shape, a.vertices)
	if err != nil {
		return nil, err
	}
	if err := a.checkNearPoints(); err != nil {
		return nil, err
	}

	return a, nil
}

// checkNearPoints refuses coordinates that are further from every point than the axis is long.
func (a *Axis) checkNearPoints() error {
	nearest := math.Inf(1)
	for _, place := range a.places {
		for _, vertex := range a.vertices {
			nearest = min(nearest, cmplx.Abs(place-vertex))
		}
		if nearest <= a.Length() {
			return nil
		}
	}

	if len(a.places) == 0 {
		return errors.New("no point has x and y in the baseline, so give the chainages of the points instead")
	}
	return fmt.Errorf("it lies %.0f m from the nearest point: its x and y may be swapped, or in another system than the baseline's", nearest)
}

func (d Definition) givenVertices(axes epochs.Axes) (vertices []complex128) {
	for _, xy := range d.Coordinates {
		vertices = append(vertices, inPlan(axes, xy[0], xy[1]))
	}
	return vertices
}

func inPlan(axes epochs.Axes, x, y float64) complex128 {
	north, east := axes.NorthEast(x, y)
	return complex(east, north)
}

func (a *Axis) byAxis(z complex128) [3]float64 {
	x, y := a.axes.XY(imag(z), real(z))
	return [3]float64{x, y}
}

func isLocated(p epochs.Point) bool { return p.Dim.HasPlan() || p.Located }

func placesOf(e *epochs.Epoch) map[string]complex128 {
	places := make(map[string]complex128, len(e.Points))
	for _, p := range e.Points {
		if isLocated(p) {
			places[p.ID] = inPlan(e.Axes, p.X, p.Y)
		}
	}
	return places
}

// Place is where a point lies on an axis. Lengths are metres.
type Place struct {
	Chainage float64
	// InPlan says that the point has a place beside the line, and not only a given chainage. Otherwise the rest is zero.
	InPlan bool
	Offset float64
	// Along and Across are unit vectors, indexed by axis.
	Along, Across [3]float64
}

// Place places a point of the epoch in which the axis is laid. It reports false if nothing gives it a chainage.
func (a *Axis) Place(p epochs.Point) (Place, bool) {
	given, isGiven := a.definition.Chainages[p.ID]
	if a.course == nil || !isLocated(p) {
		return Place{Chainage: given}, isGiven
	}

	side := 1.0
	if a.Positive() == Left {
		side = -1
	}

	distance, right, direction := a.course.locate(inPlan(a.axes, p.X, p.Y))
	place := Place{
		Chainage: a.definition.StartM + distance,
		InPlan:   true,
		Offset:   side * right,
		Along:    a.byAxis(direction),
		Across:   a.byAxis(direction * complex(0, -side)),
	}
	if isGiven {
		place.Chainage = given
	}

	return place, true
}

// corridor is how far from an axis the points of its profile lie, as a share of its length. Reference pillars stand further off.
const corridor = 0.05

// InProfile reports whether a point belongs to the profile. If the definition names none,
// those do that have a given chainage, or lie within a twentieth of the axis's length from it.
func (a *Axis) InProfile(p epochs.Point) bool {
	place, placed := a.Place(p)
	_, isGiven := a.definition.Chainages[p.ID]

	switch {
	case !placed:
		return false
	case len(a.definition.Profile) > 0:
		return epochs.Matches(a.definition.Profile, p.ID)
	case isGiven:
		return true
	}

	distance := place.Chainage - a.definition.StartM
	beyond := max(-distance, distance-a.Length(), 0)
	return math.Hypot(beyond, place.Offset) <= corridor*a.Length()
}

// Positive returns the side to which offsets and movements across are positive.
func (a *Axis) Positive() Side { return cmp.Or(a.definition.Positive, Right) }

// Length returns the length of the line in plan, or zero if there is none.
func (a *Axis) Length() float64 {
	if a.course == nil {
		return 0
	}
	return a.course.length()
}

// Outline returns the x and y of places that draw the line when they are joined, from its start on.
func (a *Axis) Outline() (outline [][2]float64) {
	if a.course == nil {
		return nil
	}

	for _, place := range a.course.outline() {
		xy := a.byAxis(place)
		outline = append(outline, [2]float64{xy[0], xy[1]})
	}
	return outline
}

// String describes the axis, as in "an arc of radius 120.0 m through C1, C5 and C9, chainage 0.0 to 210.3 m".
func (a *Axis) String() string {
	d := a.definition
	if a.course == nil {
		return "the chainages that are given for " + prose.Count(len(d.Chainages), "point")
	}

	shape := "a polyline"
	if curve, isArc := a.course.(arc); isArc {
		shape = fmt.Sprintf("an arc of radius %.1f m", cmplx.Abs(curve.spoke))
	} else if len(a.vertices) == 2 {
		shape = "a straight line"
	}

	through := prose.Count(len(d.Coordinates), "given place")
	if len(d.Through) > 0 {
		through = prose.List(d.Through)
	}

	return fmt.Sprintf("%s through %s, chainage %.1f to %.1f m", shape, through, d.StartM, d.StartM+a.Length())
}
