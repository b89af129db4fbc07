package service

import (
	"context"
	"slices"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
)

// A table, a series, a report and an alert must all rest on the same points for the same two epochs.
// This file gives a query what the site's record knows about them.

const (
	// checkpoints is at how many epochs in between the record is sampled, where judging has left none.
	checkpoints = 4
	// largeNetwork is the number of points from which one comparison takes so long that one checkpoint must do.
	largeNetwork = 300
)

// addRecord adds to the stretch's options which points moved before its last epoch. If that epoch
// was judged from the same first epoch and in the same way, it takes the very datum of its alerts.
func (s *Service) addRecord(ctx context.Context, st *stretch) error {
	if st.opts.Datum == compare.Given {
		return nil
	}

	judged, err := s.store.JudgedAs(ctx, st.site.ID, st.last.Number)
	if err != nil {
		return err
	}

	settings := s.Settings(st.site.Name)
	if judged.Baseline != st.first.Number || judged.Settings != settings.JudgingDigest() {
		return s.sampleRecord(ctx, st)
	}

	own, _ := settings.Options(settings.Choice)
	if config.Digest(st.opts) == config.Digest(own) {
		st.opts.Stable = judged.Stable
	}

	// What moved against one reference says nothing to someone who names another.
	if slices.Equal(st.opts.Reference, own.Reference) {
		st.opts.Moved = judged.Moved
	}

	return nil
}

// sampleRecord finds the points that had moved at a few epochs in between, as surely as an alert would need.
func (s *Service) sampleRecord(ctx context.Context, st *stretch) error {
	if st.opts.Datum != compare.Auto {
		return nil
	}

	count := checkpoints
	if st.last.PointCount >= largeNetwork {
		count = 1
	}

	numbers, err := s.store.SampleEpochs(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time, count)
	if err != nil {
		return err
	}

	noise, err := s.noise(ctx, st)
	if err != nil {
		return err
	}

	opts := st.opts
	opts.Noise = noise.Excess
	opts.SearchAlpha = opts.Alpha
	opts.Alpha = min(opts.Alpha, s.Settings(st.site.Name).AlphaForAlerts())
	for _, number := range numbers {
		record, err := s.store.EpochByNumber(ctx, st.site.ID, number)
		if err != nil {
			return err
		}

		result, err := s.compare(ctx, st.first, record, opts)
		if fault.IsPermanent(err) {
			continue
		}
		if err != nil {
			return err
		}

		for _, d := range result.Points {
			if d.Significant && !d.NewSetUp && result.Analysis.Stability.Found && !slices.Contains(opts.Moved, d.Point.ID) {
				opts.Moved = append(opts.Moved, d.Point.ID)
			}
		}
	}

	st.opts.Moved = opts.Moved
	return nil
}
