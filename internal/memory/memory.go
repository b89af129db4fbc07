// Package memory says how much memory the program may use, and estimates what heavy work needs.
package memory

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Bytes is an amount of memory.
type Bytes int64

// Unlimited is the limit where none can be found.
const Unlimited Bytes = math.MaxInt64

func (b Bytes) String() string {
	if b < 1e9 {
		return fmt.Sprintf("%.0f MB", float64(b)/1e6)
	}
	return fmt.Sprintf("%.1f GB", float64(b)/1e9)
}

// Limit returns GOMEMLIMIT if that is set. Otherwise it is three quarters of the memory of
// the machine or the container, which leaves the rest to PostgreSQL and the system.
var Limit = sync.OnceValue(func() Bytes {
	if set := Bytes(debug.SetMemoryLimit(-1)); set != Unlimited {
		return set
	}

	least := Unlimited
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if size, err := source(); err == nil && size < uint64(least) {
			least = Bytes(size)
		}
	}

	return least / 4 * 3
})

// KeepWithinLimit has the garbage collector work harder near the limit. Left alone, it lets the heap grow to twice what is in use.
func KeepWithinLimit() { debug.SetMemoryLimit(int64(Limit())) }

// CollectSooner is for a process that does one large computation. Its matrices hold no pointers and are quick to
// collect, so the heap need not double first. The ballast spares it many collections while the heap is still small.
// A GOGC that the user has set stands.
func CollectSooner() {
	const growth = 25 // per cent
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(growth)
		CollectLessOften()
	}
}

// CollectLessOften is for a process that does much small work. With a heap of a few megabytes, it would
// spend a quarter of its time collecting garbage. The collector waits until the heap has doubled, and counts
// the ballast, which is never touched and so takes no memory itself.
var CollectLessOften = sync.OnceFunc(func() { ballast = make([]byte, min(mostBallast, Limit()/64)) })

const mostBallast Bytes = 40e6

var ballast []byte //nolint:unused // It only has to stay alive.

// Cofactors returns the size of the packed triangle of Q for n coordinates: 8·n(n+1)/2.
func Cofactors(n int) Bytes { return 4 * Bytes(n) * Bytes(n+1) }

// Points is a rough allowance for an epoch's list of so many points, with their names.
func Points(count int) Bytes { return 80 * Bytes(count) }

// Reading is a rough allowance for parsing a file of that size.
func Reading(size int) Bytes { return 10 * Bytes(size) }

// Decoded is a rough allowance for a result whose JSON has that size.
func Decoded(size int) Bytes { return 4 * Bytes(size) }

// Series is a rough allowance for holding so many positions of points over time.
func Series(positions int) Bytes { return 300 * Bytes(positions) }

// Adjustment estimates the peak of an adjustment that ends in a whole Q.
func Adjustment(n int) Bytes { return 2 * Cofactors(n) }

// Comparison estimates the peak of comparing epochs of n and m coordinates: both matrices, and
// the work on their common points. For equal epochs it was measured at ten times one Q.
func Comparison(n, m int) Bytes { return Cofactors(n) + Cofactors(m) + 8*Cofactors(min(n, m)) }

// The sparse form needs about this much for each coordinate. They were measured on a mesh, and a single station needs far less.
const (
	sparseCofactors  Bytes = 4e3
	sparseAdjustment Bytes = 15e3
	sparseComparison Bytes = 45e3
)

// SparseCofactors is Cofactors for a Q in the sparse form, with its factor.
func SparseCofactors(n int) Bytes { return sparseCofactors * Bytes(n) }

// SparseAdjustment is Adjustment for a Q that stays in the sparse form.
func SparseAdjustment(n int) Bytes { return min(Adjustment(n), sparseAdjustment*Bytes(n)) }

// SparseComparison is Comparison for two epochs in the sparse form.
func SparseComparison(n, m int) Bytes {
	return min(Comparison(n, m), sparseComparison*Bytes(max(n, m)))
}
