package daemon

import (
	"bytes"
	"hash/crc32"
	"io"
	"os"
	"regexp"
	"time"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/text"
)

const (
	// checkedBytes is how much of a log before its bookmark is checked for corrections each time
	// that it grows. That is two months of hourly cycles of 50 prisms, and takes a few milliseconds.
	checkedBytes = 4 << 20
	// rereadAfter is how soon a correction further back is found in a log that keeps growing.
	rereadAfter = 24 * time.Hour
)

// bookmark is what is remembered of a file with cycles.
type bookmark struct {
	// At is the start of its last cycle, or nil if it has to be split anew each time.
	At *formats.Bookmark `json:"at,omitempty"`
	// Checksum is that of its headings, and of the checkedBytes before At.
	Checksum uint32 `json:"checksum"`
	Size     int64  `json:"size"`
	// Terms is a digest of the settings and companions with which it was read.
	Terms string `json:"terms"`
	// WholeAt is when all of it was last read.
	WholeAt time.Time `json:"whole_at"`
}

// excerpt is the parts of a log that are read when it has grown.
type excerpt struct {
	header []byte
	// body begins at that offset, and runs to the end of the file.
	body   []byte
	offset int64
}

func readExcerpt(path string, at formats.Bookmark) (e excerpt, err error) {
	file, err := os.Open(path)
	if err != nil {
		return e, err
	}
	defer file.Close()

	info, err := file.Stat()
	if err != nil {
		return e, err
	}
	if info.Size() < at.Offset || info.Size() > formats.MaxFileSize {
		return e, io.ErrUnexpectedEOF
	}

	e.offset = max(0, at.Offset-checkedBytes)
	e.header = make([]byte, at.Header)
	e.body = make([]byte, info.Size()-e.offset)
	if _, err := file.ReadAt(e.header, 0); err != nil {
		return e, err
	}

	_, err = file.ReadAt(e.body, e.offset)
	return e, err
}

func (e excerpt) size() int64 { return e.offset + int64(len(e.body)) }

// from returns the bytes from a bookmark on.
func (e excerpt) from(at formats.Bookmark) []byte { return e.body[at.Offset-e.offset:] }

func (e excerpt) checksum(at formats.Bookmark) uint32 {
	end := at.Offset - e.offset
	checked := e.body[max(0, end-checkedBytes):end]
	return crc32.Update(crc32.ChecksumIEEE(e.header[:at.Header]), crc32.IEEETable, checked)
}

var digitRun = regexp.MustCompile(`\d+`)

// withoutCutLine leaves out a last line that has no end, if it is visibly shorter than the two before it:
// it has fewer numbers, or fewer decimals in its last. Many programs write no end to a line that is whole.
func withoutCutLine(content []byte) []byte {
	start := bytes.LastIndexAny(content, "\r\n") + 1
	if start == len(content) || start == 0 || text.IsWide(content) || bytes.HasPrefix(content, []byte("PK")) {
		return content
	}

	const searched = 4 << 10
	before := bytes.FieldsFunc(content[max(0, start-searched):start], func(r rune) bool { return r == '\r' || r == '\n' })
	numbers, digits := shapeOf(content[start:])
	for _, line := range before[max(0, len(before)-2):] {
		usualNumbers, usualDigits := shapeOf(line)
		if numbers > usualNumbers || (numbers == usualNumbers && digits >= usualDigits) {
			return content
		}
	}

	return content[:start]
}

// shapeOf counts the runs of digits in a line, and the digits in the last run.
func shapeOf(line []byte) (numbers, digits int) {
	found := digitRun.FindAll(line, -1)
	if len(found) == 0 {
		return 0, 0
	}
	return len(found), len(found[len(found)-1])
}
