package pgtest

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// Relay makes the server of a test's database reachable on 127.0.0.1, and returns the port.
// If secure is not nil, clients must ask for TLS there.
func Relay(tb testing.TB, url string, secure *tls.Config) int {
	tb.Helper()
	server, err := pgconn.ParseConfig(url)
	check(tb, err)
	network, address := pgconn.NetworkAddress(server.Host, server.Port)

	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	check(tb, err)
	tb.Cleanup(func() { listener.Close() })

	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go relay(tb.Context(), client, network, address, secure)
		}
	}()

	return listener.Addr().(*net.TCPAddr).Port
}

// relay reports no error: a client notices that its connection has closed.
func relay(ctx context.Context, client net.Conn, network, address string, secure *tls.Config) {
	defer client.Close()

	if secure != nil {
		// The client asks in eight bytes, and the server agrees with one.
		_, _ = io.CopyN(io.Discard, client, 8)
		_, _ = io.WriteString(client, "S")
		client = tls.Server(client, secure)
	}

	server, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return
	}

	go func() {
		defer server.Close()
		_, _ = io.Copy(server, client)
	}()

	_, _ = io.Copy(client, server)
}
