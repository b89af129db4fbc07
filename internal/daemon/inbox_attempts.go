package daemon

import (
	"context"
	"time"
)

const (
	// A file that has used up its attempts is left alone for the shorter time, and twice as long after each further one.
	shortestQuarantine = time.Minute
	longestQuarantine  = time.Hour
)

func quarantine(attempts int) time.Duration {
	const enoughDoublings = 10
	return min(shortestQuarantine<<min(attempts-mostAttempts, enoughDoublings), longestQuarantine)
}

// countAttempt leaves a trace before the work, so that a file which kills the
// process cannot do so at every start, and keep all the others out.
func (sc *scan) countAttempt(ctx context.Context, entry inboxEntry) error {
	file := sc.known[entry.name]
	if signature := entry.signature + sc.circumstances; file.Signature != signature {
		file.Signature = signature
		file.Attempts = 0
	}

	file.Name = entry.name
	file.SeenAt = sc.service.Now()
	file.Attempts++
	if err := sc.save(ctx, file); err != nil {
		return err
	}

	sc.attempts.addFile(sc.site.ID, file.Name)
	return nil
}
