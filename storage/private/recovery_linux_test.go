package private

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

func TestCtrlCStopsTheServerOnlyForTheLastUser(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	starter := startCommand(t, dir)
	starter.url()
	pid := serverPID(t, dir)
	other := startCommand(t, dir)
	url := other.url()

	starter.signal(syscall.SIGINT)
	ok(t, starter.Wait())
	wantAnswer(t, url, "SELECT id FROM points", "C1")
	if serverPID(t, dir) != pid {
		t.Error("Ctrl-C reached the server")
	}

	other.signal(syscall.SIGINT)
	ok(t, other.Wait())
	wantNoProcess(t, dir)
}

func TestKillingLeavesNoProcessAndLosesNothing(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	for round, others := range []func() []int{
		func() []int { return nil },
		func() []int { return []int{keeperPID(t, dir)} },
		func() []int { return []int{serverPID(t, dir)} },
		func() []int { return processesIn(dir) },
	} {
		c := startCommand(t, dir)
		must(ask(c.url(), fmt.Sprintf("INSERT INTO points VALUES ('%d')", round)))(t)
		c.signal(syscall.SIGSTOP) // or it might start another server before its own turn comes
		for _, pid := range others() {
			_ = syscall.Kill(pid, syscall.SIGKILL) // some end by themselves when the first has gone
		}
		c.signal(syscall.SIGKILL)
		eventually(t, "all processes end", func() bool { return len(processesIn(dir)) == 0 })
	}

	wantAnswer(t, open(t, Options{Dir: dir}).URL(), "SELECT string_agg(id, ' ' ORDER BY id) FROM points", "0 1 2 3 C1")
}

func TestUserGetsItsServerBack(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	s := open(t, Options{Dir: dir})
	for _, victim := range []func(*testing.T, string) int{serverPID, keeperPID} {
		started := must(ask(s.URL(), "SELECT pg_postmaster_start_time()"))(t)
		kill(t, victim(t, dir))
		eventually(t, "a new server answers", func() bool {
			again, err := ask(s.URL(), "SELECT pg_postmaster_start_time() FROM points")
			return err == nil && again != started
		})
	}

	ok(t, s.Close())
	wantNoProcess(t, dir)
}

func TestInterruptedFirstStart(t *testing.T) {
	t.Parallel()
	dir := emptyDir(t)
	h := homeOf(t, dir)
	midway := func() *command {
		ok(t, os.RemoveAll(h.path(newClusterDir, "global")))
		c := startCommand(t, dir)
		eventually(t, "initdb is at work", func() bool { return exists(h.path(newClusterDir, "global", "pg_control")) })
		return c
	}

	c := midway()
	c.signal(syscall.SIGINT)
	if c.Wait() == nil {
		t.Error("an interrupted command succeeded")
	}

	wantNoProcess(t, dir)

	midway().signal(syscall.SIGKILL)
	eventually(t, "all processes end", func() bool { return len(processesIn(dir)) == 0 })

	c = midway()
	c.signal(syscall.SIGSTOP)
	kill(t, keeperPID(t, dir))
	c.signal(syscall.SIGKILL)
	wantAnswer(t, open(t, Options{Dir: dir}).URL(), "SELECT 1", "1")
}

func TestStaleFilesAfterAReboot(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	h := homeOf(t, dir)

	// By now the old process id belongs to a bystander, who runs as the server's user.
	bystander := exec.CommandContext(t.Context(), "sleep", "600")
	bystander.SysProcAttr = &syscall.SysProcAttr{Credential: must(h.account())(t)}
	ok(t, bystander.Start())
	t.Cleanup(func() { _ = bystander.Wait() })

	reused := fmt.Sprintf("%d\n%s\n1700000000\n5432\n.\n\n1 1\nready\n", bystander.Process.Pid, h.path(clusterDir))
	for _, text := range []string{reused, ""} {
		for _, name := range []string{"postmaster.pid", socketName + ".lock", socketName} {
			ok(t, h.write(filepath.Join(clusterDir, name), os.O_TRUNC, text))
		}
		s := open(t, Options{Dir: dir})
		wantAnswer(t, s.URL(), "SELECT id FROM points", "C1")
		ok(t, s.Close())
	}

	if !exists(fmt.Sprintf("/proc/%d/cwd/.", bystander.Process.Pid)) {
		t.Error("the bystander was killed")
	}
}

// Only Linux stops a server whose keeper is killed. Here the test stands in for such a keeper.
func TestOrphanIsReplaced(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	l, orphan := startWithoutKeeper(t, dir, ".")
	ok(t, l.inherited.Close())
	wantAnswer(t, open(t, Options{Dir: dir}).URL(), "SELECT id FROM points", "C1")
	<-orphan.exited
}

func TestServerStartedByHandIsLeftAlone(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	sockets := filepath.Join(scratch, "sockets")
	ok(t, os.MkdirAll(sockets, 0o777))
	ok(t, os.Chmod(sockets, 0o777))
	l, _ := startWithoutKeeper(t, dir, sockets)
	ok(t, syscall.Flock(int(l.inherited.Fd()), syscall.LOCK_UN))
	pid := serverPID(t, dir)

	_, err := Open(t.Context(), Options{Dir: dir, Offline: true})
	wantError(t, err, `lock file "postmaster.pid" already exists`)
	if serverPID(t, dir) != pid {
		t.Error("its process id file was replaced")
	}
}

func startWithoutKeeper(t *testing.T, dir, sockets string) (*launcher, server) {
	t.Helper()
	c := cluster{home: homeOf(t, dir), keeperConfig: keeperConfig{Bin: filepath.Dir(needPostgres(t))}}
	c.log = must(c.openLog())(t)
	l := must(newLauncher(t.Context(), c))(t)
	srv := must(l.start(t.Context(), []string{"--listen_addresses=", "--unix_socket_directories=" + sockets}))(t)
	t.Cleanup(func() {
		srv.stop()
		c.log.Close()
	})

	return l, srv
}
