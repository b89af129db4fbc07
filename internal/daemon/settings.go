package daemon

import (
	"context"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// knowsInterval reports whether this process can say how often a site expects an epoch.
// A site that is neither in its file nor has that stored may be in the file of another server.
func (d *Daemon) knowsInterval(site string) bool {
	return d.service.InFile(site) || d.service.EverStored(site, "expect_every")
}

// settingsChanges raises or ends the alert that some stored settings are not in force.
func (d *Daemon) settingsChanges(site string, unresolved []alerts.Alert) []alerts.Change {
	faults := d.service.SettingsFaults(site).Texts()
	policy := alerts.Policy{Silence: d.service.Settings(site).Silence()}

	return policy.SettingsChecked(unresolved, faults, d.service.Now())
}

func (d *Daemon) checkSettings(ctx context.Context, site storage.Site) error {
	return d.notifier.revise(ctx, site, func(_ *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		return d.settingsChanges(site.Name, unresolved), nil
	})
}

// startOrphanedTables makes a site for each table of the file that has lost its own, as a restart would. A process
// without this file may have freed the name, and the table's inbox must not go unread and unwatched from then on.
func (d *Daemon) startOrphanedTables(ctx context.Context, states []store.SiteState) error {
	taken := map[string]bool{}
	for _, state := range states {
		taken[d.service.FileName(state.Name)] = true
	}
	if !slices.ContainsFunc(d.service.Config().SiteNames(), func(table string) bool { return !taken[table] }) {
		return nil
	}

	return d.startSites(ctx)
}
