package service

import (
	"context"
	"maps"
	"slices"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// The limits of what a person may sign and write.
const (
	maxNameLength = 200
	maxNoteLength = 4000
)

// mostAcknowledged keeps short the transaction for which the judging of the sites has to wait.
const mostAcknowledged = 1000

// Acknowledge records that someone has seen an alert, which stops its reminders.
// It stays unresolved for as long as its cause lasts. Doing it again adds a note.
func (s *Service) Acknowledge(ctx context.Context, id int64, by, note string) (*report.AlertDetail, error) {
	list, err := s.AcknowledgeAll(ctx, []int64{id}, by, note)
	if err != nil {
		return nil, err
	}
	return &report.AlertDetail{Alert: list.Alerts[0], Caveats: list.Caveats}, nil
}

// AcknowledgeAll is Acknowledge for several alerts, of any sites. It acknowledges all of them or none.
func (s *Service) AcknowledgeAll(ctx context.Context, ids []int64, by, note string) (*report.Alerts, error) {
	by = strings.TrimSpace(by)
	if by == "" || len(by) > maxNameLength || len(note) > maxNoteLength {
		return nil, fault.Invalidf("an acknowledgement needs a name of up to %d characters, and a note of up to %d", maxNameLength, maxNoteLength)
	}
	if len(ids) == 0 || len(ids) > mostAcknowledged {
		return nil, fault.Invalidf("choose from 1 to %d alerts to acknowledge", mostAcknowledged)
	}

	bySite, err := s.alertsBySite(ctx, ids)
	if err != nil {
		return nil, err
	}

	event := storage.AlertEvent{Time: s.Now(), Event: alerts.EventAcknowledged, By: by, Note: note}
	err = s.store.Transact(ctx, func(tx *store.Store) error {
		// Sites are locked in one order, so that two such transactions cannot wait for each other.
		for _, site := range slices.Sorted(maps.Keys(bySite)) {
			if err := acknowledgeAt(ctx, tx, site, bySite[site], event); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	return s.listAlerts(ctx, store.AlertSelection{IDs: ids}, storage.Page{})
}

// alertsBySite sorts the ids by their site's name, each once. It refuses one that is unknown or out of reach.
func (s *Service) alertsBySite(ctx context.Context, ids []int64) (map[string][]int64, error) {
	known, err := s.listAlerts(ctx, store.AlertSelection{IDs: ids}, storage.Page{})
	if err != nil {
		return nil, err
	}

	bySite := map[string][]int64{}
	found := map[int64]bool{}
	for _, alert := range known.Alerts {
		bySite[alert.Site] = append(bySite[alert.Site], alert.ID)
		found[alert.ID] = true
	}

	for _, id := range ids {
		if !found[id] {
			return nil, fault.NotFoundf("there is no alert %d", id)
		}
	}

	return bySite, nil
}

func acknowledgeAt(ctx context.Context, tx *store.Store, siteName string, ids []int64, event storage.AlertEvent) error {
	site, err := tx.LockSite(ctx, siteName)
	if err != nil {
		return err
	}

	unresolved, err := tx.UnresolvedAlerts(ctx, site.ID)
	if err != nil {
		return err
	}

	for _, id := range ids {
		n := slices.IndexFunc(unresolved, func(a alerts.Alert) bool { return a.ID == id })
		if n < 0 {
			return fault.Conflictf("alert %d is resolved already", id)
		}

		alert := &unresolved[n]
		alert.State = alerts.Acknowledged
		alert.UpdatedAt = event.Time
		if err := tx.SaveAlert(ctx, site.ID, alert); err != nil {
			return err
		}

		event.AlertID = id
		event.Level = alert.Level
		if err := tx.AddAlertEvent(ctx, event); err != nil {
			return err
		}
	}

	return nil
}
