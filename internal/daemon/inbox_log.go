package daemon

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// mostGathered is how many bytes of cycles a scan gathers before it stores them. They are gathered
// from several files so that the stations of an epoch, and the halves of a rotated log, meet.
const mostGathered = 128 << 20

// logFile is one reading of a file that may hold cycles.
type logFile struct {
	entry inboxEntry
	opts  formats.Options
	// earlier is nil unless the file has been read as a log before.
	earlier *bookmark
	// beingWritten is as the file was found just before it was read.
	beingWritten bool

	source  analysis.Source
	read    excerpt
	record  *formats.Record
	resumed bool
	// cutLine says that its last line was left out for being unfinished.
	cutLine bool
}

func (sc *scan) openLog(ctx context.Context, entry inboxEntry) (*logFile, error) {
	log := &logFile{entry: entry, opts: sc.settings.Reading.Options}
	stored, err := sc.store.LogBookmark(ctx, sc.site.ID, entry.name)
	if err != nil || stored == nil {
		return log, err
	}
	return log, json.Unmarshal(stored, &log.earlier)
}

func (log *logFile) terms() string {
	_, companions, _ := strings.Cut(log.entry.signature, ";")
	return config.Digest(log.opts, companions)
}

// isGrowing reports whether the file is a log that has got longer. It need not settle, since no unfinished cycle is taken.
func (log *logFile) isGrowing() bool {
	return log.earlier != nil && log.earlier.At != nil && log.entry.size > log.earlier.Size
}

// resume splits only the end of a log that has grown, and reports whether it could.
// If not, the whole file is to be read, which also finds what is wrong with it.
func (log *logFile) resume(now time.Time, touched bool) bool {
	mark := log.earlier
	if mark == nil || mark.At == nil || mark.Terms != log.terms() || now.Sub(mark.WholeAt).Abs() > rereadAfter {
		return false
	}

	read, err := readExcerpt(log.entry.paths[0], *mark.At)
	if err != nil || read.checksum(*mark.At) != mark.Checksum {
		return false
	}

	// A file that has changed without growing was corrected somewhere.
	if touched && read.size() <= mark.Size {
		return false
	}

	source, err := analysis.Source{{Name: log.entry.paths[0]}}.WithCompanions()
	if err != nil {
		return false
	}

	rest := withoutCutLine(read.from(*mark.At))
	record, err := fault.Compute(func() (*formats.Record, error) {
		return formats.Resume(log.entry.name, read.header, rest, *mark.At, log.opts)
	})
	if err != nil || record.Count == 0 {
		return false
	}

	source[0].Name = log.entry.name
	log.source = source
	log.read = read
	log.record = record
	log.resumed = true
	log.cutLine = len(rest) < len(read.from(*mark.At))
	return true
}

// split reads all of a source. Only a log has its unfinished last line left out: any other file is its reader's to judge.
func (log *logFile) split(source analysis.Source) (err error) {
	content := source[0].Content
	log.source = source
	log.read = excerpt{header: content, body: content}
	log.record, err = assembly.Split(source, log.opts)

	trimmed := withoutCutLine(content)
	if err != nil || len(trimmed) == len(content) || log.record.Whole {
		return err
	}

	log.cutLine = true
	source[0].Content = trimmed
	log.record, err = assembly.Split(source, log.opts)
	return err
}

// hasTimes reports whether the file's rows have times, so that it is a log or may grow into one.
func (log *logFile) hasTimes() bool { return !log.record.Whole || !log.record.Cycle(0).Time.IsZero() }

// reading returns the cycles that were read, with the bookmark that follows them.
func (log *logFile) reading(file storage.InboxFile) (read service.LogReading, err error) {
	read = service.LogReading{File: file}
	read.Pieces, err = assembly.Cut(log.record, log.source, log.opts)
	if err != nil || len(read.Pieces) == 0 {
		return read, err
	}

	for _, p := range read.Pieces {
		p.Written = log.entry.modified
	}

	// An archive's last cycle will never get more. But a log that is seen to grow is alive, whatever its clock says.
	last := read.Pieces[len(read.Pieces)-1]
	if log.cutLine && last.Unfinished {
		last.Findings.Add(epochs.Doubtf("last-line-cut", "The last line of the file is cut off, and was left out."))
	}
	if log.earlier == nil && !log.beingWritten && !last.End.IsZero() && file.SeenAt.Sub(last.End) > assembly.LongPast {
		last.Unfinished = false
	}

	mark := bookmark{Size: log.read.size(), Terms: log.terms(), WholeAt: file.SeenAt}
	if log.resumed {
		mark.WholeAt = log.earlier.WholeAt
		read.FromLine = slices.MinFunc(read.Pieces, func(p, q *assembly.Piece) int { return p.Line - q.Line }).Line
	}

	if at, ok := log.record.Cycle(log.record.Count - 1).Bookmark(); ok {
		mark.At = &at
		mark.Checksum = log.read.checksum(at)
	}

	read.Bookmark, err = json.Marshal(mark)
	return read, err
}

// gather keeps a log's cycles for takeCycles.
func (sc *scan) gather(read service.LogReading) {
	sc.gathered = append(sc.gathered, read)
	for _, p := range read.Pieces {
		sc.gatheredBytes += len(p.Source[0].Content)
	}
}

// takeCycles stores the cycles that were gathered, and any that were held back and need wait no longer.
func (sc *scan) takeCycles(ctx context.Context) error {
	logs := sc.gathered
	sc.gathered = nil
	sc.gatheredBytes = 0
	if len(logs) == 0 && len(sc.held) == 0 {
		return nil
	}

	taken, err := sc.service.TakeCycles(ctx, sc.site, logs, sc.circumstances)
	if err != nil {
		return err
	}

	for _, read := range logs {
		sc.known[read.File.Name] = read.File
	}

	sc.tell(taken)
	return sc.loadHeld(ctx)
}

func (sc *scan) loadHeld(ctx context.Context) error {
	cycles, err := sc.store.HeldCycles(ctx, sc.site.ID)
	sc.held = map[string]bool{}
	for _, cycle := range cycles {
		sc.held[cycle.File] = true
	}
	return err
}
