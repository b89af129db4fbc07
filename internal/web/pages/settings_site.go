package pages

import (
	"fmt"
	"net/http"

	"deformation-monitor/internal/service"
)

// standingPage renames a site and archives it.
type standingPage struct {
	*settingsPage
	// Rename is nil for a caller who may not.
	Rename, Archive *form
}

func (p *pages) newStandingPage(r *http.Request) (*standingPage, error) {
	settings, err := p.newSettingsPage(r, "site", "Name and archive")
	if err != nil {
		return nil, err
	}

	site := settings.Site
	page := &standingPage{settingsPage: settings, Archive: newForm("archive", signatureFields()...)}
	if stake := site.AtStake(); stake != "" && site.ArchivedAt == nil {
		page.Archive.add(&field{Kind: switchField, Name: "confirm", Label: fmt.Sprintf("I know that the site has %s. Alerts are closed, and all who heard of them are told.", stake)})
	}

	if fileName := p.svc.FileName(site.Name); fileName != site.Name {
		page.Notes = []string{fmt.Sprintf("In monitor.toml this site is still called %s. What the file sets under that name goes on applying to it.", fileName)}
	}

	if page.Caller.Write && !page.Caller.Limited {
		page.Rename = newForm("rename", &field{Kind: textField, Name: "name", Label: "New name", Required: true, Value: site.Name})
		if !p.svc.InFile(site.Name) {
			page.Rename.add(&field{Kind: switchField, Name: "free", Label: "Free the old name for another site", Help: "Old links then no longer lead here."})
		}
		page.Rename.add(signatureFields()...)
	}

	return page, nil
}

func (p *pages) standing(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newStandingPage(r)
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "settings-site", page)
}

// changeStanding takes back one of the page's forms.
func (p *pages) changeStanding(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newStandingPage(r)
	if err != nil {
		return err
	}

	action := r.PathValue("action")
	page.Form = map[string]*form{"rename": page.Rename, "archive": page.Archive, "unarchive": page.Archive}[action]
	if page.Form == nil {
		return errNoPage
	}
	if err := page.Form.read(r); err != nil {
		return err
	}
	if action == "archive" {
		page.needReason()
	}

	name := page.Site.Name
	if page.Form.Valid() {
		name, err = p.applyStanding(r, page, action)
	}
	if err != nil {
		return err
	}
	if !page.Form.Valid() {
		return p.render(w, r, page.Form.status(), "settings-site", page)
	}

	return redirectSaved(w, r, name, "/settings/site")
}

// applyStanding returns the site's name after the action.
func (p *pages) applyStanding(r *http.Request, page *standingPage, action string) (string, error) {
	f := page.Form
	name := page.Site.Name
	ticked := func(box string) bool { return f.Field(box) != nil && f.checked(box) }

	switch action {
	case "rename":
		_, err := p.svc.Rename(r.Context(), name, service.Renaming{To: f.text("name"), FreeOld: ticked("free"), Reason: page.reason()})
		return f.text("name"), f.explain(r, "name", err)
	case "archive":
		_, err := p.svc.Archive(r.Context(), name, ticked("confirm"), page.reason())
		return name, f.explain(r, "confirm", err)
	default:
		_, err := p.svc.Unarchive(r.Context(), name, page.reason())
		return name, f.explain(r, "", err)
	}
}
