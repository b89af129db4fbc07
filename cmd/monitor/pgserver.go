package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"

	"github.com/jackc/pgx/v5/pgconn"

	"deformation-monitor/internal/pg"
)

// serverFacts are what has to be known of a server before PostgreSQL's own programs are run on it.
type serverFacts struct {
	major int
	// authority is the one among the system's that vouches for the server, if the address asks for that.
	authority *x509.Certificate
}

// askServer connects as the service would. rootCert is the address's sslrootcert.
func askServer(ctx context.Context, address, rootCert string) (serverFacts, error) {
	config, _, err := pg.ParseAddress(address)
	if err != nil {
		return serverFacts{}, err
	}

	conn, err := pgconn.ConnectConfig(ctx, &config.ConnConfig.Config)
	if err != nil {
		return serverFacts{}, fmt.Errorf("the database cannot be reached: %w", err)
	}
	defer conn.Close(ctx)

	var facts serverFacts
	version := conn.ParameterStatus("server_version")
	if _, err := fmt.Sscanf(version, "%d", &facts.major); err != nil {
		return facts, fmt.Errorf("the database gives its version as %q", version)
	}

	encrypted, isTLS := conn.Conn().(*tls.Conn)
	trust := config.ConnConfig.TLSConfig
	if !isTLS || trust == nil {
		return facts, nil
	}

	// For verify-ca, pgx turns off Go's check and puts in its own.
	verifies := !trust.InsecureSkipVerify || trust.VerifyPeerCertificate != nil
	if verifies && (trust.RootCAs == nil || rootCert == "system") {
		facts.authority, err = systemAuthority(encrypted.ConnectionState().PeerCertificates)
	}

	return facts, err
}

func systemAuthority(presented []*x509.Certificate) (*x509.Certificate, error) {
	intermediates := x509.NewCertPool()
	for _, certificate := range presented[1:] {
		intermediates.AddCert(certificate)
	}

	chains, err := presented[0].Verify(x509.VerifyOptions{Intermediates: intermediates})
	if err != nil {
		return nil, err
	}

	return chains[0][len(chains[0])-1], nil
}

// writeAuthority puts a certificate in a temporary file. Where pgx trusts the system's authorities,
// libpq wants a file: it can use the system's only from version 16, and not on every system.
func writeAuthority(authority *x509.Certificate) (path string, err error) {
	file, err := os.CreateTemp("", "monitor-authority-*.pem")
	if err != nil {
		return "", err
	}

	err = errors.Join(pem.Encode(file, &pem.Block{Type: "CERTIFICATE", Bytes: authority.Raw}), file.Close())
	if err != nil {
		return "", errors.Join(err, os.Remove(file.Name()))
	}

	return file.Name(), nil
}
