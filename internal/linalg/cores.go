package linalg

import (
	"runtime"
	"sync/atomic"

	"deformation-monitor/internal/parallel"
)

const (
	// panel is the least number of columns that is worth a core of its own in a sparse inverse.
	panel = 64
	// rowsPerWorker is the least work that repays starting a goroutine.
	rowsPerWorker = 256
)

// eachBand cuts [0, n) into bands of so many rows, and gives each to the next core that is free.
// The last band goes first, because in a triangle it is the largest.
func eachBand(n, rows int, work func(start, end int)) {
	var left atomic.Int64
	left.Store(int64(ceilDiv(n, rows)))
	takeBands := func() {
		for band := left.Add(-1); band >= 0; band = left.Add(-1) {
			start := int(band) * rows
			work(start, min(start+rows, n))
		}
	}

	if n < rowsPerWorker {
		takeBands()
		return
	}

	var workers parallel.Group
	for range min(runtime.GOMAXPROCS(0), n/rowsPerWorker+1) {
		workers.Go(takeBands)
	}

	workers.Wait()
}
