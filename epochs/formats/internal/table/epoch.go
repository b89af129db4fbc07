package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/fieldwork"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

func (d *document) epoch(cofactors []byte) (*epochs.Epoch, error) {
	points, err := d.readPoints()
	if err != nil {
		return nil, err
	}

	e := &epochs.Epoch{Time: d.time, Description: d.description, Axes: cmp.Or(d.axes, "ne")}
	coordinates := d.addCoordinates(e, points)
	if len(coordinates) == 0 {
		return nil, errors.New("there are no coordinates under its headings")
	}

	if err := cmp.Or(d.readUnitErrors(e), d.readFree(e)); err != nil {
		return nil, err
	}

	m, err := d.findMatrix(cofactors, e.Points)
	if err != nil {
		return nil, fmt.Errorf("its cofactor matrix: %w", err)
	}

	if m != nil {
		e.Q, err = d.fitMatrix(m, e, coordinates)
	} else {
		e.Q, err = d.uncorrelated(e, coordinates)
	}
	if err != nil {
		return nil, err
	}

	e.Fieldwork.Anchors = anchors(e, coordinates)
	d.noteIgnoredSheets()
	e.Note(d.allFindings()...)
	return e, e.Validate()
}

// anchors returns the points whose role holds the datum, or else those whose position or height has no error.
func anchors(e *epochs.Epoch, coordinates []coordinate) []string {
	byRole := map[string]bool{}
	exact := map[string]bool{}
	for i, c := range coordinates {
		p := c.point
		if max(p.Plan, p.Height) >= epochs.Constrained {
			byRole[p.ID] = true
		}

		// One plan coordinate alone may be exact because it holds the network's rotation.
		whole := c.axis == 2 || (c.axis == 1 && e.Q.At(i-1, i-1) == 0)
		if whole && e.Q.At(i, i) == 0 {
			exact[p.ID] = true
		}
	}

	if len(byRole) > 0 {
		return fieldwork.Anchors(e.Points, byRole)
	}

	return fieldwork.Anchors(e.Points, exact)
}

// A coordinate is one row of the matrix.
type coordinate struct {
	point *point
	axis  int
}

// sigma is NaN if the table gives none.
func (c coordinate) sigma() float64 { return c.point.sigma[c.axis] }

func (c coordinate) isFixed() bool {
	if c.axis == 2 {
		return c.point.Height == epochs.Fixed
	}
	return c.point.Plan == epochs.Fixed
}

func (c coordinate) String() string { return fmt.Sprintf("%c of point %s", "xyz"[c.axis], c.point.ID) }

func (d *document) addCoordinates(e *epochs.Epoch, points []point) (coordinates []coordinate) {
	hasHeightSigma := func(p point) bool { return p.HasHeight && !math.IsNaN(p.sigma[2]) }
	hasPlanSigma := func(p point) bool { return !math.IsNaN(p.sigma[0]) || !math.IsNaN(p.sigma[1]) }

	// If only heights have standard deviations, x and y merely place the benchmarks on a map.
	levelling := slices.ContainsFunc(points, hasHeightSigma) && !slices.ContainsFunc(points, hasPlanSigma)

	for i := range points {
		p := &points[i]
		out := epochs.Point{ID: p.ID, X: p.X, Y: p.Y, Z: p.Z, Located: levelling && p.HasPlan}
		if p.HasPlan && !levelling {
			out.Dim |= stransform.Plane
		}
		if p.HasHeight {
			out.Dim |= stransform.Height
		}

		if out.Dim == 0 {
			d.skipped = append(d.skipped, p.row.place())
			continue
		}

		if out.Located {
			d.note(epochs.Remarkf("plan-only-locates",
				"Only the heights have standard deviations, so the plan coordinates just place the points on the map."))
		}

		for k := range int(out.Dim) {
			coordinates = append(coordinates, coordinate{p, out.Dim.Axis(k)})
		}

		e.Points = append(e.Points, out)
	}

	return coordinates
}

// readUnitErrors lets either m0 stand in for the other. Without degrees of freedom, m0 is taken as known.
func (d *document) readUnitErrors(e *epochs.Epoch) error {
	m0, m0Err := d.statedNumber("m0")
	apriori, aprioriErr := d.statedNumber("m0_apriori")
	dof, dofErr := d.statedNumber("dof")
	e.M0 = cmp.Or(m0, apriori, 1)
	e.DOF = int(dof)
	e.M0Apriori = e.M0
	if e.DOF > 0 {
		e.M0Apriori = cmp.Or(apriori, e.M0)
	}

	return cmp.Or(m0Err, aprioriErr, dofErr)
}

// readFree takes plane coordinates as free to turn, unless the file says otherwise.
func (d *document) readFree(e *epochs.Epoch) (err error) {
	s, stated := d.stated["free"]
	if !stated {
		// Displacements place every point at the origin, so nothing could settle a turn.
		relative := slices.ContainsFunc(d.blocks[0].columns, func(c column) bool { return c.change })
		if !relative && slices.ContainsFunc(e.Points, func(p epochs.Point) bool { return p.Dim.HasPlan() }) {
			e.Free = stransform.RotationZ
		}
		return nil
	}

	names := strings.FieldsFunc(strings.ToLower(s.value), func(r rune) bool { return strings.ContainsRune(" ,;", r) })
	names = slices.DeleteFunc(names, func(name string) bool { return name == "none" || name == "shifts" })
	e.Free, err = stransform.ParseMotions(names...)
	if err != nil {
		return s.errorf("%w", err)
	}

	return nil
}

func (d *document) uncorrelated(e *epochs.Epoch, coordinates []coordinate) (mat.Symmetric, error) {
	someGiven := slices.ContainsFunc(coordinates, func(c coordinate) bool { return !math.IsNaN(c.sigma()) })
	sigmas := make([]float64, len(coordinates))
	for i, c := range coordinates {
		sigma := c.sigma()
		switch {
		case !math.IsNaN(sigma): // The table gives it.
		case c.isFixed():
			sigma = 0
		case someGiven:
			return nil, c.point.row.errorf("%s has no standard deviation, though others have: give one, or 0 if it was fixed", c)
		default:
			sigma = d.assume(epochs.CoordinateX, 0)
		}

		sigmas[i] = sigma / e.UnitError()
	}

	d.note(epochs.Remarkf("uncorrelated",
		"The table has no covariances, so its points are treated as uncorrelated, and errors in any other datum are only approximate."))
	return linalg.Independent(sigmas).Cofactors()
}
