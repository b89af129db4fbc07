// Package reference lets tests find the public survey data that is kept outside the repository.
package reference

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns a path under MONITOR_REFERENCE_DATA, and skips the test if that is not set.
func Path(tb testing.TB, elem ...string) string {
	tb.Helper()
	dir := os.Getenv("MONITOR_REFERENCE_DATA")
	if dir == "" {
		tb.Skip("needs the reference data: set MONITOR_REFERENCE_DATA to its folder")
	}

	return filepath.Join(dir, filepath.Join(elem...))
}

// Read returns the content of a reference file.
func Read(tb testing.TB, elem ...string) []byte {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, elem...))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}
