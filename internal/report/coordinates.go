package report

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Coordinates is one epoch's points and their errors in one datum.
type Coordinates struct {
	Site  string    `json:"site,omitempty"`
	Epoch *EpochRef `json:"epoch,omitempty"`
	Datum *Datum    `json:"datum,omitempty"`
	Axes  string    `json:"axes"`
	UnitError

	Points []PointError `json:"points"`
	Caveats

	// geocentric says that the coordinates are X, Y and Z from the Earth's centre.
	geocentric bool
}

// UnitError is the mean error of unit weight, before and after an adjustment.
type UnitError struct {
	M0        float64 `json:"m0"`
	M0Apriori float64 `json:"m0_apriori"`
	// M0Used is "aposteriori" or "apriori": which of the two scales the errors.
	M0Used string `json:"m0_used"`
	DOF    int    `json:"dof"`
}

func newUnitError(e *epochs.Epoch) UnitError {
	used := either(e.UseApriori || e.DOF == 0, "apriori", "aposteriori")
	return UnitError{M0: e.M0, M0Apriori: e.M0Apriori, M0Used: used, DOF: e.DOF}
}

func (u UnitError) fact() Fact {
	words := unitErrorWords(u.M0, u.M0Apriori, u.DOF)
	if u.DOF > 0 {
		words += "; the errors use the " + either(u.M0Used == "apriori", "latter", "former")
	}
	return Fact{"m0", words}
}

func unitErrorWords(m0, apriori float64, dof int) string {
	if dof == 0 {
		return fmt.Sprintf("%.4g a priori, with no degrees of freedom", apriori)
	}
	return fmt.Sprintf("%.4g from %s of freedom, %.4g a priori", m0, prose.Count(dof, "degree"), apriori)
}

// PointError is a point with its mean errors.
type PointError struct {
	Position
	Errors
	Ellipse *Ellipse `json:"ellipse,omitempty"`
}

// NewCoordinates converts an epoch, given each point's cofactors.
func NewCoordinates(e *epochs.Epoch, blocks []stransform.Block) *Coordinates {
	c := &Coordinates{
		Axes:      e.Axes.String(),
		UnitError: newUnitError(e),
		Caveats:   NewCaveats(e.Noted()...),
		Points:    make([]PointError, len(e.Points)),

		geocentric: e.Frame == nil && e.OnEarth(),
	}
	for i, p := range e.Points {
		c.Points[i] = PointError{
			Position: newPosition(p), Errors: newErrors(blocks[i], p.Dim, e.UnitError()), Ellipse: newEllipse(blocks[i], p.Dim, e.UnitError(), e.Axes),
		}
	}
	return c
}

// Document implements Result.
func (c *Coordinates) Document() Document {
	d := Document{Warnings: c.Warnings}
	if c.Site != "" {
		d.Facts = append(d.Facts, Fact{"Site", c.Site})
	}
	if c.Epoch != nil {
		d.Facts = append(d.Facts, Fact{"Epoch", c.Epoch.String()})
	}
	if c.Datum != nil {
		d.Facts = append(d.Facts, Fact{"Datum", c.Datum.String()})
	}

	units := "coordinates in m, mean errors in mm"
	table := Table{Columns: []Column{
		{"id", "Point"}, {"x", "x"}, {"y", "y"}, {"z", "z"}, {"sx_mm", "±x"}, {"sy_mm", "±y"}, {"sz_mm", "±z"},
		{"major_mm", "Major"}, {"minor_mm", "Minor"}, {"bearing_deg", "Bearing°"},
	}}

	for _, p := range c.Points {
		table.Rows = append(table.Rows, append([]Cell{
			textCell(p.ID), optionalCell(p.X, 4), optionalCell(p.Y, 4), optionalCell(p.Z, 4),
			optionalCell(p.SX, 2), optionalCell(p.SY, 2), optionalCell(p.SZ, 2),
		}, p.Ellipse.cells()...))
	}

	switch {
	case c.geocentric:
		units += "; geocentric X, Y and Z, so z is not the vertical; error ellipses in the plane of X and Y"
	case slices.ContainsFunc(c.Points, func(p PointError) bool { return p.X != nil }):
		units += "; " + epochs.Axes(c.Axes).Words() + "; error ellipses with bearings from north"
	}

	d.Facts = append(d.Facts, c.fact(), Fact{"Units", units})
	d.Tables = []Table{table}
	return d
}
