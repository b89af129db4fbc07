package analysis

import (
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

	for _, other := range files[1:] {
		merged, err := fault.Compute(func() (*epochs.Survey, error) { return accuracy.Merge(loaded.File.Survey, other.Survey) })
		if err != nil {
			return nil, err
		}
		loaded.File.Survey = merged
		loaded.File.AddOffsets(other)
	}

	opts := reading.Adjustment()
	opts.Ties = adjust.TiesFree
	opts.Progress = progress
	if _, err := loaded.adjust(opts); err != nil {
		return nil, err
	}

	return loaded, nil
}
