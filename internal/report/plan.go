package report

import (
	"fmt"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/siteplan"
)

// Plan describes the picture behind a site's maps, and where it lies.
type Plan struct {
	Site string `json:"site"`
	Axes string `json:"axes"`
	// Picture is left out if the site has none, and Placement while the picture is not placed.
	Picture   *Picture       `json:"picture,omitempty"`
	Placement *PlanPlacement `json:"placement,omitempty"`
	// Points are those of the baseline that have a place in plan.
	Points []PlanPoint `json:"points"`
	Caveats
}

// PlanPlacement says how a picture lies on the ground.
type PlanPlacement struct {
	// World holds the six numbers of its world file, whichever way it was placed.
	World     []float64 `json:"world"`
	PixelSize float64   `json:"pixel_m"`
	// Bearing is that of the top of the picture, clockwise from north.
	Bearing  float64 `json:"bearing_deg"`
	Mirrored bool    `json:"mirrored"`
}

// PlanPoint has a Column and a Row if it lies on the picture. They count pixels from the top left corner.
type PlanPoint struct {
	ID     string   `json:"id"`
	Column *float64 `json:"column,omitempty"`
	Row    *float64 `json:"row,omitempty"`

	ground siteplan.Ground
}

// NewPlan describes a plan that is not placed yet. The picture may be nil.
func NewPlan(site string, picture *Picture, baseline *epochs.Epoch) *Plan {
	p := &Plan{Site: site, Axes: baseline.Axes.String(), Picture: picture, Points: []PlanPoint{}}
	for _, point := range baseline.Points {
		position := newPosition(point)
		if east, north, known := position.EastNorth(p.Axes); known {
			p.Points = append(p.Points, PlanPoint{ID: point.ID, ground: siteplan.Ground{East: east, North: north}})
		}
	}
	return p
}

// Locate returns where a point lies on the ground.
func (p *Plan) Locate(id string) (siteplan.Ground, bool) {
	for _, point := range p.Points {
		if point.ID == id {
			return point.ground, true
		}
	}
	return siteplan.Ground{}, false
}

// Covered counts the points that the picture would have on it under a valid setting.
func (p *Plan) Covered(setting *siteplan.Setting) (count int) {
	placement := setting.Place(p.Locate)
	for _, point := range p.Points {
		if placement.Pixel(point.ground).Within(p.Picture.Width, p.Picture.Height) {
			count++
		}
	}
	return count
}

// Place adds where the picture lies under the site's setting, which may be nil, or says why it is not drawn.
func (p *Plan) Place(setting *siteplan.Setting) {
	if p.Picture == nil || setting == nil {
		return
	}
	if !setting.Fits(p.Picture.SHA256) {
		p.Note(epochs.Doubtf("plan-replaced", "The picture is not the one that was placed, so the maps leave it out until you place it."))
		return
	}

	placement := setting.Place(p.Locate)
	p.Placement = &PlanPlacement{World: placement.World(), PixelSize: placement.PixelSize(), Bearing: placement.Bearing(), Mirrored: placement.Mirrored()}
	if placement.Mirrored() {
		p.Note(epochs.Doubtf("plan-mirrored",
			"The picture is mirrored to fit the points. If it shows the site as it is, then the site's axes are not %s, and its bearings are wrong.",
			epochs.Axes(p.Axes).Words()))
	}

	for i, point := range p.Points {
		if at := placement.Pixel(point.ground); at.Within(p.Picture.Width, p.Picture.Height) {
			p.Points[i].Column = &at.Column
			p.Points[i].Row = &at.Row
		}
	}
}

// Document implements Result.
func (p *Plan) Document() Document {
	table := Table{Columns: []Column{{"id", "Point"}, {"column", "Column"}, {"row", "Row"}}}
	d := Document{Facts: []Fact{{"Site", p.Site}}, Tables: []Table{table}, Warnings: p.Warnings}
	if p.Picture == nil {
		d.Notes = []string{"The site has no plan."}
		return d
	}

	d.Facts = append(d.Facts, Fact{"Picture", fmt.Sprintf("%d × %d pixels", p.Picture.Width, p.Picture.Height)})
	if p.Placement == nil {
		d.Notes = []string{"The picture is not placed, so the maps do not show it."}
		return d
	}

	for _, point := range p.Points {
		if point.Column != nil {
			table.Rows = append(table.Rows, []Cell{textCell(point.ID), optionalCell(point.Column, 1), optionalCell(point.Row, 1)})
		}
	}

	size := p.Placement.PixelSize
	d.Tables = []Table{table}
	d.Facts = append(d.Facts,
		Fact{"On the ground", fmt.Sprintf("%.1f × %.1f m; a pixel is %.3g m", size*float64(p.Picture.Width), size*float64(p.Picture.Height), size)},
		Fact{"Bearing of its top", bearingCell(p.Placement.Bearing, 360).Shown + "°"},
		Fact{"On the picture", fmt.Sprintf("%d of %s", len(table.Rows), prose.Count(len(p.Points), "point"))},
	)

	return d
}
