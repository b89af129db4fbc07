// Package formats reads a survey or an epoch from any file that monitor knows,
// recognising the format by content. It does no file I/O itself.
package formats

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/epochs/formats/internal/gsi"
	"deformation-monitor/epochs/formats/internal/sinex"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// MaxFileSize is the most bytes that Read takes. It is reached by the epoch
// file of about 3,400 plane points.
const MaxFileSize = 512 << 20

// File is what one file holds.
type File struct {
	// Format is "epoch", "gama-input", "gama-result", "gsi", "sinex" or "table".
	Format string
	// Exactly one of Survey and Epoch is set.
	Survey *epochs.Survey
	Epoch  *epochs.Epoch
	// TimeSource says where the time came from: "the file", "its description"
	// or "its name". It is empty if no time was found.
	TimeSource string
	// TimeError is set if no time was found because a date is ambiguous. It
	// matters only to a caller that needs the time.
	TimeError error

	// offsets are those of the rebuilt marks in a survey, in metres, by the names of their series.
	offsets map[string][3]float64
}

// Read parses the content of a file. name stands for it in errors, and gives
// its time if the content does not. An epoch is returned validated.
func Read(name string, data []byte, opts Options) (*File, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}

	f, err := parse(data, opts)
	if err == nil {
		err = f.complete(name, opts)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	return f, nil
}

func parse(data []byte, opts Options) (*File, error) {
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("it is larger than %d MB, which is the limit", MaxFileSize>>20)
	}
	if table.IsWorkbook(data) {
		return parseTable(data, opts)
	}

	if hint := foreignFormat(data); hint != "" {
		return nil, errors.New(hint)
	}

	decoded, warnings, err := text.Decode(data, opts.Encoding)
	if err != nil {
		return nil, err
	}

	f, err := parseText(decoded, opts)
	if err != nil {
		return nil, err
	}

	f.warn(warnings...)
	return f, nil
}

// foreignFormat says what to do about a file that users often mistake for one that can be read.
func foreignFormat(data []byte) string {
	for _, known := range []struct{ start, hint string }{
		{"\xd0\xcf\x11\xe0", "it is an old .xls workbook, or one with a password: save it as .xlsx or CSV"},
		{"\x1f\x8b", "it is compressed with gzip: unpack it first"},
		{"\x1f\x9d", "it is compressed (.Z): unpack it first"},
		{"%PDF", "it is a PDF document: export the data as a table instead"},
		{"!#=DNA", "it is in DynAdjust's format, which is not read: give the instrument's GSI file, or a table"},
		{"For M5|", "it is in Trimble's M5 format, which is not read: export a table of from, to and dh"},
		{"00NMSDR", "it is in Sokkia's SDR format, which is not read: export the observations as a table"},
		{"%=TMS", "it is a SINEX time series: give one SINEX solution for each epoch"},
	} {
		if bytes.HasPrefix(data, []byte(known.start)) {
			return known.hint
		}
	}
	return ""
}

func parseText(data []byte, opts Options) (f *File, err error) {
	dates, err := opts.Dates()
	if err != nil {
		return nil, err
	}

	f = &File{}
	trimmed := bytes.TrimSpace(data)
	switch head := string(trimmed[:min(len(trimmed), 1<<16)]); {
	case head == "":
		err = errors.New("it is empty")
	case epochfile.Detect(data):
		f.Format = "epoch"
		f.Epoch, err = epochfile.Read(data, dates)
		if errors.Is(err, text.ErrAmbiguousDate) {
			f.TimeError, err = err, nil
		}
	case strings.Contains(head[:min(len(head), 1024)], `"monitor-epoch/`):
		err = errors.New("it looks like an epoch file, but has text before its opening {; JSON allows no comments")
	case gama.DetectResult(data):
		f.Format = "gama-result"
		f.Epoch, err = gama.ReadResult(data)
	case head[0] == '<':
		f.Format = "gama-input"
		f.Survey, err = gama.Read(data)
	case sinex.Detect(head):
		f.Format = "sinex"
		f.Epoch, err = sinex.Read(string(data))
	case gsi.Detect(head):
		f.Format = "gsi"
		f.Survey, err = gsi.Read(string(data), opts.precision(), dates.Zone())
	default:
		return parseTable(data, opts)
	}

	return f, err
}

func parseTable(data []byte, opts Options) (*File, error) {
	reader, err := opts.table()
	if err != nil {
		return nil, err
	}

	t, err := reader.Read(data, opts.Cofactors)
	if err != nil {
		return nil, err
	}

	return &File{Format: "table", Survey: t.Survey, Epoch: t.Epoch, TimeError: t.TimeError}, nil
}

// complete applies the options that hold for every format.
func (f *File) complete(name string, opts Options) error {
	if opts.Cofactors != nil && (f.Format != "table" || f.Epoch == nil) {
		f.warn("The cofactor matrix given with this file was not used: only a table of coordinates takes one.")
	}

	if err := f.addPoints(opts); err != nil {
		return err
	}
	if err := f.findTime(name, opts); err != nil {
		return err
	}

	f.rename(opts)
	if f.Epoch != nil {
		f.ApplyOffsets(f.Epoch)
		f.offsets = nil
		if f.Format == "epoch" || f.Format == "table" {
			warnOfTies(f.Epoch)
		}
		widenEpoch(f.Epoch, widening(opts))
		return nil
	}

	f.Survey.Source = name
	if f.Format != "gama-input" {
		f.warnOfOrientation()
	}

	fillSigmas(f.Survey, opts.precision())
	widenSurvey(f.Survey, widening(opts))
	return nil
}

// common returns the fields that a survey and an epoch both have.
func (f *File) common() (when *time.Time, description string, warnings *[]string) {
	if f.Epoch != nil {
		return &f.Epoch.Time, f.Epoch.Description, &f.Epoch.Warnings
	}
	return &f.Survey.Time, f.Survey.Description, &f.Survey.Warnings
}

func (f *File) warn(sentences ...string) {
	_, _, warnings := f.common()
	for _, sentence := range sentences {
		if !slices.Contains(*warnings, sentence) {
			*warnings = append(*warnings, sentence)
		}
	}
}
