package pgtest

import (
	"os/exec"
	"strings"
	"testing"
)

func TestDatabasesAreSeparateAndDropped(t *testing.T) {
	var url string
	t.Run("use", func(t *testing.T) {
		url = URL(t)
		for _, u := range []string{url, URL(t)} {
			check(t, execute(u, "CREATE TABLE points (id text)"))
		}
	})

	if url == "" {
		t.Skip("no database was made")
	}

	if err := execute(url, "SELECT 1"); err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("after the test, connecting gave %v; want no such database", err)
	}
}

func TestMigratedDatabasesHaveTheSchemaAndShareNoRows(t *testing.T) {
	for range 2 {
		check(t, execute(Migrated(t), "INSERT INTO kept_results (key, result) VALUES ('a', 'b')"))
	}
}

func TestProgramsAcceptTheURL(t *testing.T) {
	url := URL(t)
	check(t, execute(url, "CREATE TABLE points (id text)"))
	out, err := exec.CommandContext(t.Context(), Program(t, "pg_dump"), url).CombinedOutput()
	if err != nil || !strings.Contains(string(out), "CREATE TABLE public.points") {
		t.Errorf("pg_dump: %v\n%s", err, out)
	}
}

func TestServerStopsAndStarts(t *testing.T) {
	s := NewServer(t)
	url := s.URL()
	check(t, execute(url, "CREATE TABLE points (id text)"))
	s.Stop()
	if execute(url, "SELECT 1") == nil {
		t.Error("a stopped server answered")
	}

	s.Start()
	check(t, execute(url, "SELECT FROM points"))
}
