package service

import (
	"context"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// AlertQuery selects alerts. Each empty field selects all.
type AlertQuery struct {
	Site, Point string
	// State is open, acknowledged, resolved, or unresolved for the first two.
	State string
	// Sort is "level" for the gravest first. Otherwise, and with "newest", the newest come first.
	Sort string
	Page storage.Page
}

// Alerts lists alerts with their history and deliveries.
func (s *Service) Alerts(ctx context.Context, q AlertQuery) (*report.Alerts, error) {
	if q.Sort != "" && q.Sort != "level" && q.Sort != "newest" {
		return nil, fault.Invalidf("unknown order %.40q: use level or newest", q.Sort)
	}

	filter := store.AlertSelection{Point: q.Point, ByLevel: q.Sort == "level"}
	switch state := alerts.State(strings.ToLower(q.State)); state {
	case "", "all":
	case "unresolved":
		filter.States = []alerts.State{alerts.Open, alerts.Acknowledged}
	case alerts.Open, alerts.Acknowledged, alerts.Resolved:
		filter.States = []alerts.State{state}
	default:
		return nil, fault.Invalidf("unknown state %q: use open, acknowledged, resolved or unresolved", q.State)
	}

	if q.Site != "" {
		site, err := s.site(ctx, q.Site)
		if err != nil {
			return nil, err
		}
		filter.SiteIDs = []int64{site.ID}
	}

	list, err := s.listAlerts(ctx, filter, q.Page)
	if err != nil {
		return nil, err
	}

	unjudged, err := s.store.UnjudgedSites(ctx)
	for _, u := range unjudged {
		listed := q.Site == "" || q.Site == u.Site
		if listed && reachOf(ctx).CheckSite(u.Site) == nil {
			list.Note(epochs.Doubtf("epochs-not-judged",
				"Site %s has %s not yet checked for alerts; monitor process and monitor serve do that.", u.Site, prose.Count(u.Count, "epoch")))
		}
	}

	return list, err
}

// listAlerts is the one way to alerts. Unless the filter names sites, it keeps to those in reach.
func (s *Service) listAlerts(ctx context.Context, filter store.AlertSelection, page storage.Page) (*report.Alerts, error) {
	if filter.SiteIDs == nil {
		filter.SiteIDs = reachOf(ctx).siteIDs()
	}

	found, total, err := s.store.SelectAlerts(ctx, filter, page)
	if err != nil {
		return nil, err
	}

	ids := make([]int64, len(found))
	for i := range found {
		ids[i] = found[i].ID
	}

	events, err := s.store.AlertEvents(ctx, ids)
	if err != nil {
		return nil, err
	}

	histories := map[int64][]storage.AlertEvent{}
	for _, event := range events {
		histories[event.AlertID] = append(histories[event.AlertID], event)
	}

	sent, err := s.deliveriesByAlert(ctx, ids)
	if err != nil {
		return nil, err
	}

	list := &report.Alerts{Total: total, Alerts: make([]report.Alert, len(found))}
	for i, id := range ids {
		list.Alerts[i] = report.NewAlert(found[i].Alert, histories[id], sent[id])
		list.Alerts[i].FirstSurveyedAt = found[i].FirstSurveyedAt
		list.Alerts[i].SurveyedAt = found[i].SurveyedAt
	}

	list.Caveats, err = s.DeliveryCaveats(ctx)
	return list, err
}

func (s *Service) deliveriesByAlert(ctx context.Context, alertIDs []int64) (map[int64][]storage.Delivery, error) {
	deliveries, err := s.store.DeliveriesOf(ctx, alertIDs)

	sent := map[int64][]storage.Delivery{}
	for _, delivery := range deliveries {
		delivery.LastError = ShownCause(ctx, delivery.LastError)
		for _, id := range delivery.AlertIDs {
			sent[id] = append(sent[id], delivery)
		}
	}

	return sent, err
}

// Alert returns one alert.
func (s *Service) Alert(ctx context.Context, id int64) (*report.AlertDetail, error) {
	list, err := s.listAlerts(ctx, store.AlertSelection{IDs: []int64{id}}, storage.Page{Limit: 1})
	if err != nil {
		return nil, err
	}
	if len(list.Alerts) == 0 {
		return nil, fault.NotFoundf("there is no alert %d", id)
	}
	return &report.AlertDetail{Alert: list.Alerts[0], Caveats: list.Caveats}, nil
}
