package daemon

import (
	"context"
	"fmt"
	"sync"
	"time"

	"deformation-monitor/internal/parallel"
	"deformation-monitor/internal/prose"
)

const (
	// readPatience is how long the file system may be silent.
	readPatience = 30 * time.Second
	// slowestRead is the rate, in bytes a second, for which a file is given more time.
	slowestRead = 100 << 10
)

// hungError is a call to the file system that has not returned. It is no file's fault.
type hungError struct {
	path  string
	after time.Duration
}

func (e *hungError) Error() string {
	return fmt.Sprintf("reading %s has hung for over %s, as happens when a network drive is gone", e.path, prose.Duration(e.after))
}

// inboxReader makes one inbox's calls to the file system. Such a call cannot be interrupted, so
// one that hangs is left behind in its goroutine, and the worker goes on to other sites.
type inboxReader struct {
	patience time.Duration
	rota     rota

	mu sync.Mutex
	// hanging counts the calls that were left behind and have not returned. The last of them was given up at givenUp.
	hanging int
	last    *hungError
	givenUp time.Time
}

// readerOf returns the reader of a site's inbox, which outlives each scan.
func (d *Daemon) readerOf(site string) *inboxReader {
	reader, _ := d.readers.LoadOrStore(site, &inboxReader{patience: readPatience})
	return reader.(*inboxReader)
}

// do runs a call that reads so many bytes at a path. A call with many steps
// reports each to progress. After an error, the caller must not use what the call writes.
func (r *inboxReader) do(ctx context.Context, path string, size int64, call func(progress func())) error {
	if err := r.stillHanging(); err != nil {
		return err
	}

	allowed := r.patience + time.Duration(size/slowestRead)*time.Second
	silence := time.NewTimer(allowed)
	defer silence.Stop()

	var calling parallel.Group
	returned := make(chan struct{})
	calling.Go(func() {
		defer close(returned)
		call(func() { silence.Reset(allowed) })
	})

	select {
	case <-returned:
		calling.Wait()
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-silence.C:
		hung := &hungError{path, allowed}
		r.leaveBehind(hung, returned)
		return hung
	}
}

// stillHanging refuses a call while earlier ones hang. Each of those holds a thread, so
// another is risked only after two minutes, then after four, and so on.
func (r *inboxReader) stillHanging() error {
	r.mu.Lock()
	defer r.mu.Unlock()

	if r.hanging > 0 && time.Since(r.givenUp) < time.Minute<<r.hanging {
		return r.last
	}
	return nil
}

func (r *inboxReader) leaveBehind(hung *hungError, returned <-chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()

	r.hanging++
	r.last = hung
	r.givenUp = time.Now()

	go func() {
		<-returned

		r.mu.Lock()
		defer r.mu.Unlock()
		r.hanging--
	}()
}

// onInbox runs a call with many steps on the whole inbox, with a limit on the time of each.
func onInbox[T any](ctx context.Context, sc *scan, call func(progress func()) T) (T, error) {
	var result, none T
	if err := sc.readerOf(sc.site.Name).do(ctx, sc.settings.Inbox, 0, func(progress func()) { result = call(progress) }); err != nil {
		return none, err
	}
	return result, nil
}

// bounded runs a call that reads an entry's files, with a limit on its time.
func bounded[T any](ctx context.Context, sc *scan, entry inboxEntry, call func() T) (T, error) {
	var result, none T
	if err := sc.readerOf(sc.site.Name).do(ctx, entry.paths[0], entry.size, func(func()) { result = call() }); err != nil {
		return none, err
	}
	return result, nil
}
