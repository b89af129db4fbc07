package service

import (
	"context"
	"encoding/hex"
	"errors"

	"deformation-monitor/epochs"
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

	if err := s.addAmendments(ctx, site, list.Epochs); err != nil {
		return nil, err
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
	if err != nil {
		return nil, err
	}

	described := []report.Epoch{describe(record, base)}
	err = s.addAmendments(ctx, site, described)
	return &described[0], err
}

// Points returns an epoch's points, without their errors.
func (s *Service) Points(ctx context.Context, siteName, epoch string) ([]epochs.Point, error) {
	_, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}
	return s.store.Points(ctx, record)
}
