package service

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/storage"
)

// A cacheKey names a result. Epochs never change, so only the question and the program's version make it stale.
type cacheKey [sha256.Size]byte

func (s *Service) cacheKey(first, last storage.Record, question any) (cacheKey, error) {
	asked, err := json.Marshal([]any{s.version, first.ID, first.Fingerprint, last.ID, last.Fingerprint, question})
	return sha256.Sum256(asked), err
}

// loadInterval reads two epochs whole.
func (s *Service) loadInterval(ctx context.Context, first, last storage.Record) (analysis.Interval, error) {
	before, err := s.LoadShared(ctx, s.store, first)
	if err != nil {
		return analysis.Interval{}, err
	}

	after, err := s.LoadShared(ctx, s.store, last)
	return analysis.Interval{Old: before, New: after}, err
}

// analyse returns what holds in every datum of two epochs.
func (s *Service) analyse(ctx context.Context, first, last storage.Record, opts compare.Options) (*compare.Analysis, error) {
	opts.Fixed = nil
	opts.Stable = nil
	if opts.Datum == compare.Fixed {
		opts.Datum = compare.All
	}

	return shared(ctx, s, first, last, []any{"analysis", opts}, func(i analysis.Interval) (*compare.Analysis, error) {
		result, err := compare.Compare(i.Old, i.New, opts)
		if err != nil {
			return nil, err
		}
		return result.Analysis, nil
	})
}

// shared is cached for a result that is asked for again and again. It also stays in memory, so nobody may change it.
func shared[T any](ctx context.Context, s *Service, first, last storage.Record, question any, compute func(analysis.Interval) (T, error)) (result T, err error) {
	key, err := s.cacheKey(first, last, question)
	if err != nil {
		return result, err
	}
	if value, found := s.memo.get(key); found {
		return value.(T), nil
	}

	encoded, err := s.keptOrComputed(ctx, key, first, last, func(i analysis.Interval) (any, error) { return compute(i) })
	if err != nil {
		return result, err
	}
	if err := json.Unmarshal(encoded, &result); err != nil {
		return result, err
	}

	s.memo.add(key, result, memory.Decoded(len(encoded)))
	return result, nil
}

// cached returns a result that needs the whole of two epochs: from the database
// if it was computed before, else by computing and storing it.
func cached[T any](ctx context.Context, s *Service, first, last storage.Record, question any, compute func(analysis.Interval) (T, error)) (result T, err error) {
	key, err := s.cacheKey(first, last, question)
	if err != nil {
		return result, err
	}

	encoded, err := s.keptOrComputed(ctx, key, first, last, func(i analysis.Interval) (any, error) { return compute(i) })
	if err != nil {
		return result, err
	}

	err = json.Unmarshal(encoded, &result)
	return result, err
}

// keptOrComputed returns a result of two whole epochs as JSON. If it has to compute that, it stores it.
func (s *Service) keptOrComputed(ctx context.Context, key cacheKey, first, last storage.Record, compute func(analysis.Interval) (any, error)) ([]byte, error) {
	kept, err := s.store.KeptResult(ctx, key[:])
	if !errors.Is(err, storage.ErrNotFound) {
		return kept, err
	}

	return s.once(ctx, key, ComparisonMemory(first, last), func(ctx context.Context) ([]byte, error) {
		interval, err := s.loadInterval(ctx, first, last)
		if err != nil {
			return nil, err
		}

		computed, err := fault.Compute(func() (any, error) { return compute(interval) })
		if err != nil {
			return nil, err
		}

		encoded, err := json.Marshal(computed)
		if err != nil {
			return nil, err
		}

		s.keep(ctx, key, encoded)
		return encoded, nil
	})
}

// keep stores a result even if its client has left. A computation cannot be interrupted, and so is at least not wasted.
func (s *Service) keep(ctx context.Context, key cacheKey, encoded []byte) {
	if err := s.store.KeepResult(context.WithoutCancel(ctx), key[:], encoded); err != nil {
		s.log.Warn().Err(err).Msg("a result could not be kept, and will be computed again")
	}
}

// once does heavy work when the gate lets it. All who ask for the same key meanwhile wait for the same work.
// The work has the context of the first of them. If that ends before the result is there, one of the others starts again.
func (s *Service) once(ctx context.Context, key cacheKey, need memory.Bytes, work func(context.Context) ([]byte, error)) ([]byte, error) {
	gated := func() (any, error) {
		leave, err := s.gate.Enter(ctx, need)
		if err != nil {
			return nil, errors.Join(err, abandoned(ctx))
		}
		defer leave()

		encoded, err := work(ctx)
		if err != nil {
			return nil, errors.Join(err, abandoned(ctx))
		}

		return encoded, nil
	}

	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case result := <-s.computing.DoChan(string(key[:]), gated):
			if !errors.Is(result.Err, errAbandoned) {
				encoded, _ := result.Val.([]byte)
				return encoded, result.Err
			}
		}
	}

	return nil, ctx.Err()
}

var errAbandoned = errors.New("the client that began the work has left")

func abandoned(ctx context.Context) error {
	if ctx.Err() != nil {
		return errAbandoned
	}
	return nil
}
