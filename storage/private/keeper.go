package private

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// keeperName is the program name under which this package takes over the process.
const keeperName = "monitor-postgres-keeper"

// keeperLockTimeout outlasts a user's brief test of the keeper's lock. Only another keeper holds it longer.
const keeperLockTimeout = time.Second

// The takeover is here rather than in main so that it works in any program, test binaries included.
func init() {
	if len(os.Args) == 2 && os.Args[0] == keeperName {
		os.Exit(keeperMain(os.Args[1]))
	}
}

// keeperConfig is a keeper's one argument, in JSON. The home is its working directory.
type keeperConfig struct {
	Bin       string
	Temporary bool `json:",omitempty"`
	Loopback  bool `json:",omitempty"`
}

// startResult is the one line of JSON with which a keeper answers on standard output.
type startResult struct {
	Failure string
}

var errKeeperExited = errors.New("the process that starts PostgreSQL ended without a word")

// startKeeper starts a keeper and waits until its server is ready.
func (s *Server) startKeeper(ctx context.Context) error {
	major, err := s.home.major()
	if err != nil {
		return err
	}
	if s.opts.Temporary {
		major = 0
	}

	bin, err := findPrograms(ctx, s.opts, major)
	if err != nil {
		return err
	}
	if major == 0 {
		s.opts.Log.Info().Str("folder", s.opts.Dir).Msg("creating a private PostgreSQL database")
	}

	cmd, err := keeperCommand(s.home, keeperConfig{Bin: bin, Temporary: s.opts.Temporary, Loopback: s.opts.loopback})
	if err != nil {
		return err
	}

	answer, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}

	if err := cmd.Start(); err != nil {
		return err
	}

	result := make(chan error, 1)
	s.keepers.Go(func() {
		result <- readStartResult(answer)
		_ = cmd.Wait() // a keeper's failures are in its answer and its log
	})

	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func keeperCommand(h home, config keeperConfig) (*exec.Cmd, error) {
	self := "/proc/self/exe" // still there after an upgrade has replaced the program
	if !hasProc() {
		var err error
		self, err = os.Executable()
		if err != nil {
			return nil, err
		}
	}

	arg, err := json.Marshal(config)
	if err != nil {
		return nil, err
	}

	// The user's PGDATA, PGPORT and so on are meant for some other server.
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PG") })
	return &exec.Cmd{
		Path:        self,
		Args:        []string{keeperName, string(arg)},
		Dir:         string(h),
		Env:         append(env, "LC_ALL=C", "TZ=UTC"),
		SysProcAttr: detached(),
	}, nil
}

func readStartResult(r io.Reader) error {
	line, _ := bufio.NewReader(r).ReadBytes('\n') // a line that is cut short fails to decode

	var result startResult
	if err := json.Unmarshal(line, &result); err != nil {
		return errKeeperExited
	}
	if result.Failure != "" {
		return errors.New(result.Failure)
	}

	return nil
}

// keeperMain is the main function of a keeper, and returns its exit status.
func keeperMain(arg string) int {
	// The user that started the keeper may be gone before the answer is written.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	answer := func(result startResult) { _ = json.NewEncoder(os.Stdout).Encode(result) }
	ready := func() { answer(startResult{}) }

	if err := runKeeper(arg, ready); err != nil {
		answer(startResult{Failure: err.Error()})
		return 1
	}

	return 0
}

// runKeeper runs the server until the last user has gone, the server dies or a signal comes.
// Its locks are left for the system to release, so that a free lock means a finished keeper.
func runKeeper(arg string, ready func()) error {
	dir, err := os.Getwd()
	if err != nil {
		return err
	}

	c := cluster{home: home(dir)}
	if err := json.Unmarshal([]byte(arg), &c.keeperConfig); err != nil {
		return fmt.Errorf("reading the keeper's configuration: %w", err)
	}

	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer cancel()

	// The garbage collector must not close the locks' files.
	own := c.lock(keeperLock)
	users := c.lock(usersLock)
	defer runtime.KeepAlive(own)
	defer runtime.KeepAlive(users)

	lockCtx, cancelLock := context.WithTimeout(ctx, keeperLockTimeout)
	defer cancelLock()

	_, err = own.TryLockContext(lockCtx, pollInterval)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil // another keeper came first, started by a user that was then killed
	}
	if err != nil {
		return err
	}

	// This lock is granted when the last user has gone. A failure to lock stops the server too,
	// since nothing else ever would.
	go func() {
		defer cancel()
		_ = users.Lock()
	}()

	return c.run(ctx, ready)
}
