package service

import (
	"bytes"
	"context"
	"errors"

	"deformation-monitor/epochs"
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

	same, err := in.sameFigures(ctx, twin, a.epoch)
	if err != nil {
		return storage.Record{}, err
	}
	if !same {
		return storage.Record{}, storage.ErrNotFound
	}

	return twin, nil
}

// sameFigures reports whether a stored epoch has the points and cofactors of a new one. Another version or
// another processor gives other last bits, and may keep Q in another form, so the fingerprint does not settle it.
func (in *intake) sameFigures(ctx context.Context, stored storage.Record, e *epochs.Epoch) (bool, error) {
	if stored.PointCount != len(e.Points) {
		return false, nil
	}
	if bytes.Equal(stored.Fingerprint, storage.Fingerprint(e)) {
		return true, nil
	}

	points, err := in.tx.Points(ctx, stored)
	if err != nil || !analysis.SamePoints(points, e.Points) {
		return false, err
	}

	whole, err := in.tx.Load(ctx, stored)
	if err != nil {
		return false, err
	}
	return analysis.SameCofactors(whole.Q, e.Q), nil
}
