package private

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/windows"
)

// detached gives a process a hidden console of its own, out of reach of the user's Ctrl-C.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW | windows.CREATE_NEW_PROCESS_GROUP}
}

// launcher runs PostgreSQL's programs on a cluster. The server goes through pg_ctl, which sheds the
// administrator's rights that PostgreSQL refuses to run with.
type launcher struct {
	cluster
}

func newLauncher(_ context.Context, c cluster) (*launcher, error) {
	l := &launcher{c}
	l.close()
	return l, nil
}

// close stops a server that is still running, such as one that has outlived its keeper.
func (l *launcher) close() {
	if _, err := l.pidFile(); err != nil {
		return
	}

	for _, mode := range []string{"fast", "immediate"} {
		// Both fail on a stale file, which PostgreSQL recognises when it starts.
		err := l.execute(context.Background(), "pg_ctl", l.path(clusterDir), "stop", "--silent", "--mode="+mode)
		if err == nil {
			return
		}
	}
}

func (l *launcher) execute(ctx context.Context, program, dir string, args ...string) error {
	cmd := exec.CommandContext(ctx, filepath.Join(l.Bin, program+".exe"), append([]string{"-D", dir}, args...)...)
	cmd.Stdout = l.log
	cmd.Stderr = l.log
	return cmd.Run()
}

// initdb runs to its end, since killing it would leave its children at work.
func (l *launcher) initdb(ctx context.Context, dir string, args []string) error {
	return l.execute(context.WithoutCancel(ctx), "initdb", dir, args...)
}

// start returns once the server accepts connections.
func (l *launcher) start(ctx context.Context, args []string) (server, error) {
	// The timeout, in seconds, leaves room for recovery after a crash.
	err := l.execute(ctx, "pg_ctl", l.path(clusterDir), "start", "--silent", "--timeout=600", "-o", strings.Join(args, " "))
	if err != nil {
		return server{}, err
	}

	file, err := l.pidFile()
	if err != nil {
		return server{}, err
	}

	process, err := os.FindProcess(file.pid)
	if err != nil {
		return server{}, err
	}

	exited := make(chan struct{})
	go func() {
		defer close(exited)
		_, _ = process.Wait() // the log says why
	}()

	return server{exited: exited, stop: l.close}, nil
}
