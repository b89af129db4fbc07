// Package table reads points, observations and adjusted coordinates from
// delimited text and from workbooks.
//
// A file becomes sheets of rows. A row of known headings opens a block, and
// the blocks together make one survey or one epoch.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/weather"
	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/text"
)

// Options supply what a table does not say. formats.Options describes them.
type Options struct {
	Encoding, Axes       string
	AngleUnit, SigmaUnit string
	// Sheet chooses among the sheets of a table of loads. That of a survey is chosen as it is split.
	Sheet     string
	Dates     text.Dates
	Columns   map[string]string
	Precision precision.Model
	// Weather is zero unless the distances are to be corrected.
	Weather weather.Instrument
}

// A Reader reads tables under one set of options.
type Reader struct {
	opts Options
	// userAxes is empty unless the user has set it.
	userAxes              epochs.Axes
	angleUnit, sigmaUnits units
	// named and numbered hold the user's headings, by folded heading and by column index.
	named    map[string]string
	numbered map[int]string
}

// NewReader checks the options.
func NewReader(opts Options) (r *Reader, err error) {
	r = &Reader{opts: opts, named: map[string]string{}, numbered: map[int]string{}}
	if opts.Axes != "" {
		r.userAxes, err = epochs.ParseAxes(opts.Axes)
		if err != nil {
			return nil, err
		}
	}

	var ok bool
	r.angleUnit, ok = parseUnits(opts.AngleUnit)
	if !ok || r.angleUnit.length != 0 {
		return nil, fmt.Errorf("unknown angle unit %.40q: use gon, deg, dms or rad", opts.AngleUnit)
	}

	r.sigmaUnits, ok = parseUnits(opts.SigmaUnit)
	if !ok {
		return nil, fmt.Errorf("unknown unit of standard deviations %.40q: use m, mm, cc, mgon or arcsec, or two as in mm/cc", opts.SigmaUnit)
	}

	for _, theirs := range slices.Sorted(maps.Keys(opts.Columns)) {
		ours := opts.Columns[theirs]
		if !pointWords.knows(ours) && !observationWords.knows(ours) && !bookWords.knows(ours) && !Mean(ours).Change {
			return nil, fmt.Errorf("column %.40q is mapped to %.40q, which is not a known heading such as id, north, sx [mm], direction or ignore", theirs, ours)
		}

		if number, err := strconv.Atoi(theirs); err == nil && number >= 1 && number <= maxColumns {
			r.numbered[number-1] = ours
		} else {
			r.named[fold(theirs)] = ours
		}
	}

	return r, nil
}

// Table is what a file holds: a survey or an epoch.
type Table struct {
	Survey *epochs.Survey
	Epoch  *epochs.Epoch
	// TimeError tells of a date that is ambiguous.
	TimeError error
	Corrected Corrected
	// Provisional says that its only coordinates are the starting heights of a field book.
	Provisional bool
}

// Corrected says what a table has done to its own distances.
type Corrected struct {
	// Prisms holds the targets whose prism constant it gives.
	Prisms map[string]bool
	// PPM holds each correction for the weather.
	PPM []float64
}

// Read parses a workbook or decoded text. cofactors is the content of a second
// file with the matrix of the coordinates, or nil.
func (r *Reader) Read(data, cofactors []byte) (*Table, error) {
	return r.ReadCycle(data, cofactors, nil)
}

// ReadCycle is Read for a text whose lines were taken from another file.
func (r *Reader) ReadCycle(data, cofactors []byte, lines origin.Lines) (*Table, error) {
	d, err := r.open(data, lines)
	if err != nil {
		return nil, err
	}

	t := &Table{}
	if d.isSurvey() {
		t.Survey, err = d.survey()
	} else {
		t.Epoch, err = d.epoch(cofactors)
	}

	if err != nil {
		return nil, err
	}

	t.TimeError = d.timeError
	t.Corrected = Corrected{Prisms: d.withConstant, PPM: d.ppm}
	t.Provisional = d.provisional
	return t, nil
}

// SurveyPoints describes the points that a survey has from its own file.
type SurveyPoints struct {
	// Provisional coordinates are an instrument's own, often in a system that began
	// at its first set-up. They are dropped, so that they do not mix with known ones.
	Provisional bool
	// ZerosTrimmed says that the names have lost their leading zeros.
	ZerosTrimmed bool
}

// AddPoints gives a survey the coordinates and roles in a second file.
func (r *Reader) AddPoints(s *epochs.Survey, data []byte, own SurveyPoints) error {
	data, warnings, err := r.decode(data)
	if err != nil {
		return err
	}

	d, err := r.open(data, nil)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(d.blocks, func(b *block) bool { return b.observations || b.book }) {
		return errors.New("it holds observations too, and should hold only points")
	}

	if err := d.addPoints(s, own); err != nil {
		return err
	}

	s.Note(finding.EncodingGuessed(warnings)...)
	s.Note(d.allFindings()...)
	return nil
}

// decode prepares a second file as the caller has prepared the first.
func (r *Reader) decode(data []byte) ([]byte, []string, error) {
	if IsWorkbook(data) {
		return data, nil, nil
	}
	return text.Decode(data, r.opts.Encoding)
}

// A document is one file being read.
type document struct {
	*Reader
	blocks []*block
	// others are the sheets with no table in them; one may be a matrix.
	others []sheet
	facts
	corrections

	// observed holds the names in the observations, once they are needed.
	observed map[string]bool
	// provisional is as in Table.
	provisional bool

	findings epochs.Findings
	// assumed lists the rules that stood in for missing standard deviations.
	assumed []string
	// foot is the unit of a file whose lengths are in feet, and otherwise zero.
	foot float64
	// gon says that some angle is in gon.
	gon bool
	// skipped names the rows that hold no values.
	skipped []string
	// blankHeights names the rows whose height is empty though lastSight has one.
	blankHeights []string
	// lastSight is the latest slope distance or zenith angle that is not among them.
	lastSight epochs.Observation
}

func (r *Reader) newDocument() *document {
	return &document{Reader: r, facts: facts{axes: r.userAxes}, corrections: corrections{withConstant: map[string]bool{}}}
}

func (r *Reader) open(data []byte, lines origin.Lines) (*document, error) {
	var sheets []sheet
	var err error
	if IsWorkbook(data) {
		sheets, err = readWorkbook(data)
	} else {
		sheets, err = r.readText(data)
	}

	if err != nil {
		return nil, err
	}

	d := r.newDocument()
	for _, s := range sheets {
		s.relocate(lines)
		if err := d.addSheet(s); err != nil {
			return nil, err
		}
	}

	if len(d.blocks) == 0 {
		return nil, r.notRecognised(sheets)
	}

	for _, b := range d.blocks {
		if err := d.check(b); err != nil {
			return nil, err
		}
	}

	if err := d.carryFeet(); err != nil {
		return nil, err
	}

	return d, d.readFacts()
}

// note records a finding, unless the file has given too many to read.
func (d *document) note(f epochs.Finding) {
	if len(d.findings) < maxFindings {
		d.findings.Add(f)
	}
}

// allFindings returns all that the user should know about how the file was read.
func (d *document) allFindings() epochs.Findings {
	all := d.findings
	if len(d.skipped) > 0 {
		all.Add(epochs.Remarkf("rows-left-out",
			"Rows with no values, or commented out, were left out: %s.", prose.List(d.skipped)))
	}
	if len(d.blankHeights) > 0 {
		all.Add(epochs.Doubtf("empty-height",
			"An empty instrument or target height was taken as zero, not as the one above it: %s.", prose.List(d.blankHeights)))
	}
	if len(d.assumed) > 0 {
		all.Add(finding.PrecisionAssumed(d.assumed))
	}

	return all
}

// isSurvey is true of observations, and of points that have roles but no standard deviations.
func (d *document) isSurvey() bool {
	return slices.ContainsFunc(d.blocks, func(b *block) bool {
		return b.observations || b.book || (b.has(role, fixed) && !b.hasSigmas())
	})
}

// notRecognised points at the row that comes nearest to being a row of headings.
func (r *Reader) notRecognised(sheets []sheet) error {
	const needs = "id with north and east, x and y, or z; or from and to with a measurement"
	var nearest error
	most := 0
	for _, s := range sheets {
		for _, row := range s.rows[:min(len(s.rows), maxPreamble)] {
			for _, words := range []vocabulary{pointWords, observationWords} {
				headings := r.columns(row.cells, words)
				known := headings.known()
				if len(known) > most && !row.hasNumbers() {
					most = len(known)
					nearest = row.errorf("of these headings only %s can be understood, and a table needs %s: %s", prose.List(known), needs, headings.missingHint(words))
				}
			}
			if nearest == nil && len(row.cells) > 1 && row.hasNumbers() {
				nearest = row.errorf("its format is not recognised; if it is a table, it needs a row of headings (%s), or --column 1=id,2=north,3=east to name its columns", needs)
			}
		}
	}

	return cmp.Or(nearest, errors.New("its format is not recognised: it is not a table, gama-local XML, GSI, M5, SINEX or an epoch file"))
}
