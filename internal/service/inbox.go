package service

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// scan is one reading of a site's inbox.
type scan struct {
	*Service
	site storage.Site
	dir  string
	// settings changes with whatever could make a failed file readable.
	settings string
	seen     map[string]storage.InboxFile
	pass     *report.SitePass
}

// scanInbox imports the new and changed files of a site's inbox, and keeps an
// alert open for each that cannot be read. It never moves or deletes a file.
func (s *Service) scanInbox(ctx context.Context, site storage.Site, pass *report.SitePass) error {
	settings, started := s.Settings(site.Name), s.now()
	reading, err := json.Marshal([]any{s.version, settings.Reading})
	if err != nil {
		return err
	}
	sc := &scan{Service: s, site: site, dir: settings.Inbox, settings: fmt.Sprintf(" %.8x", sha256.Sum256(reading)), pass: pass}
	if err := sc.recall(ctx); err != nil {
		return err
	}
	entries, unreadable := listInbox(sc.dir)
	if err := sc.importNew(ctx, entries); err != nil {
		return err
	}
	if err := sc.alertFailures(ctx, entries, unreadable); err != nil || pass.Waiting > 0 {
		return err
	}
	return s.store.MarkScanned(ctx, site.ID, started)
}

func (sc *scan) recall(ctx context.Context) error {
	files, err := sc.store.InboxFiles(ctx, sc.site.ID)
	sc.seen = make(map[string]storage.InboxFile, len(files))
	for _, file := range files {
		sc.seen[file.Name] = file
	}
	return err
}

func (sc *scan) isNew(entry inboxEntry) bool {
	seen := sc.seen[entry.name]
	if seen.Failure != "" {
		return seen.Signature != entry.signature+sc.settings
	}
	return seen.Signature != entry.signature
}

func (sc *scan) importNew(ctx context.Context, entries []inboxEntry) error {
	fresh := slices.DeleteFunc(slices.Clone(entries), func(e inboxEntry) bool { return !sc.isNew(e) })
	// Waiting a moment here spares a file that has just been finished a whole round of the schedule.
	var wait time.Duration
	for _, entry := range fresh {
		wait = max(wait, min(settleTime, settleTime-time.Since(entry.modified)))
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(wait):
	}
	for _, entry := range fresh {
		if err := sc.importFile(ctx, entry); err != nil {
			return err
		}
	}
	return nil
}

func (sc *scan) importFile(ctx context.Context, entry inboxEntry) error {
	if entry.beingWritten() {
		sc.pass.Waiting++
		return nil
	}
	source, err := ReadSource(entry.paths[0])
	if entry.changed() {
		sc.pass.Waiting++
		return nil
	}
	file := storage.InboxFile{Name: entry.name, Signature: entry.signature, Epoch: sc.seen[entry.name].Epoch}
	if err == nil {
		source[0].Name = entry.name
		err = sc.importSource(ctx, source, &file)
	}
	if isProblem(err) {
		// The share may be mended without the file changing, so a file that could not be opened is tried each time.
		if file.Failure, file.Signature = err.Error(), entry.signature+sc.settings; source == nil {
			file.Signature = ""
		}
		sc.pass.Failed++
		sc.log.Warn().Str("site", sc.site.Name).Msg(file.Failure)
		err = sc.store.SaveInboxFile(ctx, sc.site.ID, file, sc.now())
	}
	sc.seen[file.Name] = file
	return err
}

// importSource stores the epoch and the file's record together. A file that was
// rewritten with the same time replaces the epoch that it made before.
func (sc *scan) importSource(ctx context.Context, source Source, file *storage.InboxFile) error {
	a, err := sc.prepare(ctx, sc.site.Name, source, ImportOptions{})
	if err != nil {
		return err
	}
	result, err := sc.importing(ctx, sc.site.Name, func(in *intake) error {
		record, err := in.add(ctx, a, false)
		if errors.Is(err, ErrConflict) && file.Epoch != 0 {
			if earlier, lookup := in.tx.EpochByNumber(ctx, sc.site.ID, file.Epoch); lookup == nil && !earlier.Excluded && earlier.Header.Time.Equal(a.epoch.Time) {
				record, err = in.add(ctx, a, true)
			}
		}
		if err != nil {
			return err
		}
		file.Epoch = record.Number
		return in.tx.SaveInboxFile(ctx, sc.site.ID, *file, sc.now())
	})
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		sc.log.Warn().Str("site", sc.site.Name).Msg(warning)
	}
	if !result.Epochs[0].Duplicate {
		sc.pass.Imported++
		sc.log.Info().Str("site", sc.site.Name).Str("file", file.Name).Int("epoch", file.Epoch).Msg("epoch stored")
	}
	return nil
}

// wholeInbox stands for the folder itself in an alert.
const wholeInbox = "."

// alertFailures keeps an alert open until its file is mended or taken away.
func (sc *scan) alertFailures(ctx context.Context, entries []inboxEntry, unreadable error) error {
	var findings []alerts.Finding
	fail := func(file, message string) {
		findings = append(findings, alerts.Finding{Subject: alerts.Subject{Kind: alerts.Failed, File: file}, Level: alerts.Warning, Message: message})
	}
	for _, entry := range entries {
		if failure := sc.seen[entry.name].Failure; failure != "" {
			fail(entry.name, fmt.Sprintf("A file in the inbox could not be imported: %s.", strings.ToValidUTF8(failure, "\uFFFD")))
		}
	}
	if unreadable != nil {
		fail(wholeInbox, fmt.Sprintf("The inbox %s cannot be read: %v.", filepath.Base(sc.dir), unreadable))
		sc.log.Warn().Str("site", sc.site.Name).Err(unreadable).Msg("the inbox cannot be read")
	}
	return sc.settle(ctx, sc.site, func(a alerts.Alert) bool {
		// What lies in a folder that cannot be read is not known to be gone.
		return a.File != "" && (unreadable == nil || slices.ContainsFunc(findings, func(f alerts.Finding) bool { return f.Subject == a.Subject }))
	}, findings)
}
