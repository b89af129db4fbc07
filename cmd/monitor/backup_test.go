//go:build unix

package main

import (
	"bytes"
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"deformation-monitor/internal/pgtest"
)

func TestBackupTrustsWhatTheServiceTrusts(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux does SSL_CERT_FILE replace the system's authorities")
	}

	certified := httptest.NewTLSServer(nil) // Its certificate is valid for 127.0.0.1.
	certified.Close()
	authorities := filepath.Join(t.TempDir(), "authorities.pem")
	noError(t, os.WriteFile(authorities, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certified.Certificate().Raw}), 0o600))
	t.Setenv("SSL_CERT_FILE", authorities)

	in := newInstallation(t, http.StatusOK)
	conn := in.connect()
	_, err := conn.Exec(t.Context(), `CREATE SCHEMA survey`)
	noError(t, err)

	server := conn.Config()
	port := pgtest.Relay(t, in.database, &tls.Config{Certificates: certified.TLS.Certificates})
	address := fmt.Sprintf("postgres://%s@127.0.0.1:%d/%s?search_path=survey&", url.UserPassword(server.User, server.Password), port, server.Database)

	for _, trust := range []string{"sslmode=verify-full", "sslmode=verify-ca", "sslrootcert=system", "sslmode=verify-full&sslrootcert=" + authorities} {
		in.database = address + trust
		in.run("import", "dam", filepath.Join(firstRelease, "export"))
		in.run("database", "backup", "--replace", filepath.Join(in.dir, "monitor.dump"))

		if got := string(in.run("database", "psql", "--", "-XAtc", "SELECT name FROM sites")); got != "dam\n" {
			t.Errorf("with %s, psql found %q", trust, got)
		}
	}
}

func TestBackupAndRestoreThroughPgBouncer(t *testing.T) {
	t.Parallel()
	in := newInstallation(t, http.StatusOK)
	in.database = pgtest.Bouncer(t, in.database, "session") + "&search_path=public&pool_max_conns=4"

	in.restore(firstRelease)
	in.run("process")
	in.run("database", "backup", filepath.Join(in.dir, "monitor.dump"))

	if dump := contentOf(t, filepath.Join(in.dir, "monitor.dump")); !bytes.Contains(dump, []byte("epoch_tiles")) {
		t.Error("the backup lacks the tables")
	}
}
