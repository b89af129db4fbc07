package pages

import (
	"net/http"

	"deformation-monitor/internal/report"
)

// settingsSection is a page with one form, whose fields are named by their keys.
type settingsSection struct {
	part, title   string
	bearsOnAlerts bool
	// fields may also add notes to the page.
	fields func(*pages, *http.Request, *settingsPage) ([]*field, error)
	values func(*form) map[string]any
	// check may refuse fields for what only the site's epochs show. It may be nil.
	check func(*pages, *http.Request, *settingsPage) error
}

// section returns the handler that shows a section's form, and takes it back.
func (p *pages) section(s settingsSection) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		page, err := p.newSectionPage(r, s)
		if err != nil {
			return err
		}

		if r.Method == http.MethodPost {
			saved, err := p.submitSection(r, s, page)
			if err != nil {
				return err
			}
			if saved {
				return redirectSaved(w, r, page.Site.Name, "/settings/"+s.part)
			}
		}

		return p.render(w, r, page.Form.status(), "settings", sectionPage{settingsPage: page, CanTry: s.bearsOnAlerts})
	}
}

// sectionPage is the data of templates/settings.html.
type sectionPage struct {
	*settingsPage
	CanTry bool
	Tests  *report.ChannelTests
}

func (p *pages) newSectionPage(r *http.Request, s settingsSection) (*settingsPage, error) {
	page, err := p.newSettingsPage(r, s.part, s.title)
	if err != nil {
		return nil, err
	}

	fields, err := s.fields(p, r, page)
	for _, f := range fields {
		f.Locked = f.Locked || page.Locked(f.Name)
	}

	page.setForm(fields...)
	return page, err
}

func (p *pages) submitSection(r *http.Request, s settingsSection, page *settingsPage) (saved bool, err error) {
	if err := page.Form.read(r); err != nil {
		return false, err
	}

	set := s.values(page.Form)
	for key := range set {
		if page.Locked(key) {
			delete(set, key)
		}
	}

	if s.check != nil {
		if err := s.check(p, r, page); err != nil {
			return false, err
		}
	}

	return p.submitSettings(r, page, set, s.bearsOnAlerts)
}
