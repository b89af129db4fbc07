//go:build unix

package main

import (
	"bufio"
	"bytes"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"deformation-monitor/internal/pgtest"
)

// served is a monitor process that serves on a free port of loopback.
type served struct {
	t       *testing.T
	url     string
	process *exec.Cmd
	log     *bufio.Scanner
	client  *http.Client
}

func startServing(t *testing.T, database string, args ...string) *served {
	t.Helper()
	s := &served{t: t, client: &http.Client{Transport: &http.Transport{ExpectContinueTimeout: math.MaxInt64}}}
	s.process = exec.CommandContext(t.Context(), "monitor", append(args, "--listen", "127.0.0.1:0", "--database", database, "--log-format", "json")...)
	log, err := s.process.StderrPipe()
	s.check(err)
	s.check(s.process.Start())
	watchdog := time.AfterFunc(3*time.Minute, func() { _ = s.process.Process.Kill() })
	t.Cleanup(func() {
		watchdog.Stop()
		_ = s.process.Wait() // The test's context has ended it, if the test did not.
	})

	s.log = bufio.NewScanner(log)
	s.url = s.awaitLog("serving")
	return s
}

func (s *served) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// awaitLog reads up to a message, and returns the URL logged with it.
func (s *served) awaitLog(message string) string {
	s.t.Helper()
	for s.log.Scan() {
		s.t.Log(s.log.Text())
		var entry struct{ Message, URL string }
		if json.Unmarshal(s.log.Bytes(), &entry) == nil && entry.Message == message {
			return entry.URL
		}
	}

	s.t.Fatalf("the server ended without logging %q", message)
	return ""
}

func (s *served) get(path, token string) (status int, body string) {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), http.MethodGet, s.url+path, nil)
	s.check(err)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	return s.send(request)
}

func (s *served) send(request *http.Request) (status int, body string) {
	s.t.Helper()
	response, err := s.client.Do(request)
	s.check(err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	s.check(err)
	return response.StatusCode, string(content)
}

// printedOn returns what a command prints.
func printedOn(t *testing.T, database, command string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "monitor", append(strings.Fields(command), "--database", database)...).Output()
	if err != nil {
		t.Fatalf("monitor %s: %v", command, err)
	}
	return string(out)
}

func TestAPIGivesWhatCommandsPrint(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t)
	config := filepath.Join(t.TempDir(), "monitor.toml")
	server := startServing(t, database, "demo", "--serve")

	// These are the demo's settings, which its server has and other commands lack.
	server.check(os.WriteFile(config, []byte(`
		[sites.demo]
		reference = ["R*"]
		axis = {shape = "arc", through = ["C1", "C5", "C9"]}
		rules = [
			{level = "notice", points = ["C*"], component = "horizontal", displacement_mm = 5},
			{level = "warning", points = ["C*"], component = "horizontal", displacement_mm = 7.5},
		]`), 0o600))

	for command, path := range map[string]string{
		"sites":                            "sites",
		"epochs demo":                      "sites/demo/epochs",
		"displacements demo":               "sites/demo/displacements",
		"displacements demo --fixed R1,R4": "sites/demo/displacements?fixed=R1,R4",
		"displacements demo --datum all --from 2 --to 2025-09-15 --free scale --ignore C1,C2 --alpha 0.01 --variance apriori --group crest=C*": "" +
			"sites/demo/displacements?datum=all&from=2&to=2025-09-15&free=scale&ignore=C1,C2&alpha=0.01&variance=apriori&group=crest=C*",
		"datum --site demo --epoch 3 --fixed R1,R6": "sites/demo/epochs/3/points?fixed=R1,R6",
		"pairs demo --reference R1,R2,R5 --limit 2": "sites/demo/pairs?reference=R1,R2,R5&limit=2",
		"series demo C5 --fixed R1,R6 --from 2":     "sites/demo/points/C5/series?fixed=R1,R6&from=2",
		"change demo strain R1 R2 C5 --from 6":      "sites/demo/changes/strain?points=R1,R2,C5&from=6",
		"alerts demo --state open --limit 2":        "alerts?site=demo&state=open&limit=2",
		"alerts show 1":                             "alerts/1",
	} {
		command += " --config " + config
		var want bytes.Buffer
		server.check(json.Compact(&want, []byte(printedOn(t, database, command+" --json"))))
		if _, got := server.get("/api/v1/"+path, ""); got != want.String()+"\n" {
			t.Errorf("%s gives\n%s\nbut monitor %s prints\n%s", path, got, command, &want)
		}
	}

	table := printedOn(t, database, "displacements demo --fixed R1,R6 --csv --config "+config)
	if _, got := server.get("/api/v1/sites/demo/displacements?fixed=R1,R6&format=csv", ""); got != table {
		t.Errorf("the command prints another table than\n%s", got)
	}
}

// onRead does something when a client first reads it, and is then empty.
type onRead func()

func (f onRead) Read([]byte) (int, error) {
	f()
	return 0, io.EOF
}

func TestShutdownFinishesAnUpload(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t)
	server := startServing(t, database, "serve")
	if status, body := server.get("/healthz", ""); status != http.StatusOK {
		t.Fatalf("a server that is ready answers %d: %s", status, body)
	}

	clash, err := exec.CommandContext(t.Context(), "monitor", "serve", "--database", database, "--listen", strings.TrimPrefix(server.url, "http://")).CombinedOutput()
	if err == nil || !strings.Contains(string(clash), "--listen") {
		t.Errorf("a second server on the port says %s", clash)
	}

	file, err := os.ReadFile("../../examples/dam/2025-01-15.gkf")
	server.check(err)

	// The client holds the body back until the route asks for it, so the signal comes in mid-request.
	stop := onRead(func() {
		server.check(server.process.Process.Signal(syscall.SIGTERM))
		server.awaitLog("stopping")
	})

	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, server.url+"/api/v1/sites/dam/epochs?name=2025-01-15.gkf", io.MultiReader(stop, bytes.NewReader(file)))
	server.check(err)
	request.ContentLength = int64(len(file))
	request.Header = http.Header{"Expect": {"100-continue"}}
	if status, body := server.send(request); status != http.StatusCreated {
		t.Errorf("the upload got status %d: %s", status, body)
	}

	server.check(server.process.Wait())
	if epochs := printedOn(t, database, "epochs dam"); !strings.Contains(epochs, "2025-01-15.gkf") {
		t.Errorf("the upload was lost: %s", epochs)
	}
}

func TestServeWithTLSAndTokens(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t)
	both := filepath.Join(t.TempDir(), "both.pem")

	// This server only lends its certificate, and a client that trusts it.
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()

	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err == nil {
		err = os.WriteFile(both, append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}),
			pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...), 0o600)
	}

	if err != nil {
		t.Fatal(err)
	}

	server := startServing(t, database, "serve", "--require-tokens", "--tls-cert", both, "--tls-key", both)
	server.client = lender.Client()
	want := func(token string, status int) {
		t.Helper()
		if got, body := server.get("/api/v1/sites", token); got != status || !strings.HasPrefix(server.url, "https://") {
			t.Errorf("%s answers %d, want %d: %s", server.url, got, status, body)
		}
	}

	want("", http.StatusUnauthorized)
	token := strings.TrimSpace(printedOn(t, database, "tokens create dashboard"))
	want(token, http.StatusOK)
	if list := printedOn(t, database, "tokens list --json"); !strings.Contains(list, "last_used_at") {
		t.Errorf("the token's use is not shown: %s", list)
	}

	printedOn(t, database, "tokens revoke dashboard")
	want(token, http.StatusUnauthorized)
}
