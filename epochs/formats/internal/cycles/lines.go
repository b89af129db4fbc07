package cycles

import (
	"bytes"
	"iter"

	"deformation-monitor/epochs/formats/internal/table"
)

// A line is a part of a file's own bytes, with its line end.
type line struct {
	number     int
	start, end int
	// breaks counts the line ends within it, if it is a row with a quoted cell of several lines.
	breaks int
}

// next is the place at which the following line starts.
func (l line) next() line { return line{number: l.number + l.breaks + 1, start: l.end} }

// lines yields the lines from a byte offset on. They end in LF, CR LF or CR, as text.Decode takes them.
func lines(data []byte, start, number int) iter.Seq[line] {
	return func(yield func(line) bool) {
		for start < len(data) {
			end := start + lineLength(data[start:])
			if !yield(line{number: number, start: start, end: end}) {
				return
			}

			start = end
			number++
		}
	}
}

func lineLength(data []byte) int {
	for i, c := range data {
		switch {
		case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2
		case c == '\r', c == '\n':
			return i + 1
		}
	}

	return len(data)
}

// startOfLine returns the offset of a line, or the length of data if it has fewer lines.
func startOfLine(data []byte, number int) int {
	for l := range lines(data, 0, 1) {
		if l.number == number {
			return l.start
		}
	}
	return len(data)
}

// rows is lines for a table, in which a quoted cell may run over several.
func rows(t *table.Log, data []byte, start, number int) iter.Seq[line] {
	return func(yield func(line) bool) {
		for row := (line{number: number, start: start}); row.start < len(data); row = row.next() {
			row.end = row.start + lineLength(data[row.start:])
			if bytes.IndexByte(data[row.start:row.end], '"') >= 0 {
				row = closeQuotes(t, data, row)
			}
			if !yield(row) {
				return
			}
		}
	}
}

// closeQuotes extends a line to the end of its row. A quotation mark that is never closed spoils only its own line.
func closeQuotes(t *table.Log, data []byte, first line) line {
	const mostBreaks = 20

	row := first
	for t.EndsInQuotes(string(data[row.start:row.end])) {
		if row.breaks == mostBreaks || row.end == len(data) {
			return first
		}

		row.end += lineLength(data[row.end:])
		row.breaks++
	}

	if row.breaks > 0 && !t.IsOneRow(string(data[row.start:row.end])) {
		return first
	}

	return row
}

// startOfLastRow returns the offset of a reading's own row, below the lines that lead up to it.
func startOfLastRow(t *table.Log, data []byte) (start int) {
	for row := range rows(t, data, 0, 1) {
		start = row.start
	}
	return start
}

func endsLine(data []byte) bool {
	return bytes.HasSuffix(data, []byte("\n")) || bytes.HasSuffix(data, []byte("\r"))
}

// An excerpt is whole lines that a cycle needs though they stand outside it, such as its headings.
type excerpt struct {
	Line int    `json:"line"`
	Text []byte `json:"text"`
}
