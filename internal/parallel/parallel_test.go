package parallel

import (
	"strings"
	"sync/atomic"
	"testing"
)

func explode() { panic("boom") }

func TestAPanicReachesTheWaiterThroughNestedGroups(t *testing.T) {
	var finished atomic.Int32
	defer func() {
		p, ok := recover().(*PanicError)
		if !ok || p.Value != "boom" || !strings.Contains(p.Error(), "parallel.explode") {
			t.Errorf("recovered %v, want the first value with its stack", p)
		}
		if finished.Load() != 8 {
			t.Errorf("%d of the 8 sound goroutines had finished", finished.Load())
		}
	}()

	var outer Group
	outer.Go(func() {
		var inner Group
		inner.Go(explode)
		inner.Wait()
	})
	for range 8 {
		outer.Go(func() { finished.Add(1) })
	}

	outer.Wait()
}
