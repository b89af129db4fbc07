package service

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// Ref names a stored epoch in results.
func Ref(r storage.Record) report.EpochRef {
	return report.EpochRef{Number: r.Number, Time: r.Header.Time, Source: r.SourceName, SHA256: hex.EncodeToString(r.SourceSHA256)}
}

func describe(r storage.Record, baselineID int64) report.Epoch {
	e := &r.Header
	return report.Epoch{
		EpochRef: Ref(r), Description: e.Description, Points: r.PointCount, Axes: e.Axes.String(), Free: e.Free.Names(),
		M0: e.M0, M0Apriori: e.M0Apriori, DOF: e.DOF, Quality: e.Quality,
		Baseline: r.ID == baselineID, Excluded: r.Excluded, ExclusionNote: r.ExclusionNote,
		Format: r.SourceFormat, TimeSource: r.TimeSource, ProgramVersion: r.ProgramVersion, ImportedAt: r.ImportedAt,
		Caveats: report.NewCaveats(e.Noted()...),
	}
}

// baselineID is zero for a site with no epoch in use.
func baselineID(ctx context.Context, db *store.Store, site storage.Site) (int64, error) {
	record, err := db.Baseline(ctx, site)
	if errors.Is(err, storage.ErrNotFound) {
		return 0, nil
	}
	return record.ID, err
}

// Epochs lists a site's epochs in time order.
func (s *Service) Epochs(ctx context.Context, siteName string, page storage.Page) (*report.Epochs, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	records, err := s.store.Epochs(ctx, site.ID, page)
	if err != nil {
		return nil, err
	}

	base, err := baselineID(ctx, s.store, site)
	if err != nil {
		return nil, err
	}

	list := &report.Epochs{Site: siteName, Epochs: make([]report.Epoch, len(records))}
	for i := range records {
		list.Epochs[i] = describe(records[i], base)
	}

	list.Total, _, err = s.store.CountEpochs(ctx, site.ID)
	return list, err
}

func (s *Service) siteAndEpoch(ctx context.Context, siteName, epoch string) (storage.Site, storage.Record, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return site, storage.Record{}, err
	}
	record, err := s.selectEpoch(ctx, site, epoch, latest)
	return site, record, err
}

// Epoch describes one epoch, named by its number, its time, "baseline" or "latest".
func (s *Service) Epoch(ctx context.Context, siteName, epoch string) (*report.Epoch, error) {
	site, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}
	base, err := baselineID(ctx, s.store, site)
	return new(describe(record, base)), err
}

// Points returns an epoch's points, without their errors.
func (s *Service) Points(ctx context.Context, siteName, epoch string) ([]epochs.Point, error) {
	_, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}
	return s.store.Points(ctx, record)
}

// Exclude leaves an epoch out of all results. If it was the baseline, the earliest epoch left takes its place.
func (s *Service) Exclude(ctx context.Context, siteName, epoch, note string) (*report.Epoch, error) {
	return s.amend(ctx, siteName, epoch, func(tx *store.Store, site storage.Site, record storage.Record) error {
		return exclude(ctx, tx, site, record, note)
	})
}

func exclude(ctx context.Context, tx *store.Store, site storage.Site, record storage.Record, note string) error {
	if site.BaselineID == record.ID {
		if err := tx.SetBaseline(ctx, site.ID, 0); err != nil {
			return err
		}
	}
	return tx.SetExcluded(ctx, record.ID, true, note)
}

// Include takes an excluded epoch back in.
func (s *Service) Include(ctx context.Context, siteName, epoch string) (*report.Epoch, error) {
	return s.amend(ctx, siteName, epoch, func(tx *store.Store, site storage.Site, record storage.Record) error {
		same, err := tx.EpochsAt(ctx, site.ID, record.Header.Time)
		if err != nil {
			return err
		}
		if !same[0].Excluded && same[0].ID != record.ID {
			return fault.Conflictf("epoch %d has the same time as epoch %d: exclude it first", same[0].Number, record.Number)
		}
		return tx.SetExcluded(ctx, record.ID, false, "")
	})
}

// SetBaseline makes an epoch the one that displacements and alerts start from.
func (s *Service) SetBaseline(ctx context.Context, siteName, epoch string) (*report.Epoch, error) {
	return s.amend(ctx, siteName, epoch, func(tx *store.Store, site storage.Site, record storage.Record) error {
		if record.Excluded {
			return fault.Conflictf("epoch %d is excluded: include it first", record.Number)
		}
		return tx.SetBaseline(ctx, site.ID, record.ID)
	})
}

// amend changes an epoch's standing, and has the site's alerts judged again.
func (s *Service) amend(ctx context.Context, siteName, epoch string, change func(*store.Store, storage.Site, storage.Record) error) (*report.Epoch, error) {
	_, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}

	var before int64
	err = s.store.WithSite(ctx, siteName, func(tx *store.Store, site storage.Site) error {
		record, err = tx.EpochByNumber(ctx, site.ID, record.Number)
		if err != nil {
			return err
		}

		before, err = baselineID(ctx, tx, site)
		if err != nil {
			return err
		}

		if err := change(tx, site, record); err != nil {
			return err
		}

		return tx.JudgeLatestAgain(ctx, site.ID)
	})
	if err != nil {
		return nil, err
	}

	amended, err := s.Epoch(ctx, siteName, fmt.Sprint(record.Number))
	if err == nil && amended.Excluded && before == record.ID {
		amended.Note(epochs.Remarkf("baseline-changed",
			"This was the baseline. Displacements now start from the earliest epoch left."))
	}

	return amended, err
}
