//go:build unix

package private

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func ok(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		ok(tb, err)
		return value
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v; want one with %q", err, part)
		}
	}
}

// needPostgres returns the path of the server's program. Like pgtest, it never downloads.
func needPostgres(tb testing.TB) string {
	tb.Helper()
	path, err := Program(tb.Context(), Options{Offline: true}, "postgres")
	if errors.Is(err, ErrNoPrograms) && os.Getenv("CI") == "" {
		tb.Skip(err)
	}
	return must(path, err)(tb)
}
