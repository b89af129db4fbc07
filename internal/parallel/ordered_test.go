package parallel_test

import (
	"sync/atomic"
	"testing"

	"deformation-monitor/internal/parallel"
)

func TestOrderedKeepsTheOrderAndItsWidth(t *testing.T) {
	const width, stop = 3, 50
	var started atomic.Int64
	square := func(i int) int {
		started.Add(1)
		return i * i
	}

	for i, result := range parallel.Ordered(100, width, square) {
		if result != i*i || started.Load() > int64(i+width) {
			t.Fatalf("result %d is %d, with %d started", i, result, started.Load())
		}
		if i == stop {
			break
		}
	}

	if started.Load() != stop+width {
		t.Errorf("%d were started", started.Load())
	}
}

func TestOrderedPassesOnAPanic(t *testing.T) {
	defer func() {
		if _, ok := recover().(*parallel.PanicError); !ok {
			t.Error("the panic was lost")
		}
	}()

	for range parallel.Ordered(5, 2, func(i int) int { return 1 / (i - 3) }) {
		continue
	}
}
