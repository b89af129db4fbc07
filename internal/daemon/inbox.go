package daemon

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

const (
	// longestWait is how long a scan waits for files to settle, rather than leave them for later.
	longestWait = 2 * time.Second
	// serverGrace is how long a server waits before it reports a file that it cannot parse, since the
	// rest of the file may still be coming. A pass that a user asked for reports it at once.
	serverGrace = 5 * time.Second
	// quarantine is how long a file is left alone after it has cut its import short mostAttempts times.
	quarantine = time.Hour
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
	pass  *report.SitePass
}

// scanInbox imports the new and changed files of a site's inbox, and keeps an
// alert open for each that cannot be read. It never moves or deletes a file.
func (d *Daemon) scanInbox(ctx context.Context, site storage.Site, by trigger, pass *report.SitePass) error {
	started := d.service.Now()
	sc := &scan{Daemon: d, site: site, settings: d.service.Settings(site.Name), pass: pass}
	if by == bySchedule {
		sc.grace = serverGrace
	}
	if err := sc.loadKnownFiles(ctx); err != nil {
		return err
	}

	entries, unreadable := listInbox(sc.settings.Inbox)
	if unreadable != nil {
		d.log.Warn().Str("site", site.Name).Err(unreadable).Msg("the inbox cannot be read")
	}

	if err := sc.importNew(ctx, entries); err != nil {
		return err
	}
	if err := d.alertFailedFiles(ctx, site, alerts.Inbox{Failures: sc.failures(entries), Unreadable: unreadable}); err != nil {
		return err
	}

	// While a file is still being written, the scan stays due.
	if pass.Waiting > 0 {
		return nil
	}
	return d.store.MarkScanned(ctx, site.ID, started)
}

func (sc *scan) loadKnownFiles(ctx context.Context) error {
	// Excluding an epoch may free its time for a file that was refused.
	_, excluded, err := sc.store.CountEpochs(ctx, sc.site.ID)
	if err != nil {
		return err
	}
	sc.circumstances = config.Digest(sc.service.Version(), sc.settings.Reading, excluded)

	files, err := sc.store.InboxFiles(ctx, sc.site.ID)
	sc.known = make(map[string]storage.InboxFile, len(files))
	for _, file := range files {
		sc.known[file.Name] = file
	}

	return err
}

// needsImport reports whether a file is new, has changed, or deserves another try.
func (sc *scan) needsImport(entry inboxEntry) bool {
	known := sc.known[entry.name]

	switch {
	case known.Failure == "" && known.Attempts == 0:
		// A companion that is tidied away before its file must not replace the epoch with a poorer one.
		return entry.signature == "" || !strings.HasPrefix(known.Signature, entry.signature)
	case known.Signature != entry.signature+sc.circumstances:
		return true
	case known.Attempts >= mostAttempts:
		return sc.service.Now().Sub(known.SeenAt) > quarantine
	default:
		return known.Attempts > 0
	}
}

func (sc *scan) importNew(ctx context.Context, entries []inboxEntry) error {
	fresh := slices.DeleteFunc(slices.Clone(entries), func(e inboxEntry) bool { return !sc.needsImport(e) })
	if err := sc.waitToSettle(ctx, fresh); err != nil {
		return err
	}

	for _, entry := range fresh {
		if entry.beingWritten(sc.settings.SettleTime()) || entry.changed() {
			sc.pass.Waiting++
			continue
		}
		if err := sc.importFile(ctx, entry); err != nil {
			return fmt.Errorf("%s: %w", entry.name, err)
		}
	}

	return nil
}

func (sc *scan) waitToSettle(ctx context.Context, entries []inboxEntry) error {
	var wait time.Duration
	for _, entry := range entries {
		if entry.age() < patience {
			wait = max(wait, time.Until(entry.modified.Add(sc.settings.SettleTime())))
		}
	}

	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(min(wait, longestWait)):
		return nil
	}
}

// importFile records what became of a file. It returns only errors that are not the file's fault.
func (sc *scan) importFile(ctx context.Context, entry inboxEntry) error {
	before := sc.known[entry.name]
	before.Name = entry.name
	if err := sc.countAttempt(ctx, entry); err != nil {
		return err
	}

	source, err := analysis.ReadSource(entry.paths[0])
	if entry.changed() {
		return sc.postpone(ctx, before)
	}
	if err != nil {
		// Access may be mended without the file changing, so with no signature it is tried at each scan.
		return sc.fail(ctx, before, "", err)
	}

	source[0].Name = entry.name
	err = sc.importSource(ctx, source, storage.InboxFile{Name: entry.name, Signature: entry.signature, Epoch: before.Epoch, SeenAt: sc.service.Now()})

	switch {
	case !fault.IsPermanent(err):
		sc.refundAttempt(ctx, err, func(ctx context.Context) error { return sc.save(ctx, before) })
		return err
	case entry.age() < sc.grace:
		return sc.postpone(ctx, before)
	default:
		return sc.fail(ctx, before, entry.signature+sc.circumstances, err)
	}
}

// countAttempt leaves a trace before the work, so that a file which kills the
// process cannot do so at every start, and keep all the others out.
func (sc *scan) countAttempt(ctx context.Context, entry inboxEntry) error {
	file := sc.known[entry.name]
	if signature := entry.signature + sc.circumstances; file.Signature != signature {
		file.Signature = signature
		file.Attempts = 0
	}

	file.Name = entry.name
	file.SeenAt = sc.service.Now()
	file.Attempts++
	if file.Attempts >= mostAttempts {
		file.Failure = entry.name + ": its import was cut short several times, perhaps for lack of memory, and is tried again each hour"
	}

	return sc.save(ctx, file)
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

func (sc *scan) importSource(ctx context.Context, source analysis.Source, file storage.InboxFile) error {
	result, err := sc.service.ImportFromInbox(ctx, sc.site.Name, source, file)
	if err != nil {
		return err
	}

	imported := result.Epochs[0]
	file.Epoch = imported.Number
	sc.known[file.Name] = file

	for _, warning := range result.Warnings {
		sc.log.Warn().Str("site", sc.site.Name).Msg(warning)
	}
	if !imported.Duplicate {
		sc.pass.Imported++
		sc.log.Info().Str("site", sc.site.Name).Str("file", file.Name).Int("epoch", file.Epoch).Msg("epoch stored")
	}

	return nil
}

// failures says what is wrong with each failed file that is still in the inbox.
func (sc *scan) failures(entries []inboxEntry) map[string]string {
	failures := map[string]string{}
	for _, entry := range entries {
		if failure := sc.known[entry.name].Failure; failure != "" {
			failures[entry.name] = failure
		}
	}
	return failures
}

func (d *Daemon) alertFailedFiles(ctx context.Context, site storage.Site, inbox alerts.Inbox) error {
	policy := d.service.Settings(site.Name).Policy()
	return d.notifier.revise(ctx, site, func(_ *store.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		return policy.InboxScanned(unresolved, inbox, d.service.Now()), nil
	})
}
