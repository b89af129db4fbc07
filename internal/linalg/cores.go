package linalg

import (
	"runtime"

	"deformation-monitor/internal/parallel"
)

// rowsPerWorker is the least work that repays starting a goroutine.
const rowsPerWorker = 4 * panel

// inParallel splits the rows [start, end) among the cores. A row's work grows
// with its index, so early rows are not worth sharing.
func inParallel(start, end int, work func(from, to int)) {
	if start < rowsPerWorker {
		work(start, end)
		return
	}

	const leastStep = 4
	cores := runtime.GOMAXPROCS(0)
	step := max(leastStep, (end-start+cores-1)/cores)

	var workers parallel.Group
	for from := start; from < end; from += step {
		workers.Go(func() { work(from, min(from+step, end)) })
	}

	workers.Wait()
}

// eachPanel deals the panels of [0, n) to the cores in turn.
func eachPanel(n int, work func(start, end int)) {
	const rows = panel / 4
	count := min(runtime.GOMAXPROCS(0), n/rowsPerWorker+1)
	var workers parallel.Group
	for w := range count {
		workers.Go(func() {
			for start := w * rows; start < n; start += count * rows {
				work(start, min(start+rows, n))
			}
		})
	}

	workers.Wait()
}
