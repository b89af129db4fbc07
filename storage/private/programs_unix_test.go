//go:build unix

package private

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// fakeInstallation fills a folder with programs that do nothing but tell their version.
func fakeInstallation(t *testing.T, bin, version string) string {
	t.Helper()
	ok(t, os.MkdirAll(bin, 0o700))
	for _, name := range []string{"postgres", "initdb", "pg_ctl", "pg_dump"} {
		ok(t, os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\necho '"+name+" (PostgreSQL) "+version+"'\n"), 0o700))
	}
	return bin
}

// mirror points all downloads at a server on loopback and an empty cache.
// It returns the cache and the paths that are asked for.
func mirror(t *testing.T, handler http.HandlerFunc) (cache string, asked <-chan string) {
	t.Helper()
	paths := make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		paths <- r.URL.Path
		handler(w, r)
	}))

	t.Cleanup(server.Close)
	t.Setenv(mirrorVariable, server.URL)
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	return must(cacheDir())(t), paths
}

func firstOf(t *testing.T, asked <-chan string) string {
	t.Helper()
	if len(asked) == 0 {
		t.Fatal("no request reached the mirror")
	}
	return <-asked
}

func TestChoiceOfVersion(t *testing.T) {
	_, asked := mirror(t, http.NotFound)
	old := fakeInstallation(t, t.TempDir(), "9.6.24")
	v14 := fakeInstallation(t, t.TempDir(), "14.9 (Homebrew)")
	v17 := fakeInstallation(t, t.TempDir(), "17beta1")
	clientsOnly := fakeInstallation(t, t.TempDir(), "18.0")
	ok(t, os.Remove(filepath.Join(clientsOnly, "initdb")))
	all := []string{old, v14, clientsOnly, v17}
	offline := Options{Offline: true}

	for major, want := range map[int]string{0: v17, 14: v14, 17: v17} {
		if got := must(installedOrDownloaded(t.Context(), offline, all, major))(t); got != want {
			t.Errorf("for version %d got %s; want %s", major, got, want)
		}
	}

	_, err := installedOrDownloaded(t.Context(), offline, all, 16)
	wantError(t, err, "version 16, which made this database", "found 17 in "+v17, binVariable)
	_, err = installedOrDownloaded(t.Context(), offline, []string{old}, 0)
	wantError(t, err, "14 or later", "found 9")
	if !errors.Is(err, ErrNoPrograms) || len(asked) > 0 {
		t.Errorf("offline, got %v after %d requests", err, len(asked))
	}
}

func TestProgramsOnPathAndByName(t *testing.T) {
	bin := must(filepath.EvalSymlinks(fakeInstallation(t, t.TempDir(), "99.0")))(t)
	want := filepath.Join(bin, "pg_dump")
	offline := Options{Offline: true}
	for _, env := range [][2]string{{bin, ""}, {"", bin}} {
		t.Setenv("PATH", env[0])
		t.Setenv(binVariable, env[1])
		if got := must(Program(t.Context(), offline, "pg_dump"))(t); got != want {
			t.Errorf("got %s; want %s", got, want)
		}
	}

	_, err := findPrograms(t.Context(), offline, 15)
	wantError(t, err, "made by PostgreSQL 15", "names version 99")
	t.Setenv(binVariable, t.TempDir())
	_, err = findPrograms(t.Context(), offline, 0)
	wantError(t, err, binVariable, "initdb")
}

func TestBadDownloadIsRefused(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"SHA-256 mismatch": func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "not PostgreSQL") },
		"HTTP 404":         http.NotFound,
	} {
		cache, asked := mirror(t, handler)
		_, err := installedOrDownloaded(t.Context(), Options{}, nil, 16)
		wantError(t, err, "downloading it failed", want, binVariable)
		if path := firstOf(t, asked); !strings.HasPrefix(path, "/16.") {
			t.Errorf("asked for %s; want version 16", path)
		}

		for _, entry := range must(os.ReadDir(cache))(t) {
			if filepath.Ext(entry.Name()) != ".lock" {
				t.Errorf("%s was kept", entry.Name())
			}
		}
	}
}

// No mirror can forge an archive with the pinned checksum, so this test lays out what unpacking one leaves.
func TestDownloadIsUsedAgain(t *testing.T) {
	module, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}", "github.com/fergusstrange/embedded-postgres/v2").Output()
	if err != nil {
		t.Skipf("needs the source of the download library: %v", err)
	}

	var manifest map[string]struct{ SHA256 string }
	text := must(os.ReadFile(filepath.Join(strings.TrimSpace(string(module)), "internal", "binaries", "manifest.json")))(t)
	ok(t, json.Unmarshal(text, &manifest))

	cache, asked := mirror(t, http.NotFound)
	_, err = download(t.Context(), Options{}, 0)
	wantError(t, err, "HTTP 404")
	archive := filepath.Base(firstOf(t, asked))
	name := strings.TrimSuffix(archive, ".tar.gz")
	sum := manifest[archive].SHA256
	entry := filepath.Join(cache, name+"-"+sum[:16])
	want := fakeInstallation(t, filepath.Join(entry, name, "bin"), "18.0")
	ok(t, os.WriteFile(filepath.Join(entry, ".complete"), []byte(sum), 0o600))

	if got := must(installedOrDownloaded(t.Context(), Options{}, nil, 0))(t); got != want || len(asked) > 0 {
		t.Errorf("got %s after %d requests; want %s after none", got, len(asked), want)
	}

	earlier := fakeInstallation(t, filepath.Join(cache, "postgresql-16.1.0-system-0123", "postgresql-16.1.0-system", "bin"), "16.1")
	if got := must(installedOrDownloaded(t.Context(), Options{}, nil, 16))(t); got != earlier || len(asked) > 0 {
		t.Errorf("got %s after %d requests; want the minor version that an earlier monitor downloaded", got, len(asked))
	}

	if os.Geteuid() != 0 {
		return
	}

	for path := filepath.Join(want, "postgres"); path != filepath.Dir(cache); path = filepath.Dir(path) {
		if mode := must(os.Stat(path))(t).Mode().Perm(); mode != 0o755 {
			t.Errorf("%s has mode %o, which bars the server's account", path, mode)
		}
	}
}
