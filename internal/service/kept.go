package service

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/storage"
)

func loadInterval(ctx context.Context, store *storage.Store, first, last storage.Record) (i analysis.Interval, err error) {
	i.Old, err = store.Load(ctx, first)
	if err != nil {
		return i, err
	}
	i.New, err = store.Load(ctx, last)
	return i, err
}

// keptKey names a result. Epochs never change, so only the question and the program's version make it stale.
func (s *Service) keptKey(first, last storage.Record, question any) ([sha256.Size]byte, error) {
	asked, err := json.Marshal([]any{s.version, first.ID, first.Fingerprint, last.ID, last.Fingerprint, question})
	return sha256.Sum256(asked), err
}

// recentAnalysis is shared by all who ask for it, so nobody may change it.
type recentAnalysis struct {
	key [sha256.Size]byte
	*compare.Analysis
}

// analysis returns what holds in every datum of two epochs. Each new pair needs it, so the latest few stay in memory.
func (s *Service) analysis(ctx context.Context, first, last storage.Record, opts compare.Options) (*compare.Analysis, error) {
	opts.Fixed = nil
	if opts.Datum == compare.Fixed {
		opts.Datum = compare.All
	}

	question := []any{"analysis", opts}
	key, err := s.keptKey(first, last, question)
	if err != nil {
		return nil, err
	}

	slot := &s.analyses[int(key[0])%len(s.analyses)]
	if recent := slot.Load(); recent != nil && recent.key == key {
		return recent.Analysis, nil
	}

	whole, err := keep(ctx, s, first, last, question, func(i analysis.Interval) (*compare.Analysis, error) {
		result, err := compare.Compare(i.Old, i.New, opts)
		if err != nil {
			return nil, err
		}
		return result.Analysis, nil
	})
	if err == nil {
		slot.Store(&recentAnalysis{key, whole})
	}

	return whole, err
}

// keep returns a result that needs the whole of two epochs: from the database
// if it was computed before, else by computing and storing it.
func keep[T any](ctx context.Context, s *Service, first, last storage.Record, question any, compute func(analysis.Interval) (T, error)) (result T, err error) {
	key, err := s.keptKey(first, last, question)
	if err != nil {
		return result, err
	}

	// Others may be waiting for the same result, so one caller's leaving does not stop it.
	shared := context.WithoutCancel(ctx)
	produce := func() ([]byte, error) {
		interval, err := loadInterval(shared, s.store, first, last)
		if err != nil {
			return nil, err
		}

		computed, err := fault.Compute(func() (T, error) { return compute(interval) })
		if err != nil {
			return nil, err
		}

		encoded, err := json.Marshal(computed)
		if err != nil {
			return nil, err
		}

		if err := s.store.KeepResult(shared, key[:], encoded); err != nil {
			s.log.Warn().Err(err).Msg("a result could not be kept, and will be computed again")
		}

		return encoded, nil
	}

	encoded, err := s.store.KeptResult(ctx, key[:])
	if errors.Is(err, storage.ErrNotFound) {
		select {
		case <-ctx.Done():
			return result, ctx.Err()
		case done := <-s.sharing.DoChan(string(key[:]), func() (any, error) { return heavily(shared, s, produce) }):
			encoded, _ = done.Val.([]byte)
			err = done.Err
		}
	}

	if err != nil {
		return result, err
	}

	err = json.Unmarshal(encoded, &result)
	return result, err
}
