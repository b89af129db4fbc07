package report

import (
	"cmp"
	"slices"

	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Axis is that of a structure, in the coordinates of a result.
type Axis struct {
	Description string `json:"description"`
	// Positive is the side, right or left, to which offsets and movements across are positive, looking towards higher chainage.
	Positive axis.Side `json:"positive"`
	// Outline holds the x and y of places that draw it, from its start on. An axis of given chainages has none.
	Outline [][2]float64 `json:"outline,omitempty"`
}

// NewAxis converts an axis.
func NewAxis(a *axis.Axis) *Axis {
	return &Axis{Description: a.String(), Positive: a.Positive(), Outline: a.Outline()}
}

// String describes the axis with its signs.
func (a *Axis) String() string {
	if a.Outline == nil {
		return a.Description
	}
	return a.Description + "; along is positive towards higher chainage, and across to the " + string(a.Positive) + " looking that way"
}

// facts is empty for a nil axis.
func (a *Axis) facts() []Fact {
	if a == nil {
		return nil
	}
	return []Fact{{"Axis", a.String()}}
}

// AxisPlace is where a point lies on the axis, in metres. A point with only a given chainage has no offset.
type AxisPlace struct {
	Chainage *float64 `json:"chainage_m,omitempty"`
	Offset   *float64 `json:"offset_m,omitempty"`
}

func newAxisPlace(p axis.Place) AxisPlace {
	place := AxisPlace{Chainage: new(p.Chainage + 0)}
	if p.InPlan {
		place.Offset = new(p.Offset + 0)
	}
	return place
}

var axisPlaceColumns = []Column{{"chainage_m", "Chainage, m"}, {"offset_m", "Offset, m"}}

func (p AxisPlace) placeCells() []Cell {
	return []Cell{optionalCell(p.Chainage, 2), optionalCell(p.Offset, 2)}
}

// AxisShift is a horizontal displacement along and across the axis, with its mean errors, in millimetres.
type AxisShift struct {
	Along   *float64 `json:"along_mm,omitempty"`
	Across  *float64 `json:"across_mm,omitempty"`
	SAlong  *float64 `json:"salong_mm,omitempty"`
	SAcross *float64 `json:"sacross_mm,omitempty"`
}

func newAxisShift(d *compare.Displacement, p axis.Place) AxisShift {
	if !p.InPlan || !d.Point.Dim.HasPlan() {
		return AxisShift{}
	}

	values, errors := onAxis(d.Shift, d.Covariance, p)
	return AxisShift{Along: &values[0], Across: &values[1], SAlong: &errors[0], SAcross: &errors[1]}
}

// onAxis returns uᵀd and √(uᵀCu) in mm, for the directions u along and across.
func onAxis(d [3]float64, covariance stransform.Block, p axis.Place) (values, errors *[2]float64) {
	values, errors = new([2]float64), new([2]float64)
	for k, u := range [2][3]float64{p.Along, p.Across} {
		values[k] = (u[0]*d[0]+u[1]*d[1])*mm + 0
		errors[k] = stats.ErrorAlong(covariance, u) * mm
	}
	return values, errors
}

var axisShiftColumns = []Column{{"along_mm", "Along"}, {"across_mm", "Across"}, {"salong_mm", "±along"}, {"sacross_mm", "±across"}}

func (s AxisShift) axisCells() []Cell {
	return []Cell{optionalCell(s.Along, 2), optionalCell(s.Across, 2), optionalCell(s.SAlong, 2), optionalCell(s.SAcross, 2)}
}

// SetAxis places the points on an axis that is laid in the old epoch. They are those of the result that c was made from.
func (c *Comparison) SetAxis(a *axis.Axis, points []compare.Displacement) {
	c.Axis = NewAxis(a)
	for i := range points {
		if place, placed := a.Place(points[i].Point); placed {
			c.Points[i].AxisPlace = newAxisPlace(place)
			c.Points[i].AxisShift = newAxisShift(&points[i], place)
		}
	}
}

// addAxis gives people a table of its own, since the first is wide enough. For CSV, the first gets the columns at its end.
func (c *Comparison) addAxis(d *Document) {
	first := &d.Tables[0]
	for _, column := range slices.Concat(axisPlaceColumns, axisShiftColumns) {
		first.Columns = append(first.Columns, Column{Key: column.Key})
	}

	var placed []*Displacement
	for i := range c.Points {
		p := &c.Points[i]
		first.Rows[i] = slices.Concat(first.Rows[i], p.placeCells(), p.axisCells())
		if p.Chainage != nil && !p.NewSetUp {
			placed = append(placed, p)
		}
	}

	slices.SortStableFunc(placed, func(a, b *Displacement) int { return cmp.Compare(*a.Chainage, *b.Chainage) })
	own := Table{Title: "On the axis, in mm", Columns: slices.Concat([]Column{{"id", "Point"}}, axisPlaceColumns, axisShiftColumns, heightColumns)}
	for _, p := range placed {
		own.Rows = append(own.Rows, slices.Concat([]Cell{textCell(p.ID)}, p.placeCells(), p.axisCells(), heightCells(p.DZ, p.SZ)))
	}

	d.Facts = append(d.Facts, c.Axis.facts()...)
	if len(placed) > 0 {
		d.Tables = append(d.Tables, own)
	}
}

var heightColumns = []Column{{"dz_mm", "dz"}, {"sz_mm", "±z"}}

func heightCells(dz, sz *float64) []Cell { return []Cell{optionalCell(dz, 2), optionalCell(sz, 2)} }

// SetAxis places the point on an axis. The readings and the fit are those that s was made from.
func (s *Series) SetAxis(a *axis.Axis, readings []compare.Reading, fit Fit) {
	place, placed := a.Place(readings[0].Point)
	if !placed {
		return
	}

	s.Axis = NewAxis(a)
	s.AxisPlace = newAxisPlace(place)
	for i := range readings {
		r := &s.Epochs[i]
		r.AxisShift = newAxisShift(&readings[i].Displacement, place)
		if r.Along != nil && r.Fitted != nil {
			predicted := fit.Model.Predict(r.Time)
			r.FittedOnAxis, r.FittedOnAxisSigma = onAxis(predicted.Value, predicted.Covariance, place)
		}
	}
}

// OnAxis reports whether the point has a movement along and across an axis.
func (s *Series) OnAxis() bool { return s.Offset != nil && s.InPlan() }

// addAxis adds the columns at the end of the readings, so that the others keep their places in CSV.
func (s *Series) addAxis(d *Document) {
	table := &d.Tables[0]
	table.Columns = slices.Concat(table.Columns, axisShiftColumns)
	for i := range s.Epochs {
		table.Rows[i] = append(table.Rows[i], s.Epochs[i].axisCells()...)
	}

	place := "chainage " + Decimal(*s.Chainage, 2) + " m"
	if s.Offset != nil {
		place += ", offset " + Decimal(*s.Offset, 2) + " m"
	}
	d.Facts = slices.Concat(d.Facts, s.Axis.facts(), []Fact{{"Place", place}})
}
