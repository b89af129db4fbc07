package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestRezeroTakesEveryFormOfTime(t *testing.T) {
	load := func(written string) (*Config, error) {
		path := filepath.Join(t.TempDir(), "monitor.toml")
		content := "[sites.dam]\ntime_zone = \"Europe/Prague\"\n[sites.dam.rezero]\nC5 = " + written + "\n"
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return Load(path)
	}

	want := time.Date(2025, 5, 31, 22, 0, 0, 0, time.UTC)
	for _, written := range []string{`2025-06-01`, `"2025-06-01"`, `2025-06-01T00:00:00`, `"2025-06-01 00:00"`, `2025-05-31T23:00:00+01:00`} {
		c, err := load(written)
		if err != nil {
			t.Fatalf("%s: %v", written, err)
		}
		if got := c.Sites["dam"].rezero["C5"]; !got.Equal(want) {
			t.Errorf("%s is read as %v", written, got)
		}
	}

	for _, written := range []string{`true`, `14:00:00`, `"soon"`} {
		if _, err := load(written); err == nil || !strings.Contains(err.Error(), "rezero: C5") {
			t.Errorf("%s gives %v", written, err)
		}
	}
}
