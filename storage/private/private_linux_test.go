package private

import (
	"context"
	"errors"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"
)

// TestAsOrdinaryUser runs the other tests again, without root.
func TestAsOrdinaryUser(t *testing.T) {
	needRoot(t)
	needPostgres(t)
	t.Parallel()
	out, err := selfAs(t, &syscall.Credential{Uid: nobody, Gid: nobody}, "-test.v").CombinedOutput()
	if err != nil || !strings.Contains(string(out), "--- PASS: TestFirstStartIsShared") {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestFirstStartIsShared(t *testing.T) {
	t.Parallel()
	dir := emptyDir(t)
	var commands []*command
	for range 8 {
		commands = append(commands, startCommand(t, dir))
	}

	url := commands[0].url()
	started := must(ask(url, "SELECT pg_postmaster_start_time()"))(t)
	for _, c := range commands[1:] {
		wantAnswer(t, c.url(), "SELECT pg_postmaster_start_time()", started)
	}

	for setting, want := range map[string]string{
		"fsync": "on", "synchronous_commit": "on", "full_page_writes": "on", "data_checksums": "on",
		"server_encoding": "UTF8", "listen_addresses": "", "jit": "off", "max_connections": "100",
	} {
		wantAnswer(t, url, "SHOW "+setting, want)
	}

	for _, path := range []string{filepath.Dir(dir), dir, string(homeOf(t, dir))} {
		if mode := must(os.Stat(path))(t).Mode().Perm(); mode != 0o700 {
			t.Errorf("%s has mode %o", path, mode)
		}
	}

	for _, c := range commands {
		ok(t, c.input.Close())
	}

	for _, c := range commands {
		if said, err := c.rest(), c.Wait(); err != nil {
			t.Errorf("%v: %s", err, said)
		}
	}

	wantNoProcess(t, dir)
}

func TestLastToLeaveStopsTheServer(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	starter := startCommand(t, dir)
	starter.url()
	pid := serverPID(t, dir)
	long := startCommand(t, dir)
	url := long.url()

	starter.finish()
	ok(t, open(t, Options{Dir: dir}).Close())
	wantAnswer(t, url, "SELECT id FROM points", "C1")
	if serverPID(t, dir) != pid {
		t.Error("the server was restarted while in use")
	}

	long.finish()
	wantNoProcess(t, dir)
}

func TestUsersComeAndGo(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	var users errgroup.Group
	users.SetLimit(2)

	for range 10 {
		users.Go(func() error {
			s, err := Open(t.Context(), Options{Dir: dir, Offline: true})
			if err != nil {
				return err
			}
			_, err = ask(s.URL(), "INSERT INTO points VALUES ('C2')")
			return errors.Join(err, s.Close())
		})
	}

	ok(t, users.Wait())
	wantNoProcess(t, dir)
	wantAnswer(t, open(t, Options{Dir: dir}).URL(), "SELECT count(*) FROM points", "11")
}

func TestAwkwardPaths(t *testing.T) {
	t.Parallel()
	for name, elem := range map[string]string{
		"odd":   `ż 'a"+%&$`,
		"comma": "a,b",
		"long":  strings.Repeat("long ", 30),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			opts := Options{Dir: filledDir(t, elem), Offline: true}
			s := open(t, opts)
			wantAnswer(t, s.URL(), "SELECT id FROM points", "C1")
			psql := must(Program(t.Context(), opts, "psql"))(t)
			out, err := exec.CommandContext(t.Context(), psql, "-XAtc", "SELECT id FROM points", s.URL()).CombinedOutput()
			if string(out) != "C1\n" {
				t.Errorf("psql: %v: %s", err, out)
			}
		})
	}
}

// Systems without /proc shorten a path with a link.
func TestLinkLeadsToTheHome(t *testing.T) {
	t.Parallel()
	h := home(t.TempDir())
	ok(t, h.write(logFile, os.O_TRUNC, "text"))
	short, release, err := h.link()
	ok(t, err)
	if !exists(short.path(logFile)) {
		t.Error("the link leads elsewhere")
	}

	ok(t, release())
	if exists(filepath.Dir(string(short))) || !exists(h.path(logFile)) {
		t.Error("release must remove the link and nothing else")
	}
}

func TestEnvironmentOfAnotherServerIsIgnored(t *testing.T) {
	dir := filledDir(t)
	other := t.TempDir()
	for name, value := range map[string]string{
		"PGDATA": other, "PGHOST": other, "PGPORT": "1", "PGUSER": "x", "PGDATABASE": "x", "PGSSLMODE": "require",
	} {
		t.Setenv(name, value)
	}
	wantAnswer(t, open(t, Options{Dir: dir}).URL(), "SELECT id FROM points", "C1")
}

func TestServerKeepsNothingThatALogoutRemoves(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	s := open(t, Options{Dir: dir})

	wantAnswer(t, s.URL(), "SHOW dynamic_shared_memory_type", "mmap")
	wantAnswer(t, s.URL(), "SELECT pg_read_file('/proc/self/maps') LIKE '%/dev/shm/%'", "f")
}

func TestTemporaryDatabaseIsDeleted(t *testing.T) {
	t.Parallel()
	dir := emptyDir(t)
	s := open(t, Options{Dir: dir, Temporary: true})
	wantAnswer(t, s.URL(), "SHOW fsync", "off")
	ok(t, s.Close())
	if exists(s.home.path(clusterDir)) {
		t.Error("the cluster is still there")
	}
}

// This is how the server listens on Windows.
func TestLoopbackNeedsThePassword(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("the server's account cannot read root's password file")
	}

	t.Parallel()
	opts := Options{Dir: emptyDir(t), loopback: true}
	first := open(t, opts)
	second := open(t, opts)
	wantAnswer(t, second.URL(), "SHOW listen_addresses", loopbackIP)
	u := must(url.Parse(first.URL()))(t)
	u.User = url.UserPassword(role, "wrong")
	wantError(t, ping(t.Context(), u.String()), "password authentication failed")
	ok(t, errors.Join(first.Close(), second.Close()))

	squatter := must(new(net.ListenConfig).Listen(t.Context(), "tcp", u.Host))(t)
	defer squatter.Close()

	wantAnswer(t, open(t, opts).URL(), "SELECT 1", "1")
}

func TestRootLeavesAUsersDatabaseTheirs(t *testing.T) {
	needRoot(t)
	needPostgres(t)
	t.Parallel()
	dir := filepath.Join(scratch, "lent")
	ok(t, errors.Join(os.Mkdir(dir, 0o700), os.Chown(dir, nobody, nobody)))
	defer os.RemoveAll(dir)

	s := open(t, Options{Dir: dir})
	must(ask(s.URL(), "CREATE TABLE points AS SELECT 'C1' AS id"))(t)
	ok(t, s.Close())

	owner := startCommandAs(t, dir, &syscall.Credential{Uid: nobody, Gid: nobody})
	wantAnswer(t, owner.url(), "SELECT id FROM points", "C1")
	owner.finish()

	_, err := Open(t.Context(), Options{Dir: dir, Offline: true, Temporary: true})
	wantError(t, err, "folder of this user's own")
}

func TestRootsDatabaseIsClosedToOthers(t *testing.T) {
	needRoot(t)
	needPostgres(t)
	t.Parallel()
	dir := filepath.Join(scratch, "public")
	ok(t, os.CopyFS(dir, os.DirFS(must(model())(t))))
	defer os.RemoveAll(dir)

	s := open(t, Options{Dir: dir})
	defer s.Close()

	stranger := startCommandAs(t, dir, &syscall.Credential{Uid: nobody, Gid: nobody})
	wantError(t, errors.New(stranger.rest()), "belongs to user root")
	if mode := must(os.Stat(string(s.home)))(t).Mode().Perm(); mode != 0o700 {
		t.Errorf("the home has mode %o", mode)
	}
}

func TestFailuresNameTheCauseAndKeepTheData(t *testing.T) {
	t.Parallel()
	dir := filledDir(t)
	h := homeOf(t, dir)
	for _, c := range []struct{ file, text, want string }{
		{"postgresql.auto.conf", "work_mem = lots\n", `invalid value for parameter "work_mem"`},
		{"PG_VERSION", "12\n", "version 12, which made this database"},
		{"PG_VERSION", "", "PG_VERSION is damaged"},
	} {
		name := filepath.Join(clusterDir, c.file)
		good := must(os.ReadFile(h.path(name)))(t)
		ok(t, h.write(name, os.O_TRUNC, c.text))
		_, err := Open(t.Context(), Options{Dir: dir, Offline: true})
		wantError(t, err, dir, c.want)
		wantNoProcess(t, dir)
		ok(t, h.write(name, os.O_TRUNC, string(good)))
	}

	wantAnswer(t, open(t, Options{Dir: dir}).URL(), "SELECT id FROM points", "C1")
}

func TestBadFolders(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "file")
	ok(t, os.WriteFile(file, nil, 0o600))
	for dir, want := range map[string]string{"": "needs a data folder", file: "not a directory"} {
		_, err := Open(t.Context(), Options{Dir: dir, Offline: true})
		wantError(t, err, want)
	}
}

func TestCancelledOpen(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Open(ctx, Options{Dir: t.TempDir(), Offline: true}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDefaultDir(t *testing.T) {
	t.Setenv("HOME", "/home/ann")
	for xdg, want := range map[string]string{
		"": "/home/ann/.local/share/monitor", "relative": "/home/ann/.local/share/monitor", "/data": "/data/monitor",
	} {
		t.Setenv("XDG_DATA_HOME", xdg)
		if got := must(DefaultDir())(t); got != want {
			t.Errorf("with XDG_DATA_HOME=%q got %s; want %s", xdg, got, want)
		}
	}
}

// BenchmarkStartAndStop measures what a command pays when it is the only user.
func BenchmarkStartAndStop(b *testing.B) {
	needPostgres(b)
	opts := Options{Dir: b.TempDir(), Offline: true}
	ok(b, must(Open(b.Context(), opts))(b).Close())
	for b.Loop() {
		ok(b, must(Open(b.Context(), opts))(b).Close())
	}
}

// BenchmarkJoinAndLeave measures what a command pays when the server is running.
func BenchmarkJoinAndLeave(b *testing.B) {
	needPostgres(b)
	opts := Options{Dir: b.TempDir(), Offline: true}
	defer must(Open(b.Context(), opts))(b).Close()
	for b.Loop() {
		ok(b, must(Open(b.Context(), opts))(b).Close())
	}
}
