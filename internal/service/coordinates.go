package service

import (
	"context"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// Coordinates is InDatum for a stored epoch, by default the latest. The
// automatic datum is that of the points that were stable since the baseline.
func (s *Service) Coordinates(ctx context.Context, siteName, epoch string, choice config.Choice) (*report.Coordinates, error) {
	stored, err := s.loadInDatum(ctx, siteName, epoch, choice, nil)
	if err != nil {
		return nil, err
	}

	c, err := analysis.Coordinates(stored.Epoch, stored.Options, stored.Stable)
	if err != nil {
		return nil, err
	}

	c.Site = siteName
	c.Epoch = &stored.Ref
	return c, nil
}

// storedEpoch is a stored epoch with the datum that was chosen for it.
type storedEpoch struct {
	Epoch   *epochs.Epoch
	Ref     report.EpochRef
	Options compare.Options
	// Stable names the points of the automatic datum.
	Stable []string
}

// loadInDatum reads as much of an epoch's Q as the datum and the other named points need.
func (s *Service) loadInDatum(ctx context.Context, siteName, epoch string, choice config.Choice, others []string) (*storedEpoch, error) {
	site, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}

	stored := &storedEpoch{Ref: Ref(record)}
	settings := s.Settings(siteName)
	stored.Options, err = settings.Options(choice.Over(settings.Choice).OrAll())
	if err != nil {
		return nil, fault.Invalid(err)
	}

	if stored.Options.Datum == compare.Auto {
		stored.Stable, err = s.stableAt(ctx, site, record, stored.Options)
		if err != nil {
			return nil, err
		}
	}

	if isLight(stored.Options) {
		stored.Epoch, err = s.store.LoadColumns(ctx, record, slices.Concat(others, stored.Options.Fixed))
	} else {
		stored.Epoch, err = s.loadWhole(ctx, record)
	}

	return stored, err
}

func (s *Service) stableAt(ctx context.Context, site storage.Site, record storage.Record, opts compare.Options) ([]string, error) {
	other, err := s.selectEpoch(ctx, site, "", baseline)
	if err == nil && other.ID == record.ID {
		other, err = s.selectEpoch(ctx, site, "", latest)
	}
	if err != nil || other.ID == record.ID {
		return nil, err
	}

	st := &stretch{site: site, first: other, last: record, opts: opts}
	if other.Header.Time.After(record.Header.Time) {
		st.first, st.last = record, other
	}
	if err := s.addRecord(ctx, st); err != nil {
		return nil, err
	}

	result, err := s.compare(ctx, st.first, st.last, st.opts)
	if err != nil {
		return nil, err
	}

	return result.Datum.Fixed, nil
}

// Precision gives a quantity's value and mean error in a stored epoch, by default the latest.
func (s *Service) Precision(ctx context.Context, siteName, epoch string, d analysis.Derived, choice config.Choice) (*report.Precision, error) {
	stored, err := s.loadInDatum(ctx, siteName, epoch, choice, d.Points)
	if err != nil {
		return nil, err
	}

	p, err := analysis.Precision(stored.Epoch, stored.Ref, d, stored.Options, stored.Stable)
	if err != nil {
		return nil, err
	}

	p.Site = siteName
	return p, nil
}

func (s *Service) loadWhole(ctx context.Context, record storage.Record) (*epochs.Epoch, error) {
	leave, err := s.gate.Enter(ctx, sizeOf(record).loaded())
	if err != nil {
		return nil, err
	}
	defer leave()

	return s.store.Load(ctx, record)
}
