package linalg

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestAPanicInAWorkerReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))

	const n = 8 * panel // enough for the work to be shared out
	for _, c := range []struct {
		place string
		run   func()
	}{
		{"addByBlocks", func() { NewSym(n).AddSquares(1, [][]float64{{1}}) }},
		{"factorByBlocks", func() { FactorDense(&Sym{n: n, data: make([]float64, n*n/4)}, 0) }},
		{"solveUnits", func() { brokenFactor(n).Inverse(make([]int, n), 1, nil) }},
	} {
		t.Run(c.place, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, "out of range") {
					t.Errorf("recovered %s", got)
				} else if c.place != "solveUnits" && !strings.Contains(got, c.place) { // there the caller is a worker too
					t.Errorf("the stack lacks the place: %s", got)
				}
			}()

			c.run()
		})
	}
}

// brokenFactor has an element in a row beyond the last.
func brokenFactor(n int) *SparseFactor {
	s := NewSparse(n, [][]int{{0, 1}})
	s.rows = append(s.rows, int32(n))
	s.values = append(s.values, 1)
	for j := int(min(s.position[0], s.position[1])) + 1; j <= n; j++ {
		s.start[j]++
	}
	return &SparseFactor{s}
}
