package cycles

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/gsi"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// headSize is how much of a text is searched for its headings.
const headSize = 64 << 10

// Split finds the cycles of a table or a GSI file. It returns nil if the file has no times to go by.
func Split(data []byte, opts Options) (*Record, error) {
	switch {
	case table.IsWorkbook(data):
		return splitWorkbook(data, opts)
	case opts.Whole:
		return nil, nil
	case text.IsWide(data):
		decoded, _, err := text.Decode(data, opts.Encoding)
		if err != nil {
			return nil, err
		}
		return splitText(log{data: decoded, recoded: true}, opts)
	}

	return splitText(log{data: data}, opts)
}

func splitText(blank log, opts Options) (*Record, error) {
	head := Head(blank.data, opts.Encoding)
	if record, err := splitTextDiary(head, blank, opts); record != nil || err != nil {
		return record, err
	}

	record, err := splitLog(blank, opts)
	if record != nil || err != nil || gsi.Detect(head) {
		return record, err
	}

	decoded, warnings, err := text.Decode(blank.data, opts.Encoding)
	if err != nil {
		return nil, err
	}

	record, err = splitTable(head, decoded, opts)
	if record != nil {
		record.Findings.Add(finding.EncodingGuessed(warnings)...)
	}

	return record, err
}

// splitTextDiary returns nil if the text is no diary.
func splitTextDiary(head string, blank log, opts Options) (*Record, error) {
	top := head[:startOfLine([]byte(head), 2*maxPreamble)]
	for _, delimiter := range table.Delimiters() {
		if !strings.ContainsRune(top, delimiter) {
			continue
		}

		g, _ := table.TextGrid(top, delimiter) // The rows above a fault may still hold the headings.
		d := findDiary(g, opts.Dates)
		if d == nil {
			continue
		}
		if !d.holdsMarks(head, opts) {
			return nil, nil
		}

		encoding := opts.Encoding
		if blank.recoded {
			encoding = ""
		}

		decoded, warnings, err := text.Decode(blank.data, encoding)
		if err != nil {
			return nil, err
		}

		// The whole text may show a code page that its head does not.
		g, err = table.TextGrid(string(decoded), delimiter)
		if d = findDiary(g, opts.Dates); err != nil || d == nil {
			return nil, err
		}

		record, err := d.split(opts)
		if err != nil {
			return nil, err
		}

		record.Findings.Add(finding.EncodingGuessed(warnings)...)
		return record, nil
	}

	return nil, nil
}

// splitTable takes a text without times on its rows as a register, or as dated tables one below another.
func splitTable(head string, decoded []byte, opts Options) (*Record, error) {
	head = head[:startOfLine([]byte(head), 2*maxPreamble)]
	for _, delimiter := range table.Delimiters() {
		top, _ := table.TextGrid(head, delimiter) // The rows above a fault may still hold the dates.
		if !isRegister(top, opts.Dates) {
			continue
		}

		g, err := table.TextGrid(string(decoded), delimiter)
		if err != nil {
			return nil, err
		}

		return splitRegister(g, opts)
	}

	if !mayHavePages(head, decoded, opts) {
		return nil, nil
	}

	return splitPages([]draft{{content: decoded}}, nil, opts)
}

// splitLog returns nil if the text is no log, or has no time that can be read.
func splitLog(blank log, opts Options) (*Record, error) {
	l, scanErr := scan(blank, nil, opts)
	if l == nil {
		return nil, scanErr
	}

	// One epoch needs no date until it is stored, and its reader tells of one that is in doubt.
	inDoubt := scanErr != nil
	record, err := l.split(opts.Gap, nil)
	switch {
	case inDoubt && (err != nil || !record.Whole):
		return nil, scanErr
	case err != nil:
		return nil, err
	case record.Summary == "":
		return nil, l.checkUndated()
	case inDoubt || (record.Whole && l.dayless):
		return nil, nil //nolint:nilerr // It is one epoch, whose reader tells of the date.
	}

	return record, nil
}

// checkUndated refuses a log whose times differ but cannot be read, if it reads most of its targets again.
func (l *log) checkUndated() error {
	if !l.stampsDiffer || 2*len(l.readings) <= 3*len(l.targets) {
		return nil
	}
	return fmt.Errorf("%w; without their times its cycles cannot be told apart, and --cycle-gap none takes them as one epoch", l.faults[0])
}

// scan indexes a log, from its start or from a position. It returns nil if the text is no log.
// A log comes with an error if its times are in doubt.
func scan(l log, from *position, opts Options) (*log, error) {
	head := Head(l.data, opts.Encoding)
	if from == nil && gsi.Detect(strings.TrimSpace(head)) {
		from = &position{Line: 1, GSI: gsi.OpenLog(head)}
		if from.GSI == nil {
			return nil, nil
		}
	}

	if from != nil && from.GSI != nil {
		l.gsi = from.GSI
		return scanBlocks(l, *from, opts.Dates.Zone(), opts.Year)
	}

	t := opts.Tables.OpenLog(head)
	if t == nil {
		return nil, nil
	}

	if from == nil {
		l.header = startOfLine(l.data, t.Data)
		l.body = l.header
		from = &position{Line: t.Data}
	}

	t.Day = cmp.Or(t.Day, opts.Day)
	return scanRows(l, t, *from, opts.Dates)
}

// Head returns the first whole lines of a text, decoded as well as they can be.
func Head(data []byte, encoding string) string {
	head := data[:min(len(data), headSize)]
	if !text.IsWide(data) {
		if len(head) < len(data) {
			head = head[:bytes.LastIndexAny(head, "\r\n")+1]
		}
		head = bytes.ReplaceAll(head, []byte{0}, nil)
	}

	decoded, _, err := text.Decode(head, encoding)
	if err != nil {
		decoded, _, _ = text.Decode(bytes.ToValidUTF8(head, []byte("?")), "") // The reader tells of the damage.
	}

	return string(decoded)
}
