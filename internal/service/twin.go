package service

import (
	"context"
	"errors"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/storage"
)

// findTwin returns the epoch that was made from the same files, or storage.ErrNotFound.
//
// An epoch with the same main file may lack a companion that the user has named.
// Either it was imported without it, and is the one to replace, or the first release
// read the companion and did not keep it. In that case the results are the same.
func (in *intake) findTwin(ctx context.Context, a *arrival, replace bool) (storage.Record, error) {
	twin, err := in.tx.EpochBySource(ctx, in.site.ID, a.draft.SourceSHA256)
	bare := a.files.WithoutGiven()
	if !errors.Is(err, storage.ErrNotFound) || len(bare) == len(a.files) {
		return twin, err
	}

	twin, err = in.tx.EpochBySource(ctx, in.site.ID, bare.Sum())
	if err != nil || replace {
		return twin, err
	}

	stored, err := in.tx.Load(ctx, twin)
	if err != nil {
		return storage.Record{}, err
	}
	if !analysis.SameResult(stored, a.epoch) {
		return storage.Record{}, storage.ErrNotFound
	}

	return twin, nil
}
