package service

import (
	"context"
	"time"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// Loads describes each of a site's loads.
func (s *Service) Loads(ctx context.Context, siteName string) (*report.Loads, error) {
	loads, err := s.siteLoads(ctx, siteName)
	if err != nil {
		return nil, err
	}

	list := &report.Loads{Site: siteName, Loads: make([]report.Load, len(loads))}
	for i, load := range loads {
		list.Loads[i], err = describeLoad(ctx, s.store, load)
		if err != nil {
			return nil, err
		}
	}

	return list, nil
}

// LoadSeries lists the readings of one load.
func (s *Service) LoadSeries(ctx context.Context, siteName, loadName string, page storage.Page) (*report.LoadSeries, error) {
	loads, err := s.siteLoads(ctx, siteName)
	if err != nil {
		return nil, err
	}

	load, err := loads.Get(loadName)
	if err != nil {
		return nil, err
	}

	readings, err := s.store.LoadReadings(ctx, load.ID, time.Time{}, time.Time{}, page)
	if err != nil {
		return nil, err
	}

	series := &report.LoadSeries{Site: siteName, Readings: make([]report.LoadReading, len(readings))}
	for i, reading := range readings {
		series.Readings[i] = report.LoadReading(reading)
	}

	series.Load, err = describeLoad(ctx, s.store, load)
	return series, err
}

func (s *Service) siteLoads(ctx context.Context, siteName string) (store.Loads, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}
	return s.store.Loads(ctx, site.ID)
}

func describeLoad(ctx context.Context, db *store.Store, load store.Load) (report.Load, error) {
	summary, err := db.SummariseLoad(ctx, load.ID)
	return report.Load{
		Name: load.Name, Unit: load.Unit, Readings: summary.Readings, First: summary.First, Last: summary.Last,
		Lowest: summary.Lowest, Highest: summary.Highest, Latest: summary.Latest,
	}, err
}
