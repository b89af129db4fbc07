package linalg

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestAPanicInAWorkerReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))

	const n = 2 * rowsPerWorker // enough for the work to be shared out
	for _, c := range []struct {
		place string
		run   func()
	}{
		{"addByBlocks", func() { NewSym(n).AddSquares(1, [][]float64{{1}}) }},
		{"factorByBlocks", func() { FactorDense(&Sym{n: n, data: make([]float64, n*n/4)}, 0) }},
		{"solveLanes", func() { brokenFactor(n).Inverse(make([]int, n), 1) }},
	} {
		t.Run(c.place, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, "out of range") {
					t.Errorf("recovered %s", got)
				} else if !strings.Contains(got, c.place) {
					t.Errorf("the stack lacks the place: %s", got)
				}
			}()

			c.run()
		})
	}
}

// brokenFactor has fewer values than its layout needs.
func brokenFactor(n int) *SparseFactor {
	s := NewSparse(n, [][]int{{0, 1}}, nil)
	s.values = nil
	return &SparseFactor{s}
}
