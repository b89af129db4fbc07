package service

import (
	"context"
	"slices"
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
	Page  storage.Page
}

// Alerts lists alerts with their history and deliveries.
func (s *Service) Alerts(ctx context.Context, q AlertQuery) (*report.Alerts, error) {
	filter := storage.AlertFilter{Point: q.Point}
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
		filter.SiteID = site.ID
	}

	list, err := s.listAlerts(ctx, filter, q.Page)
	if err != nil {
		return nil, err
	}

	unjudged, err := s.store.UnjudgedSites(ctx)
	for _, u := range unjudged {
		if q.Site == "" || q.Site == u.Site {
			list.Note(epochs.Doubtf("epochs-not-judged",
				"Site %s has %s not yet checked for alerts; monitor process and monitor serve do that.", u.Site, prose.Count(u.Count, "epoch")))
		}
	}

	return list, err
}

func (s *Service) listAlerts(ctx context.Context, filter storage.AlertFilter, page storage.Page) (*report.Alerts, error) {
	found, total, err := s.store.Alerts(ctx, filter, page)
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

	deliveries, err := s.store.DeliveriesOf(ctx, ids)
	if err != nil {
		return nil, err
	}

	histories := map[int64][]storage.AlertEvent{}
	sent := map[int64][]storage.Delivery{}
	for _, event := range events {
		histories[event.AlertID] = append(histories[event.AlertID], event)
	}

	for _, delivery := range deliveries {
		for _, id := range delivery.AlertIDs {
			sent[id] = append(sent[id], delivery)
		}
	}

	list := &report.Alerts{Total: total, Alerts: make([]report.Alert, len(found))}
	for i, id := range ids {
		list.Alerts[i] = report.NewAlert(found[i], histories[id], sent[id])
	}

	list.Caveats, err = s.DeliveryCaveats(ctx)
	return list, err
}

// Alert returns one alert.
func (s *Service) Alert(ctx context.Context, id int64) (*report.AlertDetail, error) {
	list, err := s.listAlerts(ctx, storage.AlertFilter{ID: id}, storage.Page{Limit: 1})
	if err != nil {
		return nil, err
	}
	if id == 0 || len(list.Alerts) == 0 {
		return nil, fault.NotFoundf("there is no alert %d", id)
	}
	return &report.AlertDetail{Alert: list.Alerts[0], Caveats: list.Caveats}, nil
}

// The limits of what a person may sign and write.
const (
	maxNameLength = 200
	maxNoteLength = 4000
)

// Acknowledge records that someone has seen an alert, which stops its reminders.
// It stays unresolved for as long as its cause lasts. Doing it again adds a note.
func (s *Service) Acknowledge(ctx context.Context, id int64, by, note string) (*report.AlertDetail, error) {
	by = strings.TrimSpace(by)
	if by == "" || len(by) > maxNameLength || len(note) > maxNoteLength {
		return nil, fault.Invalidf("an acknowledgement needs a name of up to %d characters, and a note of up to %d", maxNameLength, maxNoteLength)
	}

	known, err := s.Alert(ctx, id)
	if err != nil {
		return nil, err
	}

	err = s.store.WithSite(ctx, known.Site, func(tx *store.Store, site storage.Site) error {
		unresolved, err := tx.UnresolvedAlerts(ctx, site.ID)
		if err != nil {
			return err
		}

		n := slices.IndexFunc(unresolved, func(a alerts.Alert) bool { return a.ID == id })
		if n < 0 {
			return fault.Conflictf("alert %d is resolved already", id)
		}

		alert := &unresolved[n]
		alert.State = alerts.Acknowledged
		alert.UpdatedAt = s.Now()
		if err := tx.SaveAlert(ctx, site.ID, alert); err != nil {
			return err
		}

		return tx.AddAlertEvent(ctx, storage.AlertEvent{
			AlertID: id, Time: alert.UpdatedAt, Event: alerts.EventAcknowledged, Level: alert.Level, By: by, Note: note,
		})
	})
	if err != nil {
		return nil, err
	}

	return s.Alert(ctx, id)
}
