package analysis

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
)

// LoadFiles makes one epoch of files that have been read. Their observations are adjusted together and
// free, so that their fixed points are tested too. Adjusted coordinates must come alone. progress may be nil.
func LoadFiles(files []*formats.File, reading config.Reading, progress func(share float64)) (*Loaded, error) {
	loaded := &Loaded{Epoch: files[0].Epoch, File: files[0]}
	if loaded.Epoch != nil {
		return loaded, nil
	}

	if err := joinSurveys(files); err != nil {
		return nil, err
	}

	opts := freeAdjustment(reading)
	opts.Progress = progress
	if _, err := loaded.adjust(opts); err != nil {
		return nil, err
	}

	return loaded, nil
}

// Readjust repeats the adjustment of [LoadFiles] for its residuals, and spares the work for Q.
func Readjust(files []*formats.File, reading config.Reading) (*epochs.Survey, *adjust.Result, error) {
	if len(files) == 0 || slices.ContainsFunc(files, func(f *formats.File) bool { return f.Survey == nil }) {
		return nil, nil, fault.Invalidf("its source holds only the result of their adjustment")
	}

	if err := joinSurveys(files); err != nil {
		return nil, nil, err
	}

	opts := freeAdjustment(reading)
	opts.SkipCofactors = true
	result, err := fault.Compute(func() (*adjust.Result, error) { return adjust.Adjust(files[0].Survey, opts) })
	return files[0].Survey, result, err
}

// joinSurveys gives the first file the observations of the others.
func joinSurveys(files []*formats.File) error {
	first := files[0]
	for _, other := range files[1:] {
		merged, err := fault.Compute(func() (*epochs.Survey, error) { return accuracy.Merge(first.Survey, other.Survey) })
		if err != nil {
			return err
		}

		first.Survey = merged
		first.AddOffsets(other)
	}

	return nil
}

func freeAdjustment(reading config.Reading) adjust.Options {
	opts := reading.Adjustment()
	opts.Ties = adjust.TiesFree
	return opts
}
