package cycles

import (
	"bytes"
	"fmt"
	"time"

	"deformation-monitor/epochs/formats/internal/gsi"

	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/table"
)

// A reading is a row of a log, with any lines that lead up to it.
type reading struct {
	// time is in microseconds since 1970.
	time int64
	// start and end are its bytes, and line is the number of the first of its lines.
	start, end, line int32
	// target and context are indexes into the log's lists. set is the same for equal names of sets.
	target, context, set int32
	// undated says that its time could not be read.
	undated bool
	// inherits says that it leaves its time or its station to the row above.
	inherits bool
	// missed says that its target was not measured.
	missed bool
}

func (r reading) when() time.Time { return time.UnixMicro(r.time).UTC() }

// A target is what a cycle reads once in each round.
type target struct {
	Station string `json:"station,omitempty"`
	Name    string `json:"name,omitempty"`
	Variant string `json:"variant,omitempty"`
}

// A context is what the lines above a reading have put in force.
type context struct {
	// Lines are a table's headings, or an instrument's record of its station.
	Lines []excerpt `json:"lines,omitempty"`
	// Above holds what a table's empty cells stand for.
	Above table.Entry `json:"above,omitzero"`

	table *table.Log
}

// A log is the index of a text whose readings have times.
type log struct {
	data []byte
	// header is the length of the start of data that every cycle repeats, and footer is what each ends with.
	header int
	footer []excerpt
	// body is where the readings begin in data. In the file they begin shift bytes later.
	body  int
	shift int64
	// places is set if data was made from a workbook.
	places origin.Lines
	// recoded says that data is not the file's own bytes.
	recoded bool

	readings []reading
	targets  []target
	contexts []context
	// faults says, by the index of a reading, why it is undated or seems cut off.
	faults map[int]error
	// coordinates says that the readings are results, and not observations.
	coordinates bool
	levelling   bool
	// gsi is set for a GSI file. yearless says that its clock gives no year.
	gsi      *gsi.Log
	yearless bool
	// dayless says that its rows give only the time of day, and stampsDiffer that they do not all give the same.
	dayless, stampsDiffer bool
	// dateOrder is set if the rows settled it.
	dateOrder string

	targetNumbers map[target]int32
}

// reserve makes room for a reading on each line, since a list that grows takes several times the memory.
func (l *log) reserve() {
	const shortestRow = len("1.1.25,1\n")
	l.readings = make([]reading, 0, min(bytes.Count(l.data, []byte("\n"))+1, len(l.data)/shortestRow, maxReadings))
}

// add lists a reading of a target, in the latest context.
func (l *log) add(r reading, t target) error {
	number, known := l.targetNumbers[t]
	if !known {
		if l.targetNumbers == nil {
			l.targetNumbers = map[target]int32{}
		}

		number = int32(len(l.targets))
		l.targetNumbers[t] = number
		l.targets = append(l.targets, t)
	}

	if len(l.readings) == maxReadings || len(l.targets) > maxTargets {
		return errTooLong
	}

	r.target = number
	r.context = int32(len(l.contexts) - 1)
	l.readings = append(l.readings, r)
	return nil
}

// fault notes what is wrong with the reading that is added next. Of many undated ones in a row, the first speaks for all.
func (l *log) fault(err error) {
	next := len(l.readings)
	if next > 0 && l.readings[next-1].undated {
		return
	}

	if l.faults == nil {
		l.faults = map[int]error{}
	}
	l.faults[next] = err
}

// place names a line of data as the user knows it.
func (l *log) place(line int) string { return linesPlace(l.places.Of(line), l.places.Of(line)) }

func (l *log) errLongLine(long line) error {
	return fmt.Errorf("%s is longer than %d MB, which is the limit", l.place(long.number), maxLine>>20)
}

func (l *log) countStations() int {
	stations := map[string]bool{}
	for _, t := range l.targets {
		stations[t.Station] = true
	}
	return len(stations)
}
