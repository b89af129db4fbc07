package stats

import (
	"math"

	lru "github.com/hashicorp/golang-lru/v2"
)

// cacheKey holds the arguments of Critical or, if noncentral, of Noncentrality.
type cacheKey struct {
	alpha, power float64
	h, f         int
	noncentral   bool
}

// cacheSize bounds the memory of a server that runs for years.
const cacheSize = 1024

// lru.New fails only for a size below one.
var cache, _ = lru.New[cacheKey, float64](cacheSize)

// cached spares a search that every datum of two epochs would repeat.
func cached(key cacheKey, search func() float64) float64 {
	// A key that holds NaN equals no key, so it could never be found or evicted.
	if math.IsNaN(key.alpha) || math.IsNaN(key.power) {
		return search()
	}

	value, found := cache.Get(key)
	if !found {
		value = search()
		cache.Add(key, value)
	}

	return value
}
