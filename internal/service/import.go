package service

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// ImportOptions add to a site's own settings.
type ImportOptions struct {
	// Time is when the one file was measured, in any usual spelling. It overrides the file's own.
	Time string
	// Replace excludes an epoch of the same time or from the same file, and stores this one instead.
	Replace bool
	// Reason is recorded with an epoch that is replaced.
	Reason Reason
	// MustBelong refuses a survey that shares no point with the site. Otherwise it is stored, with a doubt.
	MustBelong bool
	Reading    config.Reading
	// Progress hears how far each adjustment is. It may be nil.
	Progress func(share float64)
	// Simulated marks the epochs of the demonstration.
	Simulated bool
}

// SimulatedNote is the warning for whoever gives a simulated site real work.
const SimulatedNote = "Site %s was made by monitor demo, so its alerts are sent to nobody. Give real surveys a site of another name."

// storedSettings are kept with each epoch.
type storedSettings struct {
	config.Reading
	Simulated bool `json:"simulated,omitempty"`
}

// arrival is an epoch ready to be stored.
type arrival struct {
	epoch *epochs.Epoch
	draft storage.Record
	files analysis.Source
	// undated is why it has no time. That matters only if it is new.
	undated error
	// reason and mustBelong are as in ImportOptions.
	reason     Reason
	mustBelong bool
}

// Import stores the sources as epochs of a site, which is made if it is new.
// All of them are stored, or none. A file that the site has already is passed over.
func (s *Service) Import(ctx context.Context, siteName string, sources []analysis.Source, opts ImportOptions) (*report.Import, error) {
	if opts.Time != "" && len(sources) > 1 {
		return nil, fault.Invalidf("one time cannot serve %d files: import them one by one, or put a date in each name", len(sources))
	}

	arrivals := make([]*arrival, len(sources))
	for i, source := range sources {
		var err error
		arrivals[i], err = s.prepare(ctx, siteName, source, opts)
		if err != nil {
			return nil, err
		}
	}

	slices.SortStableFunc(arrivals, func(a, b *arrival) int { return a.epoch.Time.Compare(b.epoch.Time) })
	return s.importing(ctx, siteName, func(in *intake) error {
		for _, a := range arrivals {
			if _, err := in.add(ctx, a, opts.Replace); err != nil {
				return err
			}
		}
		return nil
	})
}

// prepare reads and adjusts a source, outside any transaction.
func (s *Service) prepare(ctx context.Context, siteName string, source analysis.Source, opts ImportOptions) (*arrival, error) {
	reading := opts.Reading.Over(s.Settings(siteName).Reading)
	reading.RejectOutliers = cmp.Or(reading.RejectOutliers, new(true))

	leave, err := s.gate.EnterFirst(ctx)
	if err != nil {
		return nil, err
	}
	defer leave()

	loaded, err := source.Load(reading, opts.Progress)
	if err != nil {
		return nil, err
	}

	a := &arrival{epoch: loaded.Epoch, files: slices.Clone(source), reason: opts.Reason, mustBelong: opts.MustBelong}
	for i := range a.files {
		a.files[i].Name = filepath.Base(a.files[i].Name)
	}

	a.draft.Origin = storage.Origin{
		SourceName: a.files[0].Name, SourceSHA256: source.Sum(), SourceFormat: loaded.File.Format,
		TimeSource: loaded.File.TimeSource, ProgramVersion: s.version, ImportedAt: s.Now(),
	}

	a.draft.Settings, err = json.Marshal(storedSettings{reading, opts.Simulated})
	if err != nil {
		return nil, err
	}

	if opts.Time != "" {
		dates, _ := reading.Dates() // Load has validated them.
		a.epoch.Time, err = dates.Parse(opts.Time)
		if err != nil {
			return nil, fault.Invalid(err)
		}
		a.draft.TimeSource = "the user"
	}

	a.epoch.Time = a.epoch.Time.Truncate(time.Microsecond)
	if a.epoch.Time.IsZero() {
		cause := cmp.Or(loaded.File.TimeError, errors.New("it has no time: give one with --time, or put a date such as 2025-06-30 in its name"))
		a.undated = fault.Invalidf("%s: %w", source.Name(), cause)
	}

	return a, nil
}

// ImportFromInbox stores a file's epoch, and the record that the file was read, in one transaction.
// A file that was rewritten with other figures for the same time replaces the epoch that it made before.
func (s *Service) ImportFromInbox(ctx context.Context, siteName string, source analysis.Source, file storage.InboxFile) (*report.Import, error) {
	rewritten := Reason{By: "the inbox", Note: file.Name + " was rewritten with other figures"}
	a, err := s.prepare(ctx, siteName, source, ImportOptions{Reason: rewritten})
	if err != nil {
		return nil, err
	}

	return s.importing(ctx, siteName, func(in *intake) error {
		replace, err := in.corrects(ctx, a, file.Epoch)
		if err != nil {
			return err
		}

		record, err := in.add(ctx, a, replace)
		if err != nil {
			return err
		}

		file.Epoch = record.Number
		return in.tx.SaveInboxFile(ctx, in.site.ID, file)
	})
}
