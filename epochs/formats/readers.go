package formats

import (
	"errors"
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/epochs/formats/internal/gsi"
	"deformation-monitor/epochs/formats/internal/m5"
	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/sinex"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// A reader recognises and reads one format.
type reader struct {
	// format becomes File.Format.
	format string
	// binary readers get the file's own bytes. The others get decoded text.
	binary bool
	detect func(input) bool
	read   func(input) (*File, error)
	traits traits
}

// traits are all that the steps after reading need to know about a format.
type traits struct {
	// takesCofactors says that an epoch's matrix may come in a second file.
	takesCofactors bool
	// mayHideTies says that an epoch may have been adjusted on more fixed
	// coordinates than its datum needs, which only zeros in its matrix show.
	mayHideTies bool
	// statesAxes says that a survey declares where its x and y point.
	statesAxes bool
	// holdsCycles says that a file may hold many epochs.
	holdsCycles bool
	// keepsFaces says that the reader leaves a survey's two faces unreduced.
	keepsFaces bool
	// points says how a survey's points meet those of a table of known points.
	points table.SurveyPoints
}

// readers are tried in order, the binary ones before the text is decoded. To
// add a format, add an entry above the last, which takes any text.
var readers = []reader{
	{format: "table", binary: true, detect: isWorkbook, read: readTable, traits: tableTraits},
	{format: "epoch", detect: isEpochFile, read: readEpochFile, traits: traits{mayHideTies: true}},
	{format: "gama-result", detect: isGamaResult, read: readGamaResult},
	{format: "gama-input", detect: isXML, read: readGamaInput, traits: traits{statesAxes: true, keepsFaces: true}},
	{format: "sinex", detect: isSINEX, read: readSINEX},
	{format: "m5", detect: isM5, read: readM5, traits: traits{points: table.SurveyPoints{Provisional: true}}},
	{format: "gsi", detect: isGSI, read: readGSI, traits: traits{holdsCycles: true, points: table.SurveyPoints{Provisional: true, ZerosTrimmed: true}}},
	{format: "table", detect: isAnyText, read: readTable, traits: tableTraits},
}

var tableTraits = traits{takesCofactors: true, mayHideTies: true, holdsCycles: true}

// input is what a reader works from.
type input struct {
	data []byte
	// head is the start of decoded text, without leading space. It is not empty, except for a binary reader.
	head  string
	opts  Options
	dates text.Dates
}

// lines says where the lines of a cycle stood in their file.
func (in input) lines() origin.Lines {
	if in.opts.cycle == nil {
		return nil
	}
	return in.opts.cycle.Lines
}

// findReader returns the first binary reader, or the first reader of text, that recognises the input.
func findReader(in input, binary bool) (reader, bool) {
	i := slices.IndexFunc(readers, func(r reader) bool { return r.binary == binary && r.detect(in) })
	if i < 0 {
		return reader{}, false
	}
	return readers[i], true
}

// isEpochFile also claims a file with text before its JSON, to say what is wrong with it.
func isEpochFile(in input) bool {
	const searched = 1024
	return epochfile.Detect(in.data) || strings.Contains(in.head[:min(len(in.head), searched)], `"monitor-epoch/`)
}

func readEpochFile(in input) (*File, error) {
	if !epochfile.Detect(in.data) {
		return nil, errors.New("it looks like an epoch file, but has text before its opening {; JSON allows no comments")
	}

	epoch, err := epochfile.Read(in.data, in.dates)
	if errors.Is(err, text.ErrAmbiguousDate) {
		return &File{Epoch: epoch, TimeError: err}, nil
	}

	return &File{Epoch: epoch}, err
}

func isGamaResult(in input) bool { return gama.DetectResult(in.data) }

func readGamaResult(in input) (*File, error) {
	epoch, err := gama.ReadResult(in.data)
	return &File{Epoch: epoch}, err
}

func isXML(in input) bool { return strings.HasPrefix(in.head, "<") }

func readGamaInput(in input) (*File, error) {
	survey, err := gama.Read(in.data)
	return &File{Survey: survey}, err
}

func isSINEX(in input) bool { return sinex.Detect(in.head) }

func readSINEX(in input) (*File, error) {
	epoch, err := sinex.Read(string(in.data))
	return &File{Epoch: epoch}, err
}

func isGSI(in input) bool { return gsi.Detect(in.head) }

func readGSI(in input) (*File, error) {
	survey, err := gsi.ReadCycle(string(in.data), in.opts.precision(), in.dates.Zone(), in.lines())
	return &File{Survey: survey}, err
}

func isM5(in input) bool { return m5.Detect(in.head) }

func readM5(in input) (*File, error) {
	survey, err := m5.Read(string(in.data), in.opts.precision())
	return &File{Survey: survey}, err
}

func isWorkbook(in input) bool { return table.IsWorkbook(in.data) }

func isAnyText(input) bool { return true }

func readTable(in input) (*File, error) {
	tables, err := in.opts.table()
	if err != nil {
		return nil, err
	}

	t, err := tables.ReadCycle(in.data, in.opts.Cofactors, in.lines())
	if err != nil {
		return nil, err
	}

	return &File{Survey: t.Survey, Epoch: t.Epoch, TimeError: t.TimeError, corrected: t.Corrected, provisional: t.Provisional}, nil
}
