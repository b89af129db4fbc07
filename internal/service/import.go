package service

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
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
	Reading config.Reading
	// Progress hears how far each adjustment is. It may be nil.
	Progress func(share float64)

	simulated bool
}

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
	loaded, err := urgently(ctx, s, func() (*analysis.Loaded, error) { return source.Load(reading, opts.Progress) })
	if err != nil {
		return nil, err
	}

	a := &arrival{epoch: loaded.Epoch, files: slices.Clone(source)}
	for i := range a.files {
		a.files[i].Name = filepath.Base(a.files[i].Name)
	}

	a.draft.Origin = storage.Origin{
		SourceName: a.files[0].Name, SourceSHA256: source.Sum(), SourceFormat: loaded.File.Format,
		TimeSource: loaded.File.TimeSource, ProgramVersion: s.version, ImportedAt: s.now(),
	}

	a.draft.Settings, err = json.Marshal(storedSettings{reading, opts.simulated})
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

// intake adds epochs to a site within one transaction.
type intake struct {
	tx     *storage.Store
	site   storage.Site
	now    time.Time
	result *report.Import
}

func (s *Service) importing(ctx context.Context, siteName string, work func(*intake) error) (*report.Import, error) {
	if err := config.ValidateSiteName(siteName); err != nil {
		return nil, fault.Invalid(err)
	}

	in := &intake{now: s.now(), result: &report.Import{Site: siteName, Epochs: []report.Imported{}, Warnings: []string{}}}
	err := s.store.Transact(ctx, func(tx *storage.Store) (err error) {
		if err := tx.AddSite(ctx, siteName, in.now); err != nil {
			return err
		}

		in.tx = tx
		in.site, err = tx.LockSite(ctx, siteName)
		if err != nil {
			return err
		}

		if err := work(in); err != nil {
			return err
		}

		if simulated, err := isSimulated(ctx, tx, in.site); err != nil {
			return err
		} else if simulated {
			in.warnf(simulatedNote, siteName)
		}

		return in.markBaseline(ctx)
	})
	if err != nil {
		return nil, err
	}

	return in.result, nil
}

func (in *intake) add(ctx context.Context, a *arrival, replace bool) (storage.Record, error) {
	name := a.draft.SourceName
	twin, err := in.tx.EpochBySource(ctx, in.site.ID, a.draft.SourceSHA256)
	switch {
	case errors.Is(err, storage.ErrNotFound):
	case err != nil:
		return twin, err
	case !replace:
		return in.passOver(a, twin), nil
	case a.undated != nil:
		a.epoch.Time = twin.Header.Time
		a.draft.TimeSource = twin.TimeSource
		a.undated = nil
	}

	if a.undated != nil {
		return twin, a.undated
	}

	same, err := in.tx.EpochsAt(ctx, in.site.ID, a.epoch.Time)
	if err != nil {
		return twin, err
	}

	if len(same) > 0 && !same[0].Excluded && !replace {
		if bytes.Equal(same[0].Fingerprint, storage.Fingerprint(a.epoch)) {
			return in.passOver(a, same[0]), nil
		}
		return twin, fault.Conflictf("%s: its time, %s, is already that of epoch %d (%s); give it its own time, or use --replace",
			name, report.When(a.epoch.Time), same[0].Number, same[0].SourceName)
	}

	return in.store(ctx, a, append(same, twin))
}

// store adds the epoch in place of those of the others that are in use.
func (in *intake) store(ctx context.Context, a *arrival, others []storage.Record) (record storage.Record, err error) {
	name := a.draft.SourceName
	wasBaseline := false
	replaced := int64(0)
	for _, other := range others {
		if other.ID == 0 || other.Excluded || other.ID == replaced {
			continue
		}

		if err := in.tx.SetExcluded(ctx, other.ID, true, "replaced by "+name); err != nil {
			return record, err
		}

		wasBaseline = wasBaseline || other.ID == in.site.BaselineID
		replaced = other.ID
		in.warnf("%s replaces epoch %d, which is now excluded.", name, other.Number)
	}

	files := make([]storage.File, len(a.files))
	for i, file := range a.files {
		files[i] = storage.File(file)
	}

	a.draft.SiteID = in.site.ID
	record, err = in.tx.AddEpoch(ctx, a.draft, a.epoch, files)
	if err != nil {
		return record, err
	}

	in.result.Epochs = append(in.result.Epochs, report.Imported{Epoch: describe(record, 0)})
	for _, warning := range a.epoch.Warnings {
		in.warnf("%s: %s", name, warning)
	}

	if a.epoch.Time.After(in.now.Add(24 * time.Hour)) {
		in.warnf("%s is dated %s, which is in the future.", name, report.When(a.epoch.Time))
	}
	if wasBaseline {
		err = in.setBaseline(ctx, record.ID)
	}
	if err == nil && replaced != 0 {
		err = in.tx.JudgeLatestAgain(ctx, in.site.ID)
	}

	return record, err
}

func (in *intake) setBaseline(ctx context.Context, epochID int64) error {
	in.site.BaselineID = epochID
	return in.tx.SetBaseline(ctx, in.site.ID, epochID)
}

func (in *intake) passOver(a *arrival, twin storage.Record) storage.Record {
	in.result.Epochs = append(in.result.Epochs, report.Imported{Epoch: describe(twin, 0), Duplicate: true})
	if twin.Excluded && !a.draft.Excluded {
		in.warnf("%s is epoch %d, which is excluded and stays so.", a.draft.SourceName, twin.Number)
	} else if a.undated == nil && !a.epoch.Time.Equal(twin.Header.Time) {
		in.warnf("%s has the same content as epoch %d of %s, so it is no new survey and was not stored. To change that epoch's time, use --replace.",
			a.draft.SourceName, twin.Number, report.When(twin.Header.Time))
	}
	return twin
}

func (in *intake) markBaseline(ctx context.Context) error {
	base, err := in.tx.Baseline(ctx, in.site)
	if errors.Is(err, storage.ErrNotFound) {
		return nil
	}
	for i := range in.result.Epochs {
		in.result.Epochs[i].Baseline = in.result.Epochs[i].Number == base.Number
	}
	return err
}

func (in *intake) warnf(format string, args ...any) {
	in.result.Warnings = append(in.result.Warnings, fmt.Sprintf(format, args...))
}
