package pages

import (
	"net/http"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/service"
)

// profileHeight is that of one component's frame, in pixels.
const profileHeight = 220

type profilePage struct {
	frame
	controls
	HasAxis bool
	// Form chooses the dates and the points.
	Form *form

	// Profile is nil if there is a Problem.
	Profile *report.Profile
	Figures []*plot.Figure
	Tables  []report.Table
}

func (p *pages) profile(w http.ResponseWriter, r *http.Request) (err error) {
	var page profilePage
	page.frame, err = p.newFrame(r, "profile", "Profile")
	if err != nil {
		return err
	}

	definition := p.svc.Settings(page.Site.Name).Axis
	page.HasAxis = !definition.IsZero()
	if !page.HasAxis || page.Site.Epochs < 2 {
		return p.render(w, r, http.StatusOK, "profile", page)
	}

	page.Form = newForm("profile",
		&field{Kind: textField, Name: "at", Label: "Dates or epochs", Placeholder: "Five, evenly spread", Help: "Such as 2025-06-30, 9, latest"},
		&field{Kind: textField, Name: "points", Label: "Points", Placeholder: "Those of the axis", Help: "Such as C*, or C1, C5, C9"},
	)
	page.Form.fill(page.Here.urlValues())

	status := http.StatusOK
	if err := p.fillProfile(r, &page); err != nil {
		status, err = page.explain(r, err)
		if err != nil {
			return err
		}
	}

	if err := p.fillControls(r, &page.controls, page.frame, report.Span{}); err != nil {
		return err
	}

	return p.render(w, r, status, "profile", page)
}

func (p *pages) fillProfile(r *http.Request, page *profilePage) error {
	query, err := page.Here.query()
	if err != nil {
		return err
	}

	asked := service.ProfileQuery{Query: query, At: page.Form.names("at"), Points: page.Form.names("points")}
	if !page.Form.Valid() {
		return fault.Invalidf("%s", page.Form.Refused()[0].Problem)
	}

	page.Profile, err = p.svc.Profile(r.Context(), page.Site.Name, asked)
	if err != nil {
		return err
	}

	rules := p.svc.Settings(page.Site.Name).Rules
	page.Figures = plot.ByChainage(page.Profile, plot.ChainageOptions{Width: page.Width, Height: profileHeight, Zone: page.zone(), Rules: rules})
	page.Tables = page.Profile.ByDate(page.zone())
	return nil
}

// CSV is the address of the lines that are shown.
func (page profilePage) CSV() address {
	return page.Here.Asking("/api/v1"+page.Here.Path).With("format", "csv", "at", page.Here.Get("at"), "points", page.Here.Get("points"))
}
