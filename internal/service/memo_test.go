package service

import "testing"

func TestMemoDropsWhatWasUnusedForLongest(t *testing.T) {
	const size = 10_000
	m := newMemo(3 * (size + entryOverhead))
	for n := range byte(3) {
		m.add(cacheKey{n}, n, size)
	}

	m.get(cacheKey{0})
	m.add(cacheKey{3}, byte(3), size)
	m.add(cacheKey{4}, byte(4), 2*size)

	for n, want := range []bool{true, false, true, true, false} {
		if value, found := m.get(cacheKey{byte(n)}); found != want || (found && value != byte(n)) {
			t.Errorf("entry %d is %v, want it kept: %t", n, value, want)
		}
	}
	if m.used != m.capacity {
		t.Errorf("%d bytes of %d are in use", m.used, m.capacity)
	}
}
