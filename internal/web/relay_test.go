package web_test

import (
	"io"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// relay stands between a server and its database, to count the bytes read and to cut the line.
type relay struct {
	url  string
	read atomic.Int64

	mu    sync.Mutex
	down  bool
	lines []net.Conn
}

func newRelay(tb testing.TB, database string) *relay {
	tb.Helper()
	target := must(pgconn.ParseConfig(database))
	network, address := pgconn.NetworkAddress(target.Host, target.Port)
	listener := must(new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0"))
	through := url.URL{Scheme: "postgres", User: url.UserPassword(target.User, target.Password), Host: listener.Addr().String(), Path: target.Database}
	r := &relay{url: through.String()}
	tb.Cleanup(func() {
		_ = listener.Close()
		r.setDown(true)
	})

	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, _ := new(net.Dialer).DialContext(tb.Context(), network, address)
			r.join(near, far)
		}
	}()

	return r
}

func (r *relay) join(near, far net.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()

	if far == nil {
		_ = near.Close()
		return
	}

	pass := func(to net.Conn, from io.Reader) {
		_, _ = io.Copy(to, from)
		_ = to.Close()
	}

	go pass(far, near)
	go pass(near, io.TeeReader(far, r))
	r.lines = append(r.lines, near)
	if r.down {
		_ = near.Close()
	}
}

func (r *relay) Write(data []byte) (int, error) {
	r.read.Add(int64(len(data)))
	return len(data), nil
}

func (r *relay) setDown(down bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, line := range r.lines {
		_ = line.Close()
	}
	r.down, r.lines = down, nil
}

// must ends the test, by a panic, on an error that it did not expect.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
