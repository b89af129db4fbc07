package private

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/gofrs/flock"
)

// DefaultDir returns the system's usual place for this user's data, with "monitor" added.
func DefaultDir() (string, error) {
	xdg := os.Getenv("XDG_DATA_HOME")

	var base string
	var err error
	switch {
	case filepath.IsAbs(xdg):
		base = xdg
	case runtime.GOOS == "windows":
		base, err = os.UserCacheDir() // %LocalAppData%, which does not roam
	case runtime.GOOS == "darwin" && os.Geteuid() == 0:
		base = "/Library/Application Support" // the server's account cannot enter a home folder
	case runtime.GOOS == "darwin":
		base, err = os.UserConfigDir()
	default:
		base, err = os.UserHomeDir()
		base = filepath.Join(base, ".local", "share")
	}
	if err != nil {
		return "", fmt.Errorf("no default data folder: %w", err)
	}

	return filepath.Join(base, "monitor"), nil
}

// home is the absolute path of the folder, inside the data folder, that holds all of this package's files.
// Only its owner can enter it.
type home string

// The contents of a home.
const (
	clusterDir    = "data"          // PostgreSQL's data directory, complete if it exists
	newClusterDir = "data.new"      // the same while initdb is at work
	logFile       = "postgres.log"  // the server's output
	portFile      = "port"          // for a server on loopback
	passwordFile  = "password"      // likewise
	gateLock      = "gate.lock"     // held by a user while it joins, leaves or starts a keeper
	usersLock     = "users.lock"    // shared by the users; held by the keeper while it stops the server
	keeperLock    = "keeper.lock"   // held by the keeper all its life
	postgresLock  = "postgres.lock" // on Unix, inherited by every PostgreSQL process
)

func homeIn(dir string) (home, error) {
	if dir == "" {
		return "", errors.New("the private database needs a data folder")
	}
	// A plain "postgres" might be some other server's folder, which must not be taken for ours.
	path, err := filepath.Abs(filepath.Join(dir, "private-postgres"))
	return home(path), err
}

func (h home) path(elem ...string) string {
	return filepath.Join(append([]string{string(h)}, elem...)...)
}

func (h home) lock(name string) *flock.Flock { return flock.New(h.path(name)) }

// write writes to a file in the home and flushes it to disk. The flag is os.O_TRUNC or os.O_APPEND.
func (h home) write(name string, flag int, text string) error {
	root, err := os.OpenRoot(string(h))
	if err != nil {
		return err
	}
	defer root.Close()

	f, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|flag, 0o600)
	if err != nil {
		return err
	}

	_, err = f.WriteString(text)
	return errors.Join(err, f.Sync(), f.Close())
}

// keeperAlive reports whether a keeper holds its lock.
func (h home) keeperAlive() (bool, error) {
	lock := h.lock(keeperLock)
	free, err := lock.TryRLock()
	return !free, errors.Join(err, lock.Unlock())
}

// inUse reports whether any user holds the shared lock.
func (h home) inUse() (bool, error) {
	lock := h.lock(usersLock)

	free, err := lock.TryLock()
	if free || err != nil {
		return false, errors.Join(err, lock.Unlock())
	}

	// Users hold the lock shared. If it cannot be shared, the keeper holds it, and the last user has gone.
	shared, err := lock.TryRLock()
	return shared, errors.Join(err, lock.Unlock())
}

// major returns the major version of PostgreSQL that made the cluster, or 0 if there is no cluster yet.
func (h home) major() (int, error) {
	if _, err := os.Lstat(h.path(clusterDir)); errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}

	text, err := os.ReadFile(h.path(clusterDir, "PG_VERSION"))
	if err != nil {
		return 0, fmt.Errorf("%s is not a readable PostgreSQL data directory: %w", h.path(clusterDir), err)
	}

	major, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || major <= 0 {
		return 0, fmt.Errorf("%s is damaged: %q is not a version", h.path(clusterDir, "PG_VERSION"), text)
	}

	return major, nil
}

// pidFile is what a server says of itself in postmaster.pid. Lines that it has yet to write are zero.
type pidFile struct {
	pid       int
	socketDir string
	ready     bool
}

// The lines of postmaster.pid, counted from 0, as PostgreSQL's pidfile.h lays them out.
const (
	pidLine       = 0
	socketDirLine = 4
	statusLine    = 7
)

func (h home) pidFile() (pidFile, error) {
	text, err := os.ReadFile(h.path(clusterDir, "postmaster.pid"))
	if err != nil {
		return pidFile{}, err
	}

	var lines [statusLine + 1]string
	copy(lines[:], strings.Split(string(text), "\n"))

	pid, _ := strconv.Atoi(strings.TrimSpace(lines[pidLine])) // zero until it is written
	return pidFile{
		pid:       pid,
		socketDir: strings.TrimSpace(lines[socketDirLine]),
		ready:     strings.TrimSpace(lines[statusLine]) == "ready",
	}, nil
}
