//go:build unix

package private

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestClientsThatSuitAServer(t *testing.T) {
	places := []string{filepath.Join(t.TempDir(), "missing")}
	for major := 14; major <= 18; major++ {
		path := filepath.Join(t.TempDir(), "pg_dump")
		ok(t, os.WriteFile(path, fmt.Appendf(nil, "#!/bin/sh\necho 'pg_dump (PostgreSQL) %d.2'\n", major), 0o755))
		places = append(places, path)
	}

	for server, want := range map[int][]int{14: {14, 15, 16}, 16: {16}, 17: {17, 18}, 19: nil} {
		got := slices.Sorted(maps.Keys(suitableClients(t.Context(), places, server)))
		if !slices.Equal(got, want) {
			t.Errorf("a server of %d gets %v, want %v", server, got, want)
		}
	}
}
