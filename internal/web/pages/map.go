package pages

import (
	"net/http"

	"deformation-monitor/internal/report/plot"
)

// maxProfilePoints is the most points that get a profile on the page as well as a map.
const maxProfilePoints = 300

// maxMapHeight, in pixels, keeps the whole map within the window of a laptop.
const maxMapHeight = 620

// The arrows' scale may be changed by these factors.
const (
	minGain = 1.0 / 4096
	maxGain = 64
)

// figures are what the template "figures" shows of displacements or velocities.
type figures struct {
	// Map and Profile may each be nil.
	Map, Profile *plot.Figure
	Details      []*plot.Figure
	// HasPlan says that the site has a plan that is placed, even if this view hides it.
	HasPlan bool

	options plot.MapOptions
}

// newFigures reads from the address how the map is to be shown. Nothing is drawn yet.
func (p *pages) newFigures(r *http.Request, f frame) (out figures, err error) {
	out.options = plot.MapOptions{Width: f.Width, MaxHeight: min(maxMapHeight, f.Width*5/4)}
	out.options.View, err = f.Here.view()
	if err != nil {
		return out, err
	}

	out.options.Gain, err = f.Here.number("arrows", minGain, maxGain)
	if err != nil {
		return out, err
	}

	plan, err := p.svc.PlacedPlan(r.Context(), f.Site.Name, func(sha256 string) string { return planPicturePath(f.Site.Name, sha256) })
	out.HasPlan = plan != nil
	if f.Here.Get("plan") != "off" {
		out.options.Plan = plan
	}

	return out, err
}

func (f *figures) draw(field *plot.Field) {
	f.Map = field.Map(f.options)
	if f.options.View.Width == 0 {
		f.Details = field.Details(f.options)
	}

	points, located := field.Count()
	if points <= maxProfilePoints || located < points {
		f.Profile = field.Profile(f.options.Width)
	}
}

// Arrows returns the parameter that scales the arrows by a further factor.
func (f figures) Arrows(factor float64) any {
	if f.options.Gain != 0 {
		factor *= f.options.Gain
	}
	if factor == 1 {
		return ""
	}
	return min(max(factor, minGain), maxGain)
}
