package formats

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/table"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/text"
)

// MaxFileSize is the most bytes that Read takes. It is reached by the epoch
// file of about 3,400 plane points.
const MaxFileSize = 512 << 20

var errTooLarge = fmt.Errorf("it is larger than %d MB, which is the limit", MaxFileSize>>20)

// headSize is how much of a text is searched for the signs of its format.
const headSize = 64 << 10

// File is what one file holds.
type File struct {
	// Format is "epoch", "gama-input", "gama-result", "gsi", "m5", "sinex" or "table".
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

	// traits are those of its format.
	traits traits
	// corrected says what a table has done to its distances, and provisional that its heights are a field book's own.
	corrected   table.Corrected
	provisional bool
	// keepsAxes says that the user has set the axes, so that no coordinates are taken as geocentric.
	keepsAxes bool
	// keepsGeocentric is Options.KeepGeocentric.
	keepsGeocentric bool
	// rebuilt holds the marks with an offset, by the names of their series.
	rebuilt map[string]mark
}

// Read parses the content of a file. name stands for it in errors, and gives
// its time if the content does not. An epoch is returned validated.
// A file of many cycles is refused with [ErrManyCycles]: [Split] takes it.
func Read(name string, data []byte, opts Options) (*File, error) {
	record, err := Split(name, data, opts)
	if err != nil {
		return nil, err
	}

	only, err := record.only()
	if err != nil {
		return nil, err
	}

	opts = only.Options(opts)
	f, err := parse(only.Content, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	if err := f.complete(name, opts); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	f.note(record.Findings...)
	return f, nil
}

func parse(data []byte, opts Options) (*File, error) {
	dates, err := opts.Dates()
	if err != nil {
		return nil, err
	}

	in := input{data: data, opts: opts, dates: dates}
	if r, ok := findReader(in, true); ok {
		return r.parse(in)
	}
	if err := checkForeign(data); err != nil {
		return nil, err
	}

	return parseText(in)
}

func parseText(in input) (*File, error) {
	decoded, warnings, err := text.Decode(in.data, in.opts.Encoding)
	if err != nil {
		return nil, err
	}

	trimmed := bytes.TrimSpace(decoded)
	if len(trimmed) == 0 {
		return nil, errors.New("it is empty")
	}
	if err := checkForeignText(trimmed, in.opts); err != nil {
		return nil, err
	}

	in.data = decoded
	in.head = string(trimmed[:min(len(trimmed), headSize)])
	r, _ := findReader(in, false) // The last reader takes any text.

	f, err := r.parse(in)
	if err != nil {
		return nil, err
	}

	f.note(finding.EncodingGuessed(warnings)...)
	return f, nil
}

func (r reader) parse(in input) (*File, error) {
	f, err := r.read(in)
	if err != nil {
		return nil, err
	}

	f.Format = r.format
	f.traits = r.traits
	f.traits.points.Provisional = f.traits.points.Provisional || f.provisional
	return f, nil
}

// complete applies the options that hold for every format.
func (f *File) complete(name string, opts Options) error {
	tookCofactors := f.traits.takesCofactors && f.Epoch != nil
	if opts.Cofactors != nil && !tookCofactors {
		f.note(epochs.Doubtf("cofactors-unused",
			"The cofactor matrix given with this file was not used: only a table of coordinates takes one."))
	}

	f.placeSitePoints(opts)
	if err := f.addPoints(opts); err != nil {
		return err
	}
	if err := f.findTime(name, opts); err != nil {
		return err
	}

	if opts.cycle != nil {
		f.note(opts.cycle.Findings...)
	}

	if err := f.addPrismConstants(opts); err != nil {
		return err
	}

	f.noteWeather(opts)
	f.keepsAxes = opts.Axes != ""
	f.keepsGeocentric = opts.KeepGeocentric
	f.applyAliases(opts)
	f.applyRoles(opts)

	if f.Epoch != nil {
		return f.completeEpoch(opts)
	}

	f.completeSurvey(name, opts)
	return nil
}

func (f *File) completeEpoch(opts Options) error {
	f.Complete(f.Epoch)
	f.rebuilt = nil // so that a caller cannot apply the offsets a second time

	if f.traits.mayHideTies {
		checkTies(f.Epoch)
	}

	return widenEpoch(f.Epoch, widening(opts))
}

func (f *File) completeSurvey(name string, opts Options) {
	f.Survey.Source = name
	if !f.traits.statesAxes {
		checkOrientation(f.Survey)
	}

	fillSigmas(f.Survey, opts.precision())
	if f.traits.keepsFaces {
		reduceFaces(f.Survey)
	}

	widenSurvey(f.Survey, widening(opts))
}

// common returns the fields that a survey and an epoch both have.
func (f *File) common() (when *time.Time, description string) {
	if f.Epoch != nil {
		return &f.Epoch.Time, f.Epoch.Description
	}
	return &f.Survey.Time, f.Survey.Description
}

// note records findings with the epoch or the survey.
func (f *File) note(findings ...epochs.Finding) {
	if f.Epoch != nil {
		f.Epoch.Note(findings...)
	} else {
		f.Survey.Note(findings...)
	}
}
