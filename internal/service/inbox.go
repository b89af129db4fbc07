package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

const (
	// longestWait is how long a scan waits for files to settle, rather than leave them for later.
	longestWait = 2 * time.Second
	// serverGrace is a server's grace. A user's pass has none, and says what it finds.
	serverGrace = 5 * time.Second
	// quarantine is how long a file is left alone after it has cut its import short mostAttempts times.
	quarantine = time.Hour
)

// scan is one reading of a site's inbox.
type scan struct {
	*Service
	site     storage.Site
	settings config.Site
	// grace is how long a file that makes no sense is given to be completed.
	grace time.Duration
	// circumstances changes with whatever could make a failed file acceptable.
	circumstances string
	seen          map[string]storage.InboxFile
	pass          *report.SitePass
}

// scanInbox imports the new and changed files of a site's inbox, and keeps an
// alert open for each that cannot be read. It never moves or deletes a file.
func (s *Service) scanInbox(ctx context.Context, site storage.Site, byUser bool, pass *report.SitePass) error {
	sc := &scan{Service: s, site: site, settings: s.Settings(site.Name), pass: pass}
	started := s.now()
	if !byUser {
		sc.grace = serverGrace
	}

	if err := sc.recall(ctx); err != nil {
		return err
	}

	entries, unreadable := listInbox(sc.settings.Inbox)
	if err := sc.importNew(ctx, entries); err != nil {
		return err
	}
	if err := s.alertFailures(ctx, site, sc.failures(entries, unreadable), unreadable == nil); err != nil || pass.Waiting > 0 {
		return err
	}

	return s.store.MarkScanned(ctx, site.ID, started)
}

func (sc *scan) recall(ctx context.Context) error {
	// Excluding an epoch may free its time for a file that was refused.
	_, excluded, err := sc.store.CountEpochs(ctx, sc.site.ID)
	if err != nil {
		return err
	}

	sc.circumstances = digest(sc.version, sc.settings.Reading, excluded)
	files, err := sc.store.InboxFiles(ctx, sc.site.ID)
	sc.seen = make(map[string]storage.InboxFile, len(files))
	for _, file := range files {
		sc.seen[file.Name] = file
	}

	return err
}

func (sc *scan) isNew(entry inboxEntry) bool {
	switch seen := sc.seen[entry.name]; {
	case seen.Failure == "" && seen.Attempts == 0:
		// A companion that is tidied away before its file must not replace the epoch with a poorer one.
		return entry.signature == "" || !strings.HasPrefix(seen.Signature, entry.signature)
	case seen.Signature != entry.signature+sc.circumstances:
		return true
	case seen.Attempts >= mostAttempts:
		return sc.now().Sub(seen.SeenAt) > quarantine
	default:
		return seen.Attempts > 0
	}
}

func (sc *scan) importNew(ctx context.Context, entries []inboxEntry) error {
	fresh := slices.DeleteFunc(slices.Clone(entries), func(e inboxEntry) bool { return !sc.isNew(e) })
	var wait time.Duration
	for _, entry := range fresh {
		if entry.age() < patience {
			wait = max(wait, time.Until(entry.modified.Add(sc.settings.SettleTime())))
		}
	}

	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(min(wait, longestWait)):
	}

	for _, entry := range fresh {
		if entry.beingWritten(sc.settings.SettleTime()) || entry.changed() {
			sc.pass.Waiting++
		} else if err := sc.importFile(ctx, entry); err != nil {
			return fmt.Errorf("%s: %w", entry.name, err)
		}
	}

	return nil
}

func (sc *scan) importFile(ctx context.Context, entry inboxEntry) error {
	before := sc.seen[entry.name]
	if err := sc.countAttempt(ctx, entry); err != nil {
		return err
	}

	file := storage.InboxFile{Name: entry.name, Signature: entry.signature, Epoch: before.Epoch, SeenAt: sc.now()}
	source, err := analysis.ReadSource(entry.paths[0])
	unfinished := entry.changed()
	if err == nil && !unfinished {
		source[0].Name = entry.name
		err = sc.importSource(ctx, source, file)
		if !fault.IsPermanent(err) {
			before.Name = entry.name
			sc.forgive(ctx, err, func(ctx context.Context) error { return sc.save(ctx, before) })
			return err
		}
		unfinished = entry.age() < sc.grace
	}

	if unfinished {
		sc.pass.Waiting++
		file.Signature = ""
		file.Failure = before.Failure
		return sc.save(ctx, file)
	}

	// Access may be mended without the file changing, so one that could not be opened is tried each time.
	file.Failure = err.Error()
	file.Signature = entry.signature + sc.circumstances
	if source == nil {
		file.Signature = ""
	}

	sc.pass.Failed++
	sc.log.Warn().Str("site", sc.site.Name).Msg(file.Failure)
	return sc.save(ctx, file)
}

// countAttempt leaves a trace before the work, so that a file which kills the
// process cannot do so at every start, and keep all the others out.
func (sc *scan) countAttempt(ctx context.Context, entry inboxEntry) error {
	file := sc.seen[entry.name]
	if file.Signature != entry.signature+sc.circumstances {
		file.Signature = entry.signature + sc.circumstances
		file.Attempts = 0
	}

	file.Name = entry.name
	file.SeenAt = sc.now()
	file.Attempts++
	if file.Attempts >= mostAttempts {
		file.Failure = entry.name + ": its import was cut short several times, perhaps for lack of memory, and is tried again each hour"
	}

	return sc.save(ctx, file)
}

func (sc *scan) save(ctx context.Context, file storage.InboxFile) error {
	sc.seen[file.Name] = file
	return sc.store.SaveInboxFile(ctx, sc.site.ID, file)
}

// importSource stores the epoch and the file's record together.
func (sc *scan) importSource(ctx context.Context, source analysis.Source, file storage.InboxFile) error {
	a, err := sc.prepare(ctx, sc.site.Name, source, ImportOptions{})
	if err != nil {
		return err
	}

	result, err := sc.importing(ctx, sc.site.Name, func(in *intake) error {
		replace, err := in.corrects(ctx, a, file.Epoch)
		if err != nil {
			return err
		}

		record, err := in.add(ctx, a, replace)
		if err != nil {
			return err
		}

		file.Epoch = record.Number
		return in.tx.SaveInboxFile(ctx, sc.site.ID, file)
	})
	if err != nil {
		return err
	}

	sc.seen[file.Name] = file
	for _, warning := range result.Warnings {
		sc.log.Warn().Str("site", sc.site.Name).Msg(warning)
	}

	if !result.Epochs[0].Duplicate {
		sc.pass.Imported++
		sc.log.Info().Str("site", sc.site.Name).Str("file", file.Name).Int("epoch", file.Epoch).Msg("epoch stored")
	}

	return nil
}

// corrects reports whether a rewritten file gives other figures, which no epoch
// in use has, for the time of the epoch that it made before.
func (in *intake) corrects(ctx context.Context, a *arrival, made int) (bool, error) {
	if made == 0 {
		return false, nil
	}

	earlier, err := in.tx.EpochByNumber(ctx, in.site.ID, made)
	if err != nil || earlier.Excluded || !earlier.Header.Time.Equal(a.epoch.Time) || bytes.Equal(earlier.Fingerprint, storage.Fingerprint(a.epoch)) {
		return false, err
	}

	twin, err := in.tx.EpochBySource(ctx, in.site.ID, a.draft.SourceSHA256)
	if errors.Is(err, storage.ErrNotFound) {
		return true, nil
	}

	return twin.Excluded, err
}

// wholeInbox stands for the folder itself in an alert.
const wholeInbox = "."

func (sc *scan) failures(entries []inboxEntry, unreadable error) (findings []alerts.Finding) {
	fail := func(file, message string) {
		findings = append(findings, alerts.Finding{
			Subject: alerts.Subject{Kind: alerts.Failed, File: file}, Level: sc.settings.Silence(), Message: strings.ToValidUTF8(message, "\uFFFD"),
		})
	}

	for _, entry := range entries {
		if failure := sc.seen[entry.name].Failure; failure != "" {
			fail(entry.name, fmt.Sprintf("A file in the inbox could not be imported: %s.", failure))
		}
	}

	if unreadable != nil {
		fail(wholeInbox, fmt.Sprintf("The inbox cannot be read: %v.", unreadable))
		sc.log.Warn().Str("site", sc.site.Name).Err(unreadable).Msg("the inbox cannot be read")
	}

	return findings
}

// alertFailures keeps an alert open until its file is mended or taken away.
// Unless the findings are complete, a file that they leave out is not known to be gone.
func (s *Service) alertFailures(ctx context.Context, site storage.Site, findings []alerts.Finding, complete bool) error {
	inScope := func(a alerts.Alert) bool {
		return a.File != "" && (complete || slices.ContainsFunc(findings, func(f alerts.Finding) bool { return f.Subject == a.Subject }))
	}
	return s.revise(ctx, site, func(_ *storage.Store, unresolved []alerts.Alert) ([]alerts.Change, error) {
		return s.reconcile(unresolved, inScope, findings...), nil
	})
}
