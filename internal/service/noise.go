package service

import (
	"context"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/stransform"
)

const (
	// recordEpochs is from how many epochs on a site's noise is taken from its record, unless the user says otherwise.
	recordEpochs = 20
	// noiseEpochs is from how many the noise is learned, so that its cost does not grow with the record.
	// They fix a standard deviation to about a tenth. A large network makes do with recordEpochs.
	noiseEpochs = 64
	// leastNoiseEpochs give the first second difference, which must wait for one more epoch.
	leastNoiseEpochs = 4
)

// recordNoise is what the epochs around one show of each point's noise.
type recordNoise struct {
	// Epochs is how many they were. It is zero if the stated precision is to be used.
	Epochs int
	Excess map[string]stransform.Block
	// Untidy says that the site's single readings cannot be believed.
	Untidy bool
	// Wildest is the largest wild reading among those epochs, in metres.
	Wildest float64
}

// addNoise makes the errors of a stretch those that the site's record shows.
func (s *Service) addNoise(ctx context.Context, st *stretch) (err error) {
	st.noise, err = s.noise(ctx, st)
	st.opts.Noise = st.noise.Excess
	return err
}

// noise returns the noise for a stretch, in the axes of its first epoch.
func (s *Service) noise(ctx context.Context, st *stretch) (recordNoise, error) {
	if st.choice.NamesStatedNoise() {
		return recordNoise{}, nil
	}

	count := noiseEpochs
	if st.last.PointCount >= largeNetwork {
		count = recordEpochs
	}

	numbers, err := s.store.EpochsAround(ctx, st.site.ID, st.last.Header.Time, count)
	if err != nil {
		return recordNoise{}, err
	}

	asked := strings.EqualFold(st.choice.Variance, config.RecordVariance)
	if len(numbers) < leastNoiseEpochs || (!asked && len(numbers) < recordEpochs) {
		return recordNoise{}, nil
	}

	// A point's own noise is the same in every datum, so one answer serves them all.
	opts := compare.Options{Datum: compare.All, Ignore: st.opts.Ignore, Free: st.opts.Free, Rezero: st.opts.Rezero}
	if st.opts.Datum == compare.Given {
		opts.Datum = compare.Given
	}

	return shared(ctx, s, st.first, st.last, []any{"noise", opts, numbers}, func(i analysis.Interval) (recordNoise, error) {
		// The last epoch is the origin, since it has every point that is asked about.
		origin, err := compare.Lay(i.New, i.Old, opts, nil)
		if err != nil {
			return recordNoise{}, nil //nolint:nilerr // The comparison itself will say what is wrong.
		}
		return s.learnNoise(context.WithoutCancel(ctx), st.site.ID, numbers, origin, opts)
	})
}

func (s *Service) learnNoise(ctx context.Context, siteID int64, numbers []int, origin *epochs.Epoch, opts compare.Options) (noise recordNoise, err error) {
	var monitor kinematic.Monitor
	zeros := map[string]compare.Reading{}

	for _, number := range numbers {
		record, err := s.store.EpochByNumber(ctx, siteID, number)
		if err != nil {
			return noise, err
		}

		e, err := s.store.Load(ctx, record)
		if err != nil {
			return noise, err
		}

		readings, err := fault.Compute(func() ([]compare.Reading, error) { return compare.Track(origin, e, opts, nil) })
		if err != nil {
			continue
		}

		monitor.Update(kinematic.Observed{Time: e.Time, Shifts: shiftsFrom(zeros, readings)})
		noise.Epochs++
	}

	noise.Excess = monitor.Excess(opts.Datum == compare.Given)
	noise.Untidy = monitor.Untidy()
	noise.Wildest = monitor.Wildest
	return noise, nil
}

// shiftsFrom counts each point's reading from its first, which it adds to zeros.
func shiftsFrom(zeros map[string]compare.Reading, readings []compare.Reading) (shifts []kinematic.Shift) {
	for _, r := range readings {
		zero, known := zeros[r.Point.ID]
		if !known {
			zeros[r.Point.ID] = r
			continue
		}

		shift := kinematic.Shift{Point: r.Point, Zero: zero.Time, Covariance: r.Own, ZeroCovariance: zero.Own}
		for axis := range shift.Value {
			shift.Value[axis] = r.Shift[axis] - zero.Shift[axis]
		}
		shifts = append(shifts, shift)
	}
	return shifts
}
