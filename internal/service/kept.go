package service

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"

	"deformation-monitor/storage"
)

func loadInterval(ctx context.Context, store *storage.Store, first, last storage.Record) (i Interval, err error) {
	if i.Old, err = store.Load(ctx, first); err != nil {
		return i, err
	}
	i.New, err = store.Load(ctx, last)
	return i, err
}

// keep returns a result that needs the whole of two epochs: from the database
// if it was computed before, else by computing and storing it. Epochs never
// change, so only the question and the program's version make it stale.
func keep[T any](ctx context.Context, s *Service, first, last storage.Record, question any, compute func(Interval) (T, error)) (result T, err error) {
	asked, err := json.Marshal([]any{s.version, first.ID, first.Fingerprint, last.ID, last.Fingerprint, question})
	if err != nil {
		return result, err
	}
	key := sha256.Sum256(asked)
	// Others may be waiting for the same result, so one caller's leaving does not stop it.
	shared := context.WithoutCancel(ctx)
	produce := func() ([]byte, error) {
		interval, err := loadInterval(shared, s.store, first, last)
		if err != nil {
			return nil, err
		}
		computed, err := guarded(func() (T, error) { return compute(interval) })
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
