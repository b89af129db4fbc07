package cycles

import (
	"bytes"
	"iter"
)

// A line is a part of a file's own bytes, with its line end.
type line struct {
	number     int
	start, end int
}

// next is the place at which the following line starts.
func (l line) next() line { return line{number: l.number + 1, start: l.end} }

// lines yields the lines from a byte offset on. They end in LF, CR LF or CR, as text.Decode takes them.
func lines(data []byte, start, number int) iter.Seq[line] {
	return func(yield func(line) bool) {
		for start < len(data) {
			end := start + lineLength(data[start:])
			if !yield(line{number, start, end}) {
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

func startOfLastLine(data []byte) int {
	return bytes.LastIndexAny(bytes.TrimRight(data, "\r\n"), "\r\n") + 1
}

func endsLine(data []byte) bool {
	return bytes.HasSuffix(data, []byte("\n")) || bytes.HasSuffix(data, []byte("\r"))
}

// An excerpt is whole lines that a cycle needs though they stand outside it, such as its headings.
type excerpt struct {
	Line int    `json:"line"`
	Text []byte `json:"text"`
}
