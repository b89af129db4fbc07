package pages

import (
	"fmt"
	"math"
	"net/http"
	"strconv"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/storage"
)

// alerts lists those of one site, or of all.
func (p *pages) alerts(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newFrame(r, "alerts", "Alerts")
	if err != nil {
		return err
	}

	// The total is not known before the list is, so any page may exist.
	page := newPager(f.Here, math.MaxInt32)
	list, err := p.svc.Alerts(r.Context(), service.AlertQuery{
		Site: r.PathValue("site"), State: f.Here.Get("state"), Page: storage.Page{Offset: page.First() - 1, Limit: pageSize},
	})
	if err != nil {
		return err
	}

	page.Total = list.Total
	if len(list.Alerts) == 0 && page.Number > 1 {
		http.Redirect(w, r, f.Here.With("page", "").String(), http.StatusSeeOther)
		return nil
	}

	shown := make([]shownAlert, len(list.Alerts))
	for i, alert := range list.Alerts {
		shown[i] = shownAlert{alert, (&report.AlertDetail{Alert: alert}).Document().Tables}
	}

	return p.render(w, r, http.StatusOK, "alerts", struct {
		frame
		Alerts           []shownAlert
		States, Warnings []string
		Pager            pager
	}{f, shown, []string{"open", "acknowledged", "resolved"}, list.Warnings, page})
}

// shownAlert has its history and its deliveries as tables.
type shownAlert struct {
	report.Alert
	Tables []report.Table
}

func (p *pages) acknowledge(w http.ResponseWriter, r *http.Request) error {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return errNoPage
	}

	if err := r.ParseForm(); err != nil {
		return fault.Invalidf("the form cannot be read: %.200v", err)
	}

	by := access.From(r.Context()).Signature(r.PostFormValue("by"))
	alert, err := p.svc.Acknowledge(r.Context(), id, by, r.PostFormValue("note"))
	if err != nil {
		return err
	}

	// The form's address carries the list's own parameters, so the reader returns to the same place.
	back, err := addressOf(r)
	if err != nil {
		return err
	}

	back.Path = "/alerts"
	if r.PostFormValue("list") == "site" {
		back.Path = sitePath(alert.Site) + "/alerts"
	}

	http.Redirect(w, r, fmt.Sprint(back, "#alert-", id), http.StatusSeeOther)
	return nil
}
