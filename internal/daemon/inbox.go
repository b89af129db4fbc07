package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

const (
	// longestWait is how long a scan waits for files to settle, rather than leave them for later.
	longestWait = 2 * time.Second
	// serverGrace is how long a server waits before it reports a file that it cannot parse, since the
	// rest of the file may still be coming. A pass that a user asked for reports it at once.
	serverGrace = 5 * time.Second
)

// scan is one reading of a site's inbox.
type scan struct {
	*Daemon
	site     storage.Site
	settings config.Site
	// grace is serverGrace or zero.
	grace time.Duration
	// circumstances is a digest of whatever could make a failed file acceptable.
	circumstances string
	// known is what became of each file before.
	known map[string]storage.InboxFile
	// held names the files with a cycle that waits, and failedLogs those with cycles that failed.
	held       map[string]bool
	failedLogs map[string]store.FailedLog

	// gathered are the cycles that have been read, and are yet to be stored.
	gathered      []service.LogReading
	gatheredBytes int

	// due says which groups of old files have their turn.
	due [turns]bool

	pass *report.SitePass
}

// scanInbox imports the new and changed files of a site's inbox, and keeps an
// alert open for each that cannot be read. It never moves or deletes a file.
func (d *Daemon) scanInbox(ctx context.Context, site storage.Site, by trigger, pass *report.SitePass) error {
	started := d.service.Now()
	sc := &scan{Daemon: d, site: site, settings: d.service.Settings(site.Name), pass: pass}
	if by == bySchedule {
		sc.grace = serverGrace
	}

	reader := d.readerOf(site.Name)
	sc.due = reader.rota.due(time.Now())

	var found listing
	err := d.attempts.track(ctx, site.ID, func() (err error) {
		found, err = sc.importAll(ctx)
		return err
	})
	if hung, ok := errors.AsType[*hungError](err); ok {
		found.unreadable = hung
	} else if err != nil {
		return err
	}

	if found.unreadable != nil {
		d.log.Warn().Str("site", site.Name).Err(found.unreadable).Msg("the inbox cannot be read")
	}

	failures, err := sc.failures(ctx, found.entries)
	if err != nil {
		return err
	}
	if err := d.alertFailedFiles(ctx, site, alerts.Inbox{Failures: failures, Unreadable: found.unreadable}); err != nil {
		return err
	}
	if err := d.store.MarkScanFinished(ctx, site.ID, d.service.Now()); err != nil {
		return err
	}

	// An old file that was found changed keeps its group's turn until it is read.
	if pass.Waiting == 0 && found.unreadable == nil {
		reader.rota.done(sc.due, time.Now())
	}

	// While a file is still being written, the scan stays due. A cycle that is held back waits for the next run.
	staysDue := pass.Waiting > 0
	pass.Waiting += len(sc.held)
	if staysDue {
		return nil
	}

	return d.store.MarkScanned(ctx, site.ID, started)
}

// importAll returns the files that it has looked at.
func (sc *scan) importAll(ctx context.Context) (listing, error) {
	var loading errgroup.Group
	loading.Go(func() error { return sc.loadKnownFiles(ctx) })

	found, err := onInbox(ctx, sc, func(progress func()) listing { return listNames(sc.settings.Inbox, progress) })
	if err := cmp.Or(loading.Wait(), err); err != nil {
		return listing{}, err
	}

	found.entries, err = sc.lookInTurn(ctx, found.entries)
	if err != nil {
		return listing{}, err
	}

	return found, sc.importNew(ctx, found.entries)
}

func (sc *scan) loadKnownFiles(ctx context.Context) error {
	// Excluding an epoch may free its time for a file that was refused.
	excluded, err := sc.store.CountExcluded(ctx, sc.site.ID)
	if err != nil {
		return err
	}
	sc.circumstances = config.Digest(sc.service.Version(), sc.settings.Reading, sc.settings.JoinWithin, excluded, sc.service.Gate().Most())

	sc.failedLogs, err = sc.store.FailedLogs(ctx, sc.site.ID, sc.circumstances)
	if err != nil {
		return err
	}
	if err := sc.loadHeld(ctx); err != nil {
		return err
	}

	sc.known, err = sc.store.KnownFiles(ctx, sc.site.ID)
	return err
}

// needsImport reports whether a file is new, has changed, or deserves another try.
func (sc *scan) needsImport(entry inboxEntry) bool {
	known := sc.known[entry.name]

	switch {
	case known.Failure == "" && known.Attempts == 0 && (sc.held[entry.name] || sc.failedLogs[entry.name].Stale):
		return true
	case known.Failure == "" && known.Attempts == 0:
		// A companion that is tidied away before its file must not replace the epoch with a poorer one.
		return entry.signature == "" || !strings.HasPrefix(known.Signature, entry.signature)
	case known.Signature != entry.signature+sc.circumstances:
		return true
	case known.Attempts >= mostAttempts:
		return sc.service.Now().Sub(known.SeenAt) > quarantine(known.Attempts)
	default:
		return known.Attempts > 0
	}
}

func (sc *scan) importNew(ctx context.Context, entries []inboxEntry) error {
	var fresh []*logFile
	for _, entry := range entries {
		if !sc.needsImport(entry) {
			continue
		}

		log, err := sc.openLog(ctx, entry)
		if err != nil {
			return err
		}
		fresh = append(fresh, log)
	}

	if err := sc.waitToSettle(ctx, fresh); err != nil {
		return err
	}

	for _, log := range fresh {
		if err := sc.importWhenReady(ctx, log); err != nil {
			return errors.Join(fmt.Errorf("%s: %w", log.entry.name, err), sc.takeCycles(ctx))
		}
	}

	return sc.takeCycles(ctx)
}

func (sc *scan) importWhenReady(ctx context.Context, log *logFile) error {
	entry := log.entry
	changed, err := bounded(ctx, sc, entry, entry.changed)
	if err != nil {
		return err
	}

	unsettled := entry.age() < sc.settings.SettleTime() || (entry.empty && entry.age() < patience)
	if (unsettled && !log.isGrowing()) || changed {
		sc.pass.Waiting++
		return nil
	}

	// A file that may have killed the process is stored by itself, so that no other shares its quarantine.
	suspect := sc.known[entry.name].Attempts > 0
	if suspect || sc.gatheredBytes > mostGathered {
		if err := sc.takeCycles(ctx); err != nil {
			return err
		}
	}

	done, err := sc.attempts.apart(ctx, sc.known[entry.name].Attempts)
	if err != nil {
		return err
	}
	defer done()

	err = sc.importFile(ctx, log)
	if err != nil || !suspect {
		return err
	}

	return sc.takeCycles(ctx)
}

func (sc *scan) waitToSettle(ctx context.Context, files []*logFile) error {
	var wait time.Duration
	for _, log := range files {
		if log.entry.age() < patience && !log.isGrowing() {
			wait = max(wait, time.Until(log.entry.modified.Add(sc.settings.SettleTime())))
		}
	}

	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(min(wait, longestWait)):
		return nil
	}
}

// postpone leaves a file that is not finished for the next scan.
func (sc *scan) postpone(ctx context.Context, before storage.InboxFile) error {
	sc.pass.Waiting++
	return sc.save(ctx, storage.InboxFile{Name: before.Name, Epoch: before.Epoch, Failure: before.Failure, SeenAt: sc.service.Now()})
}

// fail records why a file cannot be imported. It is tried again when its signature changes.
func (sc *scan) fail(ctx context.Context, before storage.InboxFile, signature string, cause error) error {
	sc.pass.Failed++
	sc.log.Warn().Str("site", sc.site.Name).Msg(cause.Error())

	return sc.save(ctx, storage.InboxFile{Name: before.Name, Signature: signature, Epoch: before.Epoch, Failure: cause.Error(), SeenAt: sc.service.Now()})
}

func (sc *scan) save(ctx context.Context, file storage.InboxFile) error {
	sc.known[file.Name] = file
	return sc.store.SaveInboxFile(ctx, sc.site.ID, file)
}

// failures says what is wrong with each failed file that is still in the inbox.
func (sc *scan) failures(ctx context.Context, entries []inboxEntry) (map[string]string, error) {
	logs, err := sc.store.FailedLogs(ctx, sc.site.ID, sc.circumstances)
	if err != nil {
		return nil, err
	}

	failures := map[string]string{}
	for _, entry := range entries {
		known := sc.known[entry.name]
		log := logs[entry.name]

		switch {
		case known.Attempts >= mostAttempts:
			failures[entry.name] = fmt.Sprintf("%s: %s; it is tried again at growing intervals of up to an hour", entry.name, cutShort(known.Attempts))
		case known.Failure != "":
			failures[entry.name] = known.Failure
		case log.Count == 1:
			failures[entry.name] = log.Latest
		case log.Count > 1:
			failures[entry.name] = fmt.Sprintf("%s; %s failed too", log.Latest, prose.Count(log.Count-1, "earlier cycle"))
		}
	}

	return failures, nil
}

func (d *Daemon) alertFailedFiles(ctx context.Context, site storage.Site, inbox alerts.Inbox) error {
	policy := d.service.Settings(site.Name).Policy()
	return d.notifier.revise(ctx, site, func(_ *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		return policy.InboxScanned(unresolved, inbox, d.service.Now()), nil
	})
}
