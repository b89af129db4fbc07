package daemon

import (
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// hang makes every opening of a file wait, by a lease on it, until the returned function is called.
func hang(t *testing.T, path string) (release func()) {
	t.Helper()
	file := must(os.OpenFile(path, os.O_RDWR, 0))
	t.Cleanup(func() { _ = file.Close() })

	if _, err := unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_WRLCK); err != nil {
		t.Skip("this file system has no leases: ", err)
	}

	return func() { _ = file.Close() }
}

func TestReadThatHangsRaisesFailed(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	st.expect("")

	st.drop(1, 15)
	release := hang(t, st.path("2025-01-02.gkf"))
	reader := st.readerOf("dam")
	reader.patience = 2 * time.Second

	st.expect("opened failed .")
	wantWords(t, st.alerts().Alerts[0].Message, "2025-01-02.gkf has hung")

	for range mostAttempts {
		st.expect("")
	}

	reader.mu.Lock()
	hanging := reader.hanging
	reader.mu.Unlock()
	if hanging != 1 {
		t.Errorf("%d reads hang", hanging)
	}

	release()
	st.eventually("the read returned", func() bool { return reader.stillHanging() == nil })
	reader.patience = readPatience
	st.expect("resolved failed . | " + opened)
}

func TestStopDoesNotWaitForAReadThatHangs(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	hang(t, st.path("2025-01-01.gkf"))

	stop := st.run()
	const attempts = `SELECT coalesce(sum(attempts), 0) FROM inbox_files`
	st.eventually("the import began", func() bool { return st.count(attempts) == 1 })
	stop()

	if st.count(attempts) != 0 || st.count(`SELECT count(*) FROM epochs`) != 0 {
		t.Error("the stop waited for the read, or counts against the file")
	}
}
