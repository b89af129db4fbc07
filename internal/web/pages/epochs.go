package pages

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

func (p *pages) epochs(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newFrame(r, "epochs", "Epochs")
	if err != nil {
		return err
	}

	page := newPager(f.Here, f.Site.Epochs+f.Site.Excluded)
	list, err := p.svc.Epochs(r.Context(), f.Site.Name, page.fromEnd())
	if err != nil {
		return err
	}

	loads, err := p.svc.Loads(r.Context(), f.Site.Name)
	if err != nil {
		return err
	}

	slices.Reverse(list.Epochs)
	return p.render(w, r, http.StatusOK, "epochs", struct {
		frame
		Epochs []report.Epoch
		Pager  pager
		Loads  report.Table
	}{f, list.Epochs, page, loads.Document().Tables[0]})
}

// amend excludes or includes an epoch, or makes it the baseline. It leads back to its page.
func (p *pages) amend(w http.ResponseWriter, r *http.Request) error {
	change, known := map[string]func(context.Context, string, string, service.Reason) (*report.Epoch, error){
		"exclude": p.svc.Exclude, "include": p.svc.Include, "baseline": p.svc.SetBaseline,
	}[r.PathValue("action")]
	if !known {
		return errNoPage
	}

	site, err := p.svc.Site(r.Context(), r.PathValue("site"))
	if err != nil {
		return err
	}

	why, err := readReason(r, site)
	if err != nil {
		return err
	}

	amended, err := change(r.Context(), site.Name, r.PathValue("epoch"), why)
	if err != nil {
		return err
	}

	http.Redirect(w, r, fmt.Sprint(sitePath(site.Name), "/epochs/", amended.Number), http.StatusSeeOther)
	return nil
}

// readReason insists on a name, a reason and a confirmation while the site has
// unresolved alerts. The form asks for them too, but may be older than the alerts.
func readReason(r *http.Request, site *report.Site) (service.Reason, error) {
	if err := r.ParseForm(); err != nil {
		return service.Reason{}, fault.Invalidf("the form cannot be read: %.200v", err)
	}

	why := service.Reason{
		By:   access.From(r.Context()).Signature(r.PostFormValue("by")),
		Note: strings.TrimSpace(r.PostFormValue("note")),
	}

	// A browser sends its Origin with every form. A script that posts one has nobody to confirm.
	fromBrowser := r.Header.Get("Origin") != ""
	complete := why.By != "" && why.Note != "" && r.PostFormValue("confirm") != ""
	if fromBrowser && site.OpenAlerts > 0 && !complete {
		return why, fault.Invalidf("nothing was changed: site %s has %s, which this may close. Go back, reload the page, give your name and a reason, and confirm",
			site.Name, prose.Count(site.OpenAlerts, "unresolved alert"))
	}

	return why, nil
}
