package web

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"math/big"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rs/zerolog"
)

// writeCertificate puts a certificate and its key in one file.
func writeCertificate(t *testing.T, path string, serial int64) {
	t.Helper()
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	template := &x509.Certificate{SerialNumber: big.NewInt(serial)}
	signed, signing := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, encoding := x509.MarshalPKCS8PrivateKey(key)
	content := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...)
	if err := errors.Join(signing, encoding, os.WriteFile(path, content, 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestRenewedCertificateIsTakenUp(t *testing.T) {
	path := filepath.Join(t.TempDir(), "both.pem")
	start := time.Now()
	c := &certificate{certFile: path, keyFile: path, log: zerolog.Nop()}
	want := func(after time.Duration, serial int64) {
		t.Helper()
		if got := c.at(start.Add(after)).Leaf.SerialNumber.Int64(); got != serial {
			t.Errorf("after %v certificate %d is used, want %d", after, got, serial)
		}
	}

	writeCertificate(t, path, 1)
	want(0, 1)
	writeCertificate(t, path, 2)
	want(time.Second, 1)
	want(time.Minute, 2)
	if err := os.WriteFile(path, []byte("half written"), 0o600); err != nil {
		t.Fatal(err)
	}

	want(time.Hour, 2)
}
