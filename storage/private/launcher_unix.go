//go:build unix

package private

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

const (
	// fastShutdown makes PostgreSQL end its sessions and stop cleanly.
	fastShutdown = syscall.SIGINT
	// firstExtraFile is the descriptor that a child sees for the first of exec.Cmd.ExtraFiles.
	firstExtraFile = 3
)

// detached puts a process in a session of its own, out of reach of the terminal's Ctrl-C and hang-up.
func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

// launcher runs PostgreSQL's programs on a cluster that no other PostgreSQL process of ours is using.
type launcher struct {
	cluster
	account *syscall.Credential // nil unless this is root
	// Every process started here inherits this locked file, and so do its children. Unlike a process id,
	// which may have been reused, the lock tells for certain whether any of them is left.
	inherited *os.File
}

func newLauncher(ctx context.Context, c cluster) (*launcher, error) {
	account, err := c.account()
	if err != nil {
		return nil, err
	}

	l := &launcher{cluster: c, account: account}
	if err := l.acquireLock(ctx); err != nil {
		return nil, err
	}

	return l, c.removeStaleFiles()
}

// acquireLock takes the inherited lock, and so waits until all earlier PostgreSQL processes have ended.
func (l *launcher) acquireLock(ctx context.Context) (err error) {
	l.inherited, err = l.openFile(postgresLock, os.O_RDONLY)
	if err != nil {
		return err
	}

	ctx, cancel := context.WithTimeoutCause(ctx, serverTimeout, errors.New("processes of an earlier server are still running"))
	defer cancel()

	asked := false
	return poll(ctx, func() (bool, error) {
		err := syscall.Flock(int(l.inherited.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return true, err
		}

		if !asked {
			asked = l.stopOrphan(ctx)
		}
		return false, nil
	})
}

// stopOrphan asks a server that has outlived its keeper to stop, and reports whether there was one.
func (l *launcher) stopOrphan(ctx context.Context) bool {
	// Only an answer on the socket shows that the process id is still the server's.
	conn, err := new(net.Dialer).DialContext(ctx, "unix", filepath.Join(clusterDir, socketName))
	if err != nil {
		return false
	}
	defer conn.Close()

	file, err := l.pidFile()
	if err != nil || file.pid <= 0 {
		return false
	}

	return syscall.Kill(file.pid, fastShutdown) == nil
}

// removeStaleFiles clears up after a server that was killed. PostgreSQL would do so itself, but not when
// the old process id belongs to a zombie or, after a reboot, to another process, nor when a file is empty.
func (h home) removeStaleFiles() error {
	if file, err := h.pidFile(); err == nil && filepath.IsAbs(file.socketDir) {
		return nil // that server was started by hand: PostgreSQL must judge whether it is alive
	}

	for _, name := range []string{"postmaster.pid", socketName + ".lock"} {
		if err := os.Remove(h.path(clusterDir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}

	return nil
}

// close waits for the children of a process that was killed.
func (l *launcher) close() {
	l.inherited.Close()
	_ = l.acquireLock(context.Background()) // the next keeper waits again, and reports it
}

// spawn starts one of PostgreSQL's programs on a data directory. The program gets the stop signal
// when the context ends or the keeper dies.
func (l *launcher) spawn(ctx context.Context, program, dir string, args []string, stop syscall.Signal) (*exec.Cmd, error) {
	if err := setOwnerAndMode(dir, l.account); err != nil {
		return nil, err
	}

	files := []*os.File{l.inherited}
	if l.account != nil && hasProc() {
		// The account may be barred from the folders above. An open descriptor lets this one
		// process in, and no permission has to change.
		f, err := os.Open(dir)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		dir = fmt.Sprintf("/proc/self/fd/%d", firstExtraFile+len(files))
		files = append(files, f)
	}

	cmd := exec.CommandContext(ctx, filepath.Join(l.Bin, program), append([]string{"-D", dir}, args...)...)
	cmd.Dir = "/"
	cmd.Stderr = l.log
	cmd.ExtraFiles = files
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: l.account}

	signalWhenOrphaned(cmd.SysProcAttr, stop)
	cmd.Cancel = func() error { return cmd.Process.Signal(stop) }
	cmd.WaitDelay = serverTimeout

	err := cmd.Start()
	if err != nil && l.account != nil {
		err = fmt.Errorf("as user %s, since PostgreSQL refuses to run as root: %w", userName(l.account.Uid), err)
	}

	return cmd, err
}

func (l *launcher) initdb(ctx context.Context, dir string, args []string) error {
	cmd, err := l.spawn(ctx, "initdb", dir, args, syscall.SIGKILL)
	if err != nil {
		return err
	}
	return cmd.Wait()
}

// start returns once the server accepts connections.
func (l *launcher) start(ctx context.Context, args []string) (server, error) {
	// The server outlives the context, which only bounds its start.
	serverCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	cmd, err := l.spawn(serverCtx, "postgres", l.path(clusterDir), args, fastShutdown)
	if err != nil {
		cancel()
		return server{}, err
	}

	exited := make(chan struct{})
	go func() {
		defer close(exited)
		_ = cmd.Wait() // the log says why
	}()

	srv := server{exited: exited, stop: func() {
		cancel()
		<-exited
	}}

	for {
		select {
		case <-exited:
			return server{}, errors.New(cmd.ProcessState.String())
		case <-ctx.Done():
			srv.stop()
			return server{}, ctx.Err()
		case <-time.After(pollInterval / 2):
			file, _ := l.pidFile() // it is missing at first
			if file.ready && file.pid == cmd.Process.Pid {
				return srv, nil
			}
		}
	}
}
