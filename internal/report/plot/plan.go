package plot

import (
	"html"

	"deformation-monitor/internal/siteplan"
)

// Plan is a picture that lies behind a map.
type Plan struct {
	// Address is the picture's. A detail takes the picture from the whole map, so that a page holds it once.
	Address string
	// Width and Height are the pixels that the Setting counts in. The picture at the address may have fewer.
	Width, Height int
	Setting       *siteplan.Setting
}

func (l *layout) drawPlan(svg *canvas) {
	if l.plan == nil {
		return
	}

	p := l.plan.Setting.Place(l.locate)
	corner := l.project(p.Corner.East, p.Corner.North)
	right := xy{p.Right.East, -p.Right.North}.times(l.perMetre)
	down := xy{p.Down.East, -p.Down.North}.times(l.perMetre)
	svg.printf(`<g class="site-plan" transform="matrix(%.8g %.8g %.8g %.8g %.1f %.1f)">`, right.x, right.y, down.x, down.y, corner.x, corner.y)

	if l.isDetail {
		svg.printf(`<use href="#plan-picture"/></g>`)
		return
	}

	svg.printf(`<image id="plan-picture" width="%d" height="%d" preserveAspectRatio="none" href="%s"/></g>`,
		l.plan.Width, l.plan.Height, html.EscapeString(l.plan.Address))
}

func (l *layout) locate(id string) (siteplan.Ground, bool) {
	for i := range l.Points {
		if l.Points[i].ID == id {
			east, north, known := l.Points[i].EastNorth(l.Axes)
			return siteplan.Ground{East: east, North: north}, known
		}
	}
	return siteplan.Ground{}, false
}
