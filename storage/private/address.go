package private

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
)

const (
	role       = "monitor"
	database   = "postgres" // initdb makes it anyway; another would slow the first start
	loopbackIP = "127.0.0.1"
	socketPort = "5432" // only part of the socket's name
	socketName = ".s.PGSQL." + socketPort
	anyPort    = "0" // lets the system choose

	// maxSocketPath is the room in sun_path on macOS and the BSDs. Linux allows 107.
	maxSocketPath = 103
)

// address is how this process reaches the server.
type address struct {
	url     string
	release func() error // frees whatever the URL depends on; may be nil
}

func (a address) close() error {
	if a.release == nil {
		return nil
	}
	return a.release()
}

func (s *Server) address(ctx context.Context) (address, error) {
	if s.opts.loopback {
		return s.home.loopbackAddress(ctx)
	}
	return s.home.socketAddress()
}

// socketAddress is the Unix socket in the cluster. It needs no password, since only the owner can enter the home.
func (h home) socketAddress() (address, error) {
	var addr address
	dir := h.path(clusterDir)

	// Clients read a comma as the start of another host.
	if len(h.path(clusterDir, socketName)) > maxSocketPath || strings.Contains(dir, ",") {
		short, release, err := h.alias()
		if err != nil {
			return address{}, err
		}
		dir = short.path(clusterDir)
		addr.release = release
	}

	host := strings.ReplaceAll(url.QueryEscape(dir), "+", "%20") // libpq does not read + as a space
	addr.url = "postgres://" + role + "@/" + database + "?host=" + host + "&port=" + socketPort + "&sslmode=disable"
	return addr, nil
}

// loopbackAddress keeps the port and password in files, so that all users agree and a restart changes neither.
func (h home) loopbackAddress(ctx context.Context) (address, error) {
	alive, err := h.keeperAlive()
	if err != nil {
		return address{}, err
	}

	port, err := h.readOrCreate(portFile, func() (string, error) { return freePort(ctx, anyPort) })
	if err != nil {
		return address{}, err
	}

	if !alive {
		port, err = h.replaceIfTaken(ctx, port)
		if err != nil {
			return address{}, err
		}
	}

	password, err := h.readOrCreate(passwordFile, func() (string, error) { return rand.Text(), nil })
	if err != nil {
		return address{}, err
	}

	u := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword(role, password),
		Host:     net.JoinHostPort(loopbackIP, port),
		Path:     database,
		RawQuery: "sslmode=disable",
	}

	return address{url: u.String()}, nil
}

// replaceIfTaken chooses another port if some other program has taken this one since the server last ran.
func (h home) replaceIfTaken(ctx context.Context, port string) (string, error) {
	if _, err := freePort(ctx, port); err == nil {
		return port, nil
	}

	port, err := freePort(ctx, anyPort)
	if err != nil {
		return "", err
	}
	return port, h.write(portFile, os.O_TRUNC, port)
}

// readOrCreate returns the text of a file, first writing a new value there if it has none.
func (h home) readOrCreate(name string, newValue func() (string, error)) (string, error) {
	text, err := os.ReadFile(h.path(name))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	if len(text) > 0 {
		return strings.TrimSpace(string(text)), nil
	}

	value, err := newValue()
	if err != nil {
		return "", err
	}

	return value, h.write(name, os.O_TRUNC, value)
}

// freePort returns the given port if it is free, or one that the system chooses for anyPort.
func freePort(ctx context.Context, port string) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(loopbackIP, port))
	if err != nil {
		return "", err
	}

	bound := listener.Addr().(*net.TCPAddr)
	return strconv.Itoa(bound.Port), listener.Close()
}
