package daemon

import (
	"context"
	"slices"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// explainEndings marks the alerts that end because of an amendment, and not of a measurement.
// An amendment stays the reason until every epoch that waits has been judged, and the last without failing.
// Call it before the judgement is remembered.
func (j *judgement) explainEndings(ctx context.Context, changes []alerts.Change, failed bool) error {
	if err := j.recordChangedSettings(ctx); err != nil {
		return err
	}

	pending, err := j.tx.PendingAmendments(ctx, j.site.ID)
	if err != nil {
		return err
	}

	for i := range changes {
		c := &changes[i]
		attribute(c, pending)
		if c.Event == alerts.EventResolved && c.ClosedBecause == "" && j.judging.Before {
			c.ClosedBecause = "the latest epoch was judged again"
		}
	}

	if failed || len(pending) == 0 {
		return nil
	}
	return j.tx.SettleAmendments(ctx, j.site.ID, j.record.ID)
}

// recordChangedSettings adds an amendment if the site was last judged with other settings, and nobody has signed for that.
func (j *judgement) recordChangedSettings(ctx context.Context) error {
	last, err := j.tx.LastJudged(ctx, j.site.ID)
	if err != nil || last.Settings == "" || last.Settings == j.settings.JudgingDigest() {
		return err
	}

	pending, err := j.tx.PendingAmendments(ctx, j.site.ID)
	if err != nil || slices.ContainsFunc(pending, func(p store.PendingAmendment) bool { return p.Action == store.SettingsChanged && p.By != "" }) {
		return err
	}

	return j.tx.AddAmendment(ctx, j.site.ID, store.Amendment{Action: store.SettingsChanged, Time: j.now})
}

// attribute gives an alert that ends, as its reason, the amendments that were made while it was unresolved.
func attribute(c *alerts.Change, pending []store.PendingAmendment) {
	if c.Event != alerts.EventResolved {
		return
	}

	var reasons, people []string
	for _, p := range pending {
		reason := report.Amendment(p.Amendment).String()
		if !slices.Contains(p.AtStake, c.ID) || slices.Contains(reasons, reason) {
			continue
		}

		reasons = append(reasons, reason)
		if p.By != "" && !slices.Contains(people, p.By) {
			people = append(people, p.By)
		}
	}

	if len(reasons) > 0 {
		c.ClosedBecause = strings.Join(reasons, "; and ")
	}
	if len(people) > 0 {
		c.ClosedBy = prose.List(people)
	}
}

// explainOverdueEnding marks an alert for an overdue epoch that ends although none has come.
func explainOverdueEnding(ctx context.Context, db *store.Store, site storage.Site, changes []alerts.Change) error {
	i := slices.IndexFunc(changes, func(c alerts.Change) bool { return c.Event == alerts.EventResolved })
	if i < 0 {
		return nil
	}

	came, err := db.ImportedSince(ctx, site.ID, changes[i].OpenedAt)
	if err == nil && !came {
		changes[i].ClosedBecause = "the site's settings or its epochs in use changed, though no new epoch has come"
	}
	return err
}

// closingNote is what the history of an alert that ends says of it. A measurement needs no note.
func closingNote(c *alerts.Change) string {
	if c.ClosedBecause == "" {
		return ""
	}
	return "Closed because " + c.ClosedBecause + "."
}

// closeFailedFiles ends the alerts for failed files at a site whose inbox was given up.
func (d *Daemon) closeFailedFiles(ctx context.Context, site storage.Site) error {
	policy := d.service.Settings(site.Name).Policy()
	return d.notifier.revise(ctx, site, func(_ *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		changes := policy.InboxScanned(unresolved, alerts.Inbox{}, d.service.Now())
		for i := range changes {
			changes[i].ClosedBecause = "the site's settings name no inbox any more"
		}
		return changes, nil
	})
}

// closeArchived ends the alerts of an archived site, after the summary of a backlog if one is held.
func (d *Daemon) closeArchived(ctx context.Context, state store.SiteState, summarised bool) error {
	if summarised {
		if _, err := d.notifier.release(ctx, state.Site); err != nil {
			return err
		}
	}
	if len(state.Unresolved) == 0 {
		return nil
	}

	return d.notifier.revise(ctx, state.Site, func(db *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		// It may have been brought back since the watch began.
		site, err := db.Site(ctx, state.Name)
		if err != nil || site.ArchivedAt == nil {
			return nil, err
		}

		why, err := service.WhyArchived(ctx, db, site)
		changes := alerts.Reconcile(unresolved, nil, d.service.Now())
		for i := range changes {
			changes[i].ClosedBy = why.By
			changes[i].ClosedBecause = strings.TrimRight(why.By+" archived the site, which ends its watching: "+why.Note, ":. ")
		}

		return changes, err
	})
}
