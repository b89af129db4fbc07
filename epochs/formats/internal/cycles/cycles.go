// Package cycles splits a file that holds many cycles of a survey into small
// files of one cycle each, which the ordinary readers then read.
//
// A log has a time on each reading. A scanner for its format lists the readings,
// a [rhythm] is learned from their pauses and repeats and cuts them into cycles,
// and each cycle's lines are copied out when they are asked for. A register has
// its cycles across the page, a diary has a row for each, and a workbook may have a sheet for each.
package cycles

import (
	"fmt"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// These limits keep the index of a log within about 200 MB.
const (
	maxReadings = 4_000_000
	maxCycles   = 200_000
	// maxTargets counts a target once for each station and face.
	maxTargets = 200_000
	// maxLine is far longer than any row, in bytes.
	maxLine = 1 << 20
	// maxCells and maxQuantities bound the work on a register, whose columns are compared with each other.
	maxCells      = 2_000_000
	maxQuantities = 30
)

var errTooLong = fmt.Errorf("it has more than %d rows, %d cycles or %d targets, which are the limits for a record: divide it into several files",
	maxReadings, maxCycles, maxTargets)

// Options are those of formats.Options that bear on splitting.
type Options struct {
	Tables   *table.Reader
	Dates    text.Dates
	Encoding string
	// Gap is the shortest pause that parts two cycles. If it is zero, it is found from the file.
	Gap time.Duration
	// Whole keeps a file, or its chosen Sheet, as one epoch.
	Whole bool
	Sheet string
	// Year and Day, as in 2025-03-04, are those in the file's name, if it has any.
	Year int
	Day  string
}

// A Record is a file that has been split.
type Record struct {
	Count int
	// Cycle builds the cycle of that number, from 0. They are in the order of time.
	Cycle func(int) Cycle
	// Whole says that the file is one epoch, and can be read as it is.
	Whole bool
	// Summary says how the file was split.
	Summary string
	// Gap is the pause after which a cycle is over, or zero if none is known.
	Gap      time.Duration
	Findings epochs.Findings
}

// A Cycle is one epoch's part of a file.
type Cycle struct {
	Time, End time.Time
	Content   []byte
	// Lines says where each line of Content stood.
	Lines origin.Lines
	// Place names where it stood in words, such as "lines 2 to 43".
	Place               string
	FirstLine, LastLine int
	// Start and Stop are its bytes in a log whose cycles follow one another. Otherwise both are zero.
	Start, Stop int64
	// Plain says that Content has headings of our own, to which the user's names for columns do not apply.
	Plain    bool
	Finished bool
	Findings epochs.Findings
	Err      error
	// Bookmark is nil unless the log can be resumed at this cycle.
	Bookmark func() Bookmark
}

// linesPlace names a range of lines or rows.
func linesPlace(first, last origin.Place) string {
	unit := "line"
	if first.Sheet != "" {
		unit = fmt.Sprintf("sheet %q, row", first.Sheet)
	}

	switch {
	case first == last:
		return fmt.Sprintf("%s %d", unit, first.Line)
	case first.Sheet != last.Sheet:
		return linesPlace(first, first) + " to " + linesPlace(last, last)
	}

	return fmt.Sprintf("%ss %d to %d", unit, first.Line, last.Line)
}
