package daemon

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// errUnfinished says that a file is still being written, and is no log whose finished cycles could be taken.
var errUnfinished = errors.New("the file is still being written")

// unreadableError is a file that could not be opened. That may be mended without the file changing.
type unreadableError struct{ error }

func (e unreadableError) Unwrap() error { return e.error }

// importFile records what became of a file. It returns only errors that are not the file's fault.
func (sc *scan) importFile(ctx context.Context, log *logFile) error {
	entry := log.entry
	before := sc.known[entry.name]
	before.Name = entry.name
	if err := sc.countAttempt(ctx, entry); err != nil {
		return err
	}

	file := storage.InboxFile{Name: entry.name, Signature: entry.signature, Epoch: before.Epoch, SeenAt: sc.service.Now()}
	touched := before.Signature != entry.signature

	err := sc.importContent(ctx, log, file, touched)

	_, unreadable := errors.AsType[unreadableError](err)
	switch {
	case errors.Is(err, errUnfinished):
		return sc.postpone(ctx, before)
	case unreadable && !fault.IsOutage(err):
		// With no signature it is tried at each scan.
		return sc.fail(ctx, before, "", err)
	case !fault.IsPermanent(err):
		return err
	case entry.age() < sc.grace || log.beingWritten:
		return sc.postpone(ctx, before)
	default:
		return sc.fail(ctx, before, entry.signature+sc.circumstances, err)
	}
}

// importContent takes the end of a log that has grown, or else the whole file.
func (sc *scan) importContent(ctx context.Context, log *logFile, file storage.InboxFile, touched bool) (err error) {
	entry := log.entry
	settle := sc.settings.SettleTime()
	log.beingWritten, err = bounded(ctx, sc, entry, func() bool { return entry.beingWritten(settle) })
	if err != nil {
		return err
	}

	if sc.failedLogs[entry.name].Stale {
		return sc.importWhole(ctx, log, file)
	}

	resumed, err := bounded(ctx, sc, entry, func() bool { return log.resume(file.SeenAt, touched) })
	switch {
	case err != nil:
		return err
	case resumed:
		return sc.gatherLog(log, file)
	}

	return sc.importWhole(ctx, log, file)
}

// readWhole returns a file and its companions, unless they change meanwhile.
func (sc *scan) readWhole(ctx context.Context, entry inboxEntry) (analysis.Source, error) {
	var source analysis.Source
	var readErr error
	changed, err := bounded(ctx, sc, entry, func() bool {
		source, readErr = analysis.ReadSource(entry.paths[0])
		return entry.changed()
	})

	switch {
	case err != nil:
		return nil, err
	case changed:
		return nil, errUnfinished
	case readErr != nil:
		return nil, unreadableError{readErr}
	}

	return source, nil
}

// importWhole reads all of a file, and takes it as loads, as cycles or as one epoch.
func (sc *scan) importWhole(ctx context.Context, log *logFile, file storage.InboxFile) error {
	source, err := sc.readWhole(ctx, log.entry)
	if err != nil {
		return err
	}

	source[0].Name = file.Name
	likeness, err := sc.service.RecogniseLoads(ctx, sc.site, source[0])
	switch {
	case err != nil:
		return err
	case likeness == service.AreLoads:
		return sc.importLoads(ctx, source[0], file)
	}

	err = sc.importSurvey(ctx, log, source, file)
	if likeness == service.MaybeLoads && fault.IsPermanent(err) {
		return fmt.Errorf(`%w; if it is a table of loads, put the word "loads" in its name`, err)
	}

	return err
}

func (sc *scan) importSurvey(ctx context.Context, log *logFile, source analysis.Source, file storage.InboxFile) error {
	if err := log.split(source); err != nil {
		return err
	}

	// Cycles that follow one another can be taken while more are written. Nothing else can.
	appendable := log.record.Count > 0 && !log.record.Whole && log.record.Cycle(0).Stop > 0
	if !appendable && log.beingWritten {
		return errUnfinished
	}
	if log.hasTimes() || sc.settings.JoinWithin.Duration > 0 {
		return sc.gatherLog(log, file)
	}

	pieces, err := assembly.Cut(log.record, source, log.opts)
	if err != nil {
		return err
	}

	result, err := sc.service.ImportFromInbox(ctx, sc.site.Name, pieces[0], file)
	if err != nil {
		return err
	}

	file.Epoch = result.Epochs[0].Number
	sc.known[file.Name] = file
	sc.tell(&service.Taken{Import: result})
	return nil
}

func (sc *scan) gatherLog(log *logFile, file storage.InboxFile) error {
	read, err := log.reading(file)
	if err != nil {
		return err
	}

	if log.earlier == nil && !log.record.Whole {
		sc.log.Info().Str("site", sc.site.Name).Str("file", file.Name).Msg(log.record.Summary)
	}
	if !log.resumed {
		for _, finding := range log.record.Findings.Prefixed(file.Name + ": ") {
			sc.log.Warn().Str("site", sc.site.Name).Msg(finding.Text)
		}
	}

	sc.gather(read)
	return nil
}

func (sc *scan) importLoads(ctx context.Context, table analysis.File, file storage.InboxFile) error {
	table.Content = withoutCutLine(table.Content)
	taken, err := sc.service.ImportLoadsFromInbox(ctx, sc.site, table, file, sc.circumstances)
	if err != nil {
		return err
	}

	sc.known[file.Name] = file
	sc.tell(taken)
	return nil
}

// tell logs what an import did, and counts it for the pass.
func (sc *scan) tell(taken *service.Taken) {
	log := sc.log.With().Str("site", sc.site.Name).Logger()
	for _, remark := range taken.Remarks() {
		log.Info().Msg("remark: " + remark)
	}
	for _, doubt := range taken.Doubts() {
		log.Warn().Msg(doubt)
	}

	stored := slices.DeleteFunc(slices.Clone(taken.Epochs), func(e report.Imported) bool { return e.Duplicate })
	sc.pass.Imported += len(stored)
	if len(stored) == 1 {
		log.Info().Str("file", stored[0].Source).Int("epoch", stored[0].Number).Msg("epoch stored")
	} else if len(stored) > 1 {
		log.Info().Int("first", stored[0].Number).Int("last", stored[len(stored)-1].Number).Msg("epochs stored")
	}

	for _, load := range taken.Loads {
		if count := load.New + load.Corrected; count > 0 {
			sc.pass.LoadReadings += count
			log.Info().Str("load", load.Name).Int("readings", count).Msg("readings stored")
		}
	}

	// A log's last failure stands for its others, of which there may be thousands.
	failures := map[string]string{}
	for _, cycle := range taken.Failed {
		failures[cycle.File] = cycle.Failure
	}

	sc.pass.Failed += len(failures)
	for _, name := range slices.Sorted(maps.Keys(failures)) {
		log.Warn().Msg(failures[name])
	}
}
