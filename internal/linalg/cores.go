package linalg

import (
	"runtime"
	"sync/atomic"

	"deformation-monitor/internal/parallel"
)

// rowsPerWorker is the least work that repays starting a goroutine.
const rowsPerWorker = 256

// eachBand cuts [0, n) into bands of so many rows, and gives each to the next core that is free.
// The last band goes first, because in a triangle it is the largest.
func eachBand(n, rows int, work func(start, end int)) {
	bands := ceilDiv(n, rows)
	band := func(task int) {
		start := (bands - 1 - task) * rows
		work(start, min(start+rows, n))
	}

	if n >= rowsPerWorker {
		eachTask(bands, func() func(int) { return band })
		return
	}

	for task := range bands {
		band(task)
	}
}

// eachTask gives each of the tasks to the next core that is free. Every core gets its own worker from newWorker.
func eachTask(tasks int, newWorker func() func(task int)) {
	var taken atomic.Int64
	work := func() {
		do := newWorker()
		for task := taken.Add(1) - 1; task < int64(tasks); task = taken.Add(1) - 1 {
			do(int(task))
		}
	}

	if tasks == 1 {
		work()
		return
	}

	var workers parallel.Group
	for range min(runtime.GOMAXPROCS(0), tasks) {
		workers.Go(work)
	}
	workers.Wait()
}
