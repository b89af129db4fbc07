package cycles

import (
	"bytes"
	"errors"

	"deformation-monitor/epochs/formats/text"
)

// headSize is how much of a text is searched for its headings.
const headSize = 64 << 10

// Split finds the cycles of a text or a workbook. It returns nil if the file has no times to go by.
func Split(data []byte, opts Options) (*Record, error) {
	blank := log{data: data}
	if text.IsWide(data) {
		decoded, _, err := text.Decode(data, opts.Encoding)
		if err != nil {
			return nil, err
		}
		blank = log{data: decoded, recoded: true}
	}

	return splitText(blank, opts)
}

func splitText(blank log, opts Options) (*Record, error) {
	l, err := scan(blank, nil, opts)
	if l == nil {
		return nil, err
	}

	record, splitErr := l.split(opts.Gap, nil)

	// One epoch needs no date until it is stored, and its reader tells of one that is ambiguous.
	if errors.Is(err, text.ErrAmbiguousDate) && (splitErr != nil || !record.Whole) {
		return nil, err
	}
	if splitErr != nil || err != nil || record.Summary == "" {
		return nil, splitErr
	}

	return record, nil
}

// scan indexes a log, from its start or from a position. It returns nil if the text is no log.
func scan(l log, from *position, opts Options) (*log, error) {
	t := opts.Tables.OpenLog(Head(l.data, opts.Encoding))
	if t == nil {
		return nil, nil
	}

	if from == nil {
		l.header = startOfLine(l.data, t.Data)
		l.body = l.header
		from = &position{Line: t.Data}
	}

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
