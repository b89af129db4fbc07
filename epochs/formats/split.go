package formats

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/cycles"
	"deformation-monitor/internal/prose"
)

// ErrManyCycles marks the error of [Read] for a file that [Split] makes several epochs of.
var ErrManyCycles = errors.New("it holds many cycles")

// noGap is the CycleGap that keeps a file as one epoch.
const noGap = "none"

// A Record is a file as a series of cycles. It holds the file and an index of
// its rows, and builds each cycle when it is asked for.
type Record struct {
	// Count is the number of cycles, bad ones included.
	Count int
	// Whole says that the file is one epoch. Its only cycle is the file itself, byte for byte.
	Whole bool
	// Summary is a sentence that says how the file was split. It is empty for a whole file.
	Summary string
	// Gap is the pause after which a log's cycle is over, finished or not. It is zero if none is known.
	Gap time.Duration
	// Findings concern the whole file.
	Findings epochs.Findings

	name  string
	cycle func(int) cycles.Cycle
}

// A Cycle is one epoch's part of a file. Read it as Read(name, c.Content, c.Options(opts)).
type Cycle struct {
	// Time is that of its first reading, and End that of its last. They are zero for
	// a whole file whose rows have no times, and for rows whose times cannot be read.
	Time, End time.Time
	// Content is a file of its own: the headings and the cycle's rows. It does not depend on where they stood.
	Content []byte
	// Place says where they stood, such as "lines 2 to 43". It is empty for a whole file.
	Place               string
	FirstLine, LastLine int
	// Start and Stop are its range of bytes, in a text whose cycles follow one another. Otherwise both are zero.
	Start, Stop int64
	// Finished is false if more may be written to it: it is the last of a log, and lacks
	// some of the usual targets or the end of its line. For a whole file with times on its
	// rows it is false too, since nothing tells what is usual.
	Finished bool
	// Err is set if the cycle is too damaged to be read. Read may find other faults in it.
	Err error

	// part is nil for a whole file.
	part *cycles.Cycle
}

// A Bookmark lets [Resume] go on with a log that has grown. It can be stored as JSON.
type Bookmark struct {
	// Header is how many bytes Resume needs from the start of the file.
	Header int `json:"header"`
	// Offset is where the rest of the file begins.
	Offset int64 `json:"offset"`
	// State is what the lines before have taught, such as the gap and the usual targets.
	State []byte `json:"state"`
}

// Split finds the cycles in a file of any format. It fails only if the file
// could be split in two ways, is past the limits, or is a record that cannot be
// understood; any other fault is left to [Read]. The record keeps data.
func Split(name string, data []byte, opts Options) (*Record, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}

	found, err := findCycles(name, data, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	if found != nil && !found.Whole {
		return newRecord(name, found), nil
	}

	whole := cycles.Cycle{Finished: true}
	record := &Record{Count: 1, Whole: true, name: name, cycle: func(int) cycles.Cycle { return whole }}
	if found != nil {
		whole = found.Cycle(0)
		record.Gap = found.Gap
	}

	whole.Content = data
	whole.Stop = int64(len(data))
	return record, nil
}

// Resume splits the rest of a log. header holds the first from.Header bytes of the file, and rest all from
// from.Offset on. The record begins with the cycle that gave the bookmark, as it is now. It is never Whole,
// and its lines and bytes are counted from the start of the file.
func Resume(name string, header, rest []byte, from Bookmark, opts Options) (*Record, error) {
	settings, err := opts.splitting()
	if err != nil {
		return nil, err
	}
	if len(header)+len(rest) > MaxFileSize {
		return nil, fmt.Errorf("%s: %w", name, errTooLarge)
	}

	found, err := cycles.Resume(header, rest, cycles.Bookmark(from), settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	return newRecord(name, found), nil
}

func newRecord(name string, found *cycles.Record) *Record {
	return &Record{Count: found.Count, Summary: found.Summary, Gap: found.Gap, Findings: found.Findings, name: name, cycle: found.Cycle}
}

// Cycles yields the cycles in the order of time.
func (r *Record) Cycles() iter.Seq[Cycle] {
	return func(yield func(Cycle) bool) {
		for i := range r.Count {
			if !yield(r.Cycle(i)) {
				return
			}
		}
	}
}

// Cycle builds one cycle, counted from 0. Several goroutines may call it at once.
func (r *Record) Cycle(i int) Cycle {
	part := r.cycle(i)
	c := Cycle{
		Time: part.Time, End: part.End, Content: part.Content, Finished: part.Finished,
		Place: part.Place, FirstLine: part.FirstLine, LastLine: part.LastLine, Start: part.Start, Stop: part.Stop,
	}

	if !r.Whole {
		c.part = &part
	}
	if part.Err != nil {
		c.Err = fmt.Errorf("%s: %w", r.name, part.Err)
	}

	return c
}

// only returns the cycle of a record that has one. For any other, it says what can be done with it.
func (r *Record) only() (Cycle, error) {
	c := r.Cycle(0)
	if r.Count == 1 {
		return c, c.Err
	}

	advice := "If it is one survey, set --cycle-gap none"
	switch {
	case c.part.Plain:
		advice = "`monitor displacements SITE` then compares them"
	case c.part.Lines.Of(1).Sheet != r.Cycle(r.Count-1).part.Lines.Of(1).Sheet:
		advice = "--sheet NAME reads one sheet, and --cycle-gap none takes all as one survey"
	}

	return c, fmt.Errorf("%s: %w, and one epoch is needed here. %s `monitor import SITE FILE` stores each cycle as an epoch. %s",
		r.name, ErrManyCycles, r.Summary, advice)
}

// Options returns the options with which [Read] takes Content as one epoch, at
// the cycle's time, and names the lines of the file that it came from.
func (c Cycle) Options(opts Options) Options {
	if c.part == nil {
		return opts
	}

	opts.cycle = c.part
	opts.Sheet = ""
	if c.part.Plain {
		opts.Columns = nil
	}

	return opts
}

// Bookmark marks the start of the cycle. Mark a log's last cycle, even if it is finished, since a target may still be
// read again. ok is false if the file must be split anew when it grows: it is whole, a workbook, UTF-16, or not in order.
func (c Cycle) Bookmark() (mark Bookmark, ok bool) {
	if c.part == nil || c.part.Bookmark == nil {
		return Bookmark{}, false
	}
	return Bookmark(c.part.Bookmark()), true
}

// findCycles returns nil for a file that has no times to be split by.
func findCycles(name string, data []byte, opts Options) (*cycles.Record, error) {
	if len(data) > MaxFileSize {
		return nil, errTooLarge
	}

	settings, err := opts.splitting()
	if err != nil || opts.cycle != nil || !maySplit(data, opts) {
		return nil, err
	}

	if m := yearInName.FindStringSubmatch(filepath.Base(name)); m != nil {
		settings.Year, _ = strconv.Atoi(m[1]) // They are digits.
	}

	if named, _ := settings.Dates.Find(filepath.Base(name)); !named.IsZero() {
		settings.Day = named.In(settings.Dates.Zone()).Format(time.DateOnly)
	}

	return cycles.Split(data, settings)
}

var yearInName = regexp.MustCompile(`(?:^|\D)(20\d\d)(?:[01]\d[0-3]\d)?(?:$|\D)`)

// maySplit reports whether the file's format can hold many cycles.
func maySplit(data []byte, opts Options) bool {
	r, found := detect(data, opts)
	return found && r.traits.holdsCycles
}

func (o Options) keepsWhole() bool { return strings.EqualFold(o.CycleGap, noGap) }

// gap returns CycleGap as a length of time, or zero.
func (o Options) gap() (time.Duration, error) {
	if o.CycleGap == "" || o.keepsWhole() {
		return 0, nil
	}

	gap, err := prose.ParseDuration(o.CycleGap)
	if err != nil {
		return 0, fmt.Errorf("the cycle gap: %w, or %q", err, noGap)
	}

	return gap, nil
}

// splitting returns the options that bear on finding cycles.
func (o Options) splitting() (cycles.Options, error) {
	tables, tablesErr := o.table()
	dates, datesErr := o.Dates()
	gap, gapErr := o.gap()
	settings := cycles.Options{Tables: tables, Dates: dates, Encoding: o.Encoding, Gap: gap, Whole: o.keepsWhole(), Sheet: o.Sheet}
	return settings, cmp.Or(tablesErr, datesErr, gapErr)
}
