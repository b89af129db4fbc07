package private

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	commandVariable = "PRIVATE_TEST_COMMAND" // makes the test binary a command that uses this data folder
	nobody          = 65534
)

// scratch holds what the tests share, and anyone may enter it.
var scratch string

func TestMain(m *testing.M) {
	if dir := os.Getenv(commandVariable); dir != "" {
		if err := beCommand(dir); err != nil {
			fmt.Println(err)
			os.Exit(1)
		}
		return
	}

	var err error
	scratch, err = os.MkdirTemp("", "private")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)

	// The race detector would otherwise hold up each keeper's exit for a second.
	if err := errors.Join(os.Chmod(scratch, 0o755), os.Setenv("GORACE", "atexit_sleep_ms=0")); err != nil {
		panic(err)
	}

	m.Run()
}

// beCommand opens the database, prints its URL, and closes it at the end of input or on Ctrl-C.
func beCommand(dir string) error {
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()

	s, err := Open(ctx, Options{Dir: dir, Offline: true})
	if err != nil {
		return err
	}

	fmt.Println(s.URL())
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		cancel()
	}()

	<-ctx.Done()
	return s.Close()
}

// command is a separate process that uses a database.
type command struct {
	*exec.Cmd
	t      *testing.T
	input  io.Closer
	output *bufio.Reader
}

func startCommand(t *testing.T, dir string) *command {
	t.Helper()
	return startCommandAs(t, dir, nil)
}

func startCommandAs(t *testing.T, dir string, user *syscall.Credential) *command {
	t.Helper()
	cmd := selfAs(t, user)
	cmd.Env = append(cmd.Env, commandVariable+"="+dir)
	input := must(cmd.StdinPipe())(t)
	output := must(cmd.StdoutPipe())(t)
	ok(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it by now
	return &command{Cmd: cmd, t: t, input: input, output: bufio.NewReader(output)}
}

// url waits until the command has opened the database.
func (c *command) url() string {
	c.t.Helper()
	line, _ := c.output.ReadString('\n')
	if !strings.HasPrefix(line, "postgres://") {
		c.t.Fatalf("the command failed: %s%s", line, c.rest())
	}
	return strings.TrimSpace(line)
}

func (c *command) rest() string { return string(must(io.ReadAll(c.output))(c.t)) }

// finish lets the command close the database and exit.
func (c *command) finish() {
	c.t.Helper()
	ok(c.t, c.input.Close())
	if said, err := c.rest(), c.Wait(); err != nil {
		c.t.Fatalf("the command failed: %v: %s", err, said)
	}
}

// signal goes to the command's process group, as the terminal's would.
func (c *command) signal(s syscall.Signal) { ok(c.t, syscall.Kill(-c.Process.Pid, s)) }

// publicSelf is a copy of the test binary that any user may run.
var publicSelf = sync.OnceValues(func() (string, error) {
	// Another process does the copying, so that no child forked here can hold the file open for writing.
	path := filepath.Join(scratch, "private.test")
	self := fmt.Sprintf("/proc/%d/exe", os.Getpid())
	return path, exec.CommandContext(context.Background(), "install", "-m", "755", self, path).Run()
})

// selfAs prepares to run the test binary, as another user unless that is nil.
func selfAs(t *testing.T, user *syscall.Credential, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), must(publicSelf())(t), args...)
	cmd.Dir = "/"
	cmd.Env = append(os.Environ(), "TMPDIR=/tmp", "GOCOVERDIR=")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Credential: user}
	return cmd
}

// emptyDir returns a data folder that does not exist yet, in a parent that no other user can enter.
func emptyDir(t *testing.T) string {
	t.Helper()
	needPostgres(t)
	parent := t.TempDir()
	ok(t, os.Chmod(parent, 0o700))
	dir := filepath.Join(parent, "d")
	t.Cleanup(func() { eventually(t, "all processes end", func() bool { return len(processesIn(dir)) == 0 }) })
	return dir
}

// model is a database with one row, made once since initdb is slow.
var model = sync.OnceValues(func() (string, error) {
	dir := filepath.Join(scratch, "model")
	s, err := Open(context.Background(), Options{Dir: dir, Offline: true})
	if err != nil {
		return "", err
	}
	// The copies outlive any crash of a process, which is all that these tests inflict, without flushing.
	_, err = ask(s.URL(), "CREATE TABLE points AS SELECT 'C1' AS id")
	return dir, errors.Join(err, s.home.write(clusterDir+"/postgresql.conf", os.O_APPEND, "fsync = off\n"), s.Close())
})

// filledDir returns a data folder with a copy of the model, whose owner and modes the copying has lost.
func filledDir(t *testing.T, elem ...string) string {
	t.Helper()
	dir := filepath.Join(emptyDir(t), filepath.Join(elem...))
	ok(t, os.CopyFS(dir, os.DirFS(must(model())(t))))
	return dir
}

func homeOf(t *testing.T, dir string) home { return must(homeIn(dir))(t) }

func open(t *testing.T, opts Options) *Server {
	t.Helper()
	opts.Offline = true
	s := must(Open(t.Context(), opts))(t)
	t.Cleanup(func() { ok(t, s.Close()) })
	return s
}

// ask runs SQL and returns the first value of the result, if there is one.
func ask(url, sql string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return "", err
	}
	defer conn.Close(ctx)

	results, err := conn.PgConn().Exec(ctx, sql).ReadAll()
	if err != nil || len(results[0].Rows) == 0 {
		return "", err
	}

	return string(results[0].Rows[0][0]), nil
}

func wantAnswer(t *testing.T, url, sql, want string) {
	t.Helper()
	if got, err := ask(url, sql); got != want || err != nil {
		t.Errorf("%s gave %q, %v; want %q", sql, got, err, want)
	}
}

// processesIn returns the living processes that work in or below a folder, as keepers and servers do.
func processesIn(dir string) (pids []int) {
	links, _ := filepath.Glob("/proc/[0-9]*/cwd")
	for _, link := range links {
		if cwd, err := os.Readlink(link); err == nil && strings.HasPrefix(cwd, dir+"/") {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(link)))
			pids = append(pids, pid)
		}
	}
	return pids
}

func wantNoProcess(t *testing.T, dir string) {
	t.Helper()
	if pids := processesIn(dir); len(pids) > 0 {
		t.Errorf("processes %v are left", pids)
	}
}

func serverPID(t *testing.T, dir string) int { return must(homeOf(t, dir).pidFile())(t).pid }

func keeperPID(t *testing.T, dir string) int {
	t.Helper()
	for _, pid := range processesIn(dir) {
		if line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid)); strings.HasPrefix(string(line), keeperName) {
			return pid
		}
	}
	t.Fatal("there is no keeper")
	return 0
}

func kill(t *testing.T, pid int) {
	t.Helper()
	if pid <= 0 {
		t.Fatalf("%d is not a process", pid)
	}
	ok(t, syscall.Kill(pid, syscall.SIGKILL))
}

func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func needRoot(t *testing.T) {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Skip("needs root")
	}
}
