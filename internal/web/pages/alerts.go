package pages

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

type alertsPage struct {
	frame
	Alerts           []shownAlert
	States, Warnings []string
	Pager            pager
	// Form acknowledges several alerts. Ticked are those that it was sent with, if it was refused.
	Form   *form
	Ticked []int64
}

// shownAlert has its history and its deliveries as tables. A list can hold several sites, so each has its own zone.
type shownAlert struct {
	report.Alert
	Zone   prose.Zone
	Tables []report.Table
}

// alerts lists those of one site, or of all.
func (p *pages) alerts(w http.ResponseWriter, r *http.Request) error {
	return p.showAlerts(w, r, newAcknowledgementForm(r), nil)
}

func (p *pages) showAlerts(w http.ResponseWriter, r *http.Request, acknowledgement *form, ticked []int64) (err error) {
	page := alertsPage{States: []string{"open", "acknowledged", "resolved"}, Form: acknowledgement, Ticked: ticked}
	page.frame, err = p.newFrame(r, "alerts", "Alerts")
	if err != nil {
		return err
	}

	// The total is not known before the list is, so any page may exist.
	page.Pager = newPager(page.Here, math.MaxInt32)
	list, err := p.svc.Alerts(r.Context(), service.AlertQuery{
		Site:  r.PathValue("site"),
		State: page.Here.Get("state"),
		// An alarm must not hide on a later page.
		Sort: cmp.Or(page.Here.Get("sort"), "level"),
		Page: storage.Page{Offset: page.Pager.First() - 1, Limit: pageSize},
	})
	if err != nil {
		return err
	}

	if len(list.Alerts) == 0 && page.Pager.Number > 1 && acknowledgement.Valid() {
		http.Redirect(w, r, page.Here.With("page", "").String(), http.StatusSeeOther)
		return nil
	}

	page.Pager.Total = list.Total
	page.Warnings = list.Warnings
	page.Alerts, err = p.layOutAlerts(r.Context(), list.Alerts)
	if err != nil {
		return err
	}

	return p.render(w, r, acknowledgement.status(), "alerts", page)
}

func (p *pages) layOutAlerts(ctx context.Context, list []report.Alert) ([]shownAlert, error) {
	zones := map[string]prose.Zone{}
	shown := make([]shownAlert, len(list))
	for i, alert := range list {
		if _, known := zones[alert.Site]; !known {
			if err := p.svc.LoadSettings(ctx, alert.Site); err != nil {
				return nil, err
			}
			zones[alert.Site] = p.svc.Zone(alert.Site)
		}

		shown[i] = shownAlert{Alert: alert, Zone: zones[alert.Site]}
		for _, table := range (&report.AlertDetail{Alert: alert}).Document().Tables {
			shown[i].Tables = append(shown[i].Tables, table.In(shown[i].Zone))
		}
	}

	return shown, nil
}

// Open returns the numbers of the page's alerts that nobody has acknowledged.
func (a alertsPage) Open() (ids []string) {
	for _, alert := range a.Alerts {
		if alert.State == alerts.Open {
			ids = append(ids, strconv.FormatInt(alert.ID, 10))
		}
	}
	return ids
}

// OpenList is Open as the value of one field.
func (a alertsPage) OpenList() string { return strings.Join(a.Open(), " ") }

// Together reports whether to show the form for several alerts.
func (a alertsPage) Together() bool {
	return a.Caller.Write && (len(a.Open()) > 1 || !a.Form.Valid())
}

// IsTicked reports whether an alert's box is.
func (a alertsPage) IsTicked(id int64) bool { return slices.Contains(a.Ticked, id) }
