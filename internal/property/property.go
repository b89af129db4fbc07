// Package property runs property tests from a fixed seed, so that they pass or
// fail alike everywhere. To explore, give another: go test -rapid.seed=2 -rapid.checks=10000.
package property

import (
	"flag"
	"sync"
	"testing"

	"pgregory.net/rapid"
)

// setDefaultSeed sets the seed unless the command line gave one. To rapid, 0 means a random seed.
var setDefaultSeed = sync.OnceValue(func() error {
	if flag.Lookup("rapid.seed").Value.String() != "0" {
		return nil
	}
	return flag.Set("rapid.seed", "1")
})

// Check is rapid.Check with a fixed seed.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if err := setDefaultSeed(); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, property)
}
