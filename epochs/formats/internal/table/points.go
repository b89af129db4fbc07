package table

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
)

// A point is a row of a block of points, in the file's axes.
type point struct {
	epochs.SurveyPoint
	row row
	// sigma is NaN where the row gives none.
	sigma [3]float64
	// columns says in which column each of x, y and z stands, and signs whether it was negated.
	columns [3]int
	signs   [3]float64
	// weighted marks coordinates that are observations.
	weighted bool
	// repeats counts the further readings that its coordinates are the mean of.
	repeats int
}

// planFields returns the fields that hold x and y, with the sign that each needs.
func (d *document) planFields(b *block, x, y, n, e field) (fields [2]field, signs [2]float64, err error) {
	switch {
	case b.has(x) != b.has(y) || b.has(n) != b.has(e):
		return fields, signs, b.header.errorf("it needs both x and y, or both north and east")
	case b.has(x) && b.has(n):
		return fields, signs, b.header.errorf("it has x and y as well as north and east: leave one pair out, as with %s",
			b.hint("ignore", b.where(func(c column) bool { return c.field == x || c.field == y })...))
	case b.has(x):
		d.noteAssumedAxes()
		return [2]field{x, y}, [2]float64{1, 1}, nil
	}

	// Each of x and y is ± one of north and east.
	xNorth, yNorth := d.axes.XY(1, 0)
	xEast, yEast := d.axes.XY(0, 1)
	if xNorth != 0 {
		return [2]field{n, e}, [2]float64{xNorth, yEast}, nil
	}

	return [2]field{e, n}, [2]float64{xEast, yNorth}, nil
}

// readPoints returns the rows of all blocks of points.
func (d *document) readPoints() ([]point, error) {
	var points []point
	seen := map[string]int{}
	for _, b := range d.blocks {
		if b.observations || b.book {
			continue
		}

		plan, signs, err := d.planFields(b, axisX, axisY, north, east)
		if err != nil {
			return nil, err
		}
		if err := d.pairSigmas(b); err != nil {
			return nil, err
		}

		for _, r := range b.rows {
			p, err := d.readPoint(b, r, [3]field{plan[0], plan[1], axisZ})
			if err != nil {
				return nil, err
			}

			p.X *= signs[0]
			p.Y *= signs[1]
			p.signs = [3]float64{signs[0], signs[1], 1}

			first, twice := seen[p.ID]
			switch {
			case !p.HasPlan && !p.HasHeight && p.Plan == epochs.Unused:
				d.skipped = append(d.skipped, r.place())
				continue
			case twice:
				if err := d.meanWith(b, &points[first], p); err != nil {
					return nil, err
				}
				continue
			case len(points) == epochs.MaxSparsePoints:
				return nil, r.errorf("%w", limit.ErrPoints)
			}

			if err := epochs.ValidateName(p.ID); err != nil {
				return nil, r.errorf("%w", err)
			}

			seen[p.ID] = len(points)
			points = append(points, p)
		}
	}

	return points, nil
}

// pairSigmas matches sx and sy with north and east, or sn and se with x and y, which only known axes allow.
func (d *document) pairSigmas(b *block) error {
	other := map[field]field{axisX: north, axisY: east, north: axisX, east: axisY}
	if xNorth, _ := d.axes.XY(1, 0); xNorth == 0 {
		other = map[field]field{axisX: east, axisY: north, north: axisY, east: axisX}
	}

	for i, c := range b.columns {
		if !c.sigma || b.has(c.field) || !b.has(other[c.field]) || other[c.field] == unknown {
			continue
		}
		if d.axes == "" {
			return b.header.errorf("it is not clear whether %q belongs to the northing or the easting: set --axes ne if x is north, or --axes en if x is east", c.heading)
		}
		b.columns[i].field = other[c.field]
	}

	return nil
}

func (d *document) readPoint(b *block, r row, fields [3]field) (point, error) {
	p := point{row: r, SurveyPoint: epochs.SurveyPoint{ID: b.text(r, id), Line: r.line}}
	var xyz [3]float64
	var given [3]bool
	for axis, f := range fields {
		var err error
		p.columns[axis] = b.find(f, false)
		xyz[axis], given[axis], err = b.length(r, f)
		if err != nil {
			return p, err
		}

		if given[axis] && b.columns[p.columns[axis]].downwards {
			xyz[axis] = 0 - xyz[axis] // A plain minus would give −0.
		}

		sigma, hasSigma, err := d.sigma(b, r, f, 0)
		if err != nil {
			return p, err
		}

		p.sigma[axis] = math.NaN()
		if hasSigma {
			p.sigma[axis] = sigma
		}
	}

	if given[0] != given[1] {
		return p, r.errorf("point %.100s needs both of its plan coordinates, or neither", p.ID)
	}

	p.X = xyz[0]
	p.Y = xyz[1]
	p.Z = xyz[2]
	p.HasPlan = given[0]
	p.HasHeight = given[2]
	return p, b.readRole(r, &p)
}

// roles holds a role for the plan position and one for the height.
type roles [2]epochs.Role

var yesWords = []string{"yes", "y", "true", "1", "x"}

var roleNames = index(map[roles]string{
	{epochs.Fixed, epochs.Fixed}:             "fixed fix known control xyz " + strings.Join(yesWords, " "),
	{epochs.Fixed, epochs.Adjusted}:          "xy ne en fixedxy",
	{epochs.Adjusted, epochs.Fixed}:          "z h fixedz",
	{epochs.Constrained, epochs.Constrained}: "datum constrained reference ref",
	{epochs.Adjusted, epochs.Adjusted}:       "adjusted adj free new approximate approx unknown object no n false 0 weighted",
})

func (b *block) readRole(r row, p *point) error {
	cell := cmp.Or(b.text(r, role), b.text(r, fixed))
	named, ok := roleNames[fold(cell)]

	// Among adjusted coordinates "status" may say anything, and its "yes" does not mean "fixed".
	if i := b.find(role, false); b.hasSigmas() && i >= 0 && b.columns[i].isNamed("status") && slices.Contains(yesWords, fold(cell)) {
		return nil
	}
	if !ok && cell != "" && !b.hasSigmas() {
		return r.errorf("the role %.40q is not known: use fixed, xy, z, datum, weighted or adjusted, or leave the column out with %s",
			cell, b.hint("ignore", b.where(func(c column) bool { return c.field == role || c.field == fixed })...))
	}

	p.Plan = named[0]
	p.Height = named[1]
	p.weighted = fold(cell) == "weighted"
	if p.Plan == epochs.Fixed && !p.HasPlan && !p.HasHeight {
		return r.errorf("point %.100s is fixed but has no coordinates", p.ID)
	}

	return nil
}
