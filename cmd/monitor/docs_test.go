package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/pgtest"
)

const repository = "../.."

func manual(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(repository + "/docs/*.md")
	pages := map[string]string{}
	for _, path := range append(paths, repository+"/README.md") {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[filepath.Clean(path)] = string(content)
	}

	return pages
}

var (
	fence = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```")
	// development matches the commands that run this very test, or the benchmarks.
	development = regexp.MustCompile(`(?m)^(go test|scripts/benchmark).*$`)
	serving     = regexp.MustCompile(`(?m)^(monitor (?:serve|demo --serve)[^#&\n]*).*$`)
)

// TestManual runs each page's sh blocks in order, beside a copy of examples/ and
// with an empty database. A toml block must be valid configuration, and is saved
// if it opens with "# monitor.toml". What a "text output" block shows must have been printed.
func TestManual(t *testing.T) {
	for path, page := range manual(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			var script, shown string
			for _, block := range fence.FindAllStringSubmatch(page, -1) {
				switch kind, body := block[1], block[2]; kind {
				case "sh":
					script += development.ReplaceAllString(strings.ReplaceAll(body, "go run ./cmd/monitor", "monitor"), "")
				case "text output":
					shown += body
				case "toml":
					if _, err := config.Parse([]byte(body), t.TempDir()); err != nil {
						t.Errorf("%v in:\n%s", err, body)
					}
					if strings.HasPrefix(body, "# monitor.toml") {
						script += "cat >monitor.toml <<'END'\n" + body + "END\n"
					}
				}
			}

			if strings.TrimSpace(script) == "" {
				return
			}

			printed := strings.Join(strings.Fields(runInShell(t, script)), " ")
			for line := range strings.Lines(strings.ReplaceAll(shown, "…", "\n")) {
				if !strings.Contains(printed, strings.Join(strings.Fields(line), " ")) {
					t.Errorf("the page shows %q, which was not printed", line)
				}
			}
		})
	}
}

// runInShell runs a server in the background, on a free port, until the script ends.
func runInShell(t *testing.T, script string) string {
	t.Helper()
	for _, tool := range []string{"bash", "curl"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("the manual's commands need %s", tool)
		}
	}

	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}

	address := listener.Addr().String()
	_ = listener.Close()
	script = serving.ReplaceAllString(strings.ReplaceAll(script, "127.0.0.1:8080", address), fmt.Sprintf(`$1 --listen %[1]s & server=$$!
trap 'kill $$server; wait $$server' EXIT
curl --silent --fail --retry 60 --retry-connrefused --retry-delay 1 %[1]s/healthz`, address))

	cmd := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "MONITOR_CONFIG=", "MONITOR_DATABASE_URL="+pgtest.URL(t), "MONITOR_DATA_DIR="+t.TempDir(), "no_proxy=127.0.0.1")
	pgtest.Setenv(func(key, value string) { cmd.Env = append(cmd.Env, key+"="+value) })
	if err := os.CopyFS(filepath.Join(cmd.Dir, "examples"), os.DirFS(repository+"/examples")); err != nil {
		t.Fatal(err)
	}

	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v, after:\n%s", err, output[max(0, len(output)-3000):])
	}

	return string(output)
}

var (
	link    = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notSlug = regexp.MustCompile(`[^\pL\d -]`)
)

func TestManualsLinksLeadSomewhere(t *testing.T) {
	pages := manual(t)
	for path, page := range pages {
		for _, found := range link.FindAllStringSubmatch(page, -1) {
			target := path
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(path), found[1])
			}

			content, err := os.ReadFile(target)
			anchored := slices.ContainsFunc(heading.FindAllStringSubmatch(string(content), -1), func(h []string) bool {
				return strings.ReplaceAll(notSlug.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == found[2]
			})

			if err != nil || (found[2] != "" && !anchored) {
				t.Errorf("%s: %s leads nowhere", path, found[0])
			}
		}
	}
}

func TestEveryCommandIsListedAndHasAnExample(t *testing.T) {
	page := manual(t)[filepath.Join(repository, "docs", "commands.md")]
	for _, cmd := range newRootCommand(&app{}).Commands() {
		if !strings.Contains(page, "`"+cmd.Name()) || (cmd.Example == "" && !cmd.HasSubCommands()) {
			t.Errorf("%s is not listed, or has no example", cmd.Name())
		}
	}
}
