package service

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// memo keeps in memory what can never change: the figures of epochs, and results that follow from them.
// When it is full, what has been unused for longest goes. All who ask share a value, so nobody may change one.
type memo struct {
	capacity memory.Bytes

	mu      sync.Mutex
	used    memory.Bytes
	entries *simplelru.LRU[cacheKey, memoEntry]
}

type memoEntry struct {
	value any
	size  memory.Bytes
}

// entryOverhead is about what an entry costs beside its value.
const entryOverhead memory.Bytes = 500

func newMemo(capacity memory.Bytes) *memo {
	m := &memo{capacity: capacity}
	evicted := func(_ cacheKey, entry memoEntry) { m.used -= entry.size }
	m.entries, _ = simplelru.NewLRU(math.MaxInt, evicted) // Only a size below one fails.
	return m
}

// takes reports whether a value of that size is kept. Two epochs and their results must fit together.
func (m *memo) takes(size memory.Bytes) bool { return size <= m.capacity/3 }

func (m *memo) get(key cacheKey) (any, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()

	entry, found := m.entries.Get(key)
	return entry.value, found
}

func (m *memo) add(key cacheKey, value any, size memory.Bytes) {
	m.mu.Lock()
	defer m.mu.Unlock()

	if !m.takes(size) || m.entries.Contains(key) {
		return
	}

	m.entries.Add(key, memoEntry{value, size + entryOverhead})
	m.used += size + entryOverhead
	for m.used > m.capacity {
		m.entries.RemoveOldest()
	}
}

// smallEpoch is the size up to which reading all of an epoch takes hardly longer than reading a few of its columns.
// It is that of 500 plane points.
const smallEpoch memory.Bytes = 4.2e6

// epochMemory estimates the size of an epoch that is read whole.
func epochMemory(r storage.Record) memory.Bytes {
	return sizeOf(r).loaded() + memory.Points(r.PointCount)
}

// The fingerprint guards against a database that was replaced under a running server.
func epochKey(r storage.Record) cacheKey {
	return sha256.Sum256(fmt.Appendf(nil, "epoch %d %x", r.ID, r.Fingerprint))
}

// recall returns the whole epoch if it is in memory, and otherwise nil.
func (s *Service) recall(r storage.Record) *epochs.Epoch {
	value, found := s.memo.get(epochKey(r))
	if !found {
		return nil
	}

	// The header is the caller's, since some lists of records leave out the quality.
	kept := value.(epochs.Epoch)
	e := r.Header
	e.Points = kept.Points
	e.Q = kept.Q
	return &e
}

// LoadShared returns a whole epoch that is likely to be wanted again, such as a baseline. Its points and Q must not be changed.
func (s *Service) LoadShared(ctx context.Context, from *store.Store, r storage.Record) (*epochs.Epoch, error) {
	if e := s.recall(r); e != nil {
		return e, nil
	}

	e, err := from.Load(ctx, r)
	if err != nil {
		return nil, err
	}

	s.memo.add(epochKey(r), epochs.Epoch{Points: e.Points, Q: e.Q}, epochMemory(r))
	return e, nil
}

// loadForSwitch returns an epoch with at least the columns of the fixed points.
func (s *Service) loadForSwitch(ctx context.Context, r storage.Record, fixed []string) (*epochs.Epoch, error) {
	if size := epochMemory(r); (r.Sparse() || size <= smallEpoch) && s.memo.takes(size) {
		return s.LoadShared(ctx, s.store, r)
	}
	if e := s.recall(r); e != nil {
		return e, nil
	}

	return s.store.LoadColumns(ctx, r, fixed)
}
