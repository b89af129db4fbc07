//go:build unix

package main

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/release"
)

// The tests in the files released*_test.go keep the two promises in CONTRIBUTING.md.

var writeRelease = flag.String("write-release", "", "write the lists into this `folder` of a new release, and check nothing")

// firstRelease has the site from which the lists of results, pages and metrics are taken.
const firstRelease = "testdata/released/1"

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// releaseFolders returns the folder of every release, or only that of the one being written.
func releaseFolders(t *testing.T) []string {
	t.Helper()
	if *writeRelease != "" {
		return []string{*writeRelease}
	}

	folders, _ := filepath.Glob("testdata/released/[0-9]*") // The pattern is well formed.
	if len(folders) == 0 {
		t.Fatal("there is no release in testdata/released")
	}

	return folders
}

// guard checks that a list still holds all that it did in each release.
func guard(t *testing.T, name string, current release.List) {
	t.Helper()
	for _, folder := range releaseFolders(t) {
		guardOne(t, folder, name, current)
	}
}

func guardOne(t *testing.T, folder, name string, current release.List) {
	t.Helper()
	path := filepath.Join(folder, "lists", name+".txt")

	if *writeRelease != "" {
		noError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		noError(t, os.WriteFile(path, []byte(current.String()), 0o644))
		return
	}

	released, err := release.Read(path)
	noError(t, err)
	if lost := released.Missing(current); len(lost) > 0 {
		t.Errorf("these lines of %s have gone or changed:\n%s", path, lost)
	}
}

func TestReleasedCommands(t *testing.T) {
	guard(t, "commands", release.Commands(newRootCommand(&app{})))
}

func TestReleasedConfiguration(t *testing.T) {
	guard(t, "configuration", release.Keys(reflect.TypeFor[config.Config](), "toml"))
}

func TestReleasedMigrations(t *testing.T) {
	paths, _ := filepath.Glob("../../migrations/*.sql") // The pattern is well formed.

	var list release.List
	for _, path := range paths {
		// Git may change the line ends in a checkout.
		text := strings.ReplaceAll(string(contentOf(t, path)), "\r\n", "\n")
		list.Addf("%s has the SHA-256 %x", filepath.Base(path), sha256.Sum256([]byte(text)))
	}

	guard(t, "migrations", list)
}

// installation is a database of a test's own, with the settings to run monitor on it.
type installation struct {
	t        *testing.T
	database string
	config   string
	// dir is for the files that commands write.
	dir string
}

// newInstallation has an empty database, and a channel "chat" whose webhook answers with a status.
func newInstallation(t *testing.T, webhookStatus int) *installation {
	t.Helper()
	webhook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(webhookStatus)
	}))
	t.Cleanup(webhook.Close)

	in := &installation{t: t, database: pgtest.URL(t), dir: t.TempDir()}
	in.config = filepath.Join(in.dir, "monitor.toml")

	settings := strings.ReplaceAll(string(contentOf(t, firstRelease+"/monitor.toml")), "${HOOK}", webhook.URL)
	noError(t, os.WriteFile(in.config, []byte(settings), 0o600))
	noError(t, os.Mkdir(filepath.Join(in.dir, "inbox"), 0o700))

	return in
}

// restore loads a release's dump. The next command migrates it.
func (in *installation) restore(folder string) {
	in.t.Helper()
	in.run("database", "restore", filepath.Join(folder, "monitor.dump"))
}

// run returns what a command prints.
func (in *installation) run(args ...string) []byte {
	in.t.Helper()
	cmd := exec.CommandContext(in.t.Context(), "monitor", args...)
	cmd.Env = append(os.Environ(),
		"MONITOR_DATABASE_URL="+in.database, "MONITOR_CONFIG="+in.config, "MONITOR_DATA_DIR="+in.dir, "TZ=UTC")
	pgtest.Setenv(func(key, value string) { cmd.Env = append(cmd.Env, key+"="+value) })

	var log strings.Builder
	cmd.Stderr = &log
	printed, err := cmd.Output()
	if err != nil {
		in.t.Fatalf("monitor %s: %v\n%s", strings.Join(args, " "), err, &log)
	}

	return printed
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	noError(t, err)
	return content
}

func decodeObject(t *testing.T, text []byte) (object map[string]any) {
	t.Helper()
	noError(t, json.Unmarshal(text, &object))
	return object
}
