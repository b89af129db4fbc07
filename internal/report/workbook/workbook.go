// Package workbook writes all of a site's points by all its dates as an Excel workbook.
//
// Make a [Book] with [New], give it each point's series with [Book.Add], and call [Book.Write].
package workbook

import (
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/stransform"
)

// ContentType is that of the file.
const ContentType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

const (
	// MostEpochs is Excel's limit of rows, less the row of headings.
	MostEpochs = 1<<20 - 1
	// pointsOnSheet is Excel's limit of columns, less those of the time and the epoch. Further points go on another sheet.
	pointsOnSheet = 1<<14 - 2
	// ReadingSize is the bytes that a Book needs for one point at one epoch.
	ReadingSize = 8*len(quantities) + 1
)

// quantity is what one sheet holds.
type quantity struct {
	sheet, meaning string
	of             func(*report.Shift) *float64
}

var quantities = [...]quantity{
	{"dx", "The displacement in x", func(s *report.Shift) *float64 { return s.DX }},
	{"dy", "The displacement in y", func(s *report.Shift) *float64 { return s.DY }},
	{"dz", "The displacement in z", func(s *report.Shift) *float64 { return s.DZ }},
	{"Error of dx", "The mean error of dx", func(s *report.Shift) *float64 { return s.SX }},
	{"Error of dy", "The mean error of dy", func(s *report.Shift) *float64 { return s.SY }},
	{"Error of dz", "The mean error of dz", func(s *report.Shift) *float64 { return s.SZ }},
}

// Book holds only the numbers of the series, so that those of a long record fit in memory.
type Book struct {
	// Version is the program's, and Written the time of writing.
	Version string
	Written time.Time
	// Caveats are those of the whole book. The series bring their own.
	report.Caveats

	span   report.Span
	zone   prose.Zone
	epochs []report.EpochRef
	rowOf  map[int]int

	datum   report.Datum
	axes    epochs.Axes
	dims    stransform.Dim
	columns []*column
	// findings are those of the series, and concerned gives the points that each came with.
	findings  epochs.Findings
	concerned map[epochs.Finding][]string
}

// column is one point at every epoch.
type column struct {
	point       string
	zero, last  time.Time
	readings    int
	recordNoise bool
	// values has a list for each quantity that the point has. NaN stands where it was not measured.
	values [len(quantities)][]float64
	wild   []bool
}

// New returns an empty book for a site's epochs, of which there is at least one. They are in time order.
func New(site string, zone prose.Zone, all []report.EpochRef) *Book {
	b := &Book{
		span:      report.Span{Site: site, From: all[0], To: all[len(all)-1]},
		zone:      zone,
		epochs:    all,
		rowOf:     make(map[int]int, len(all)),
		concerned: map[epochs.Finding][]string{},
	}

	for row, epoch := range all {
		b.rowOf[epoch.Number] = row
	}

	return b
}

// Add gives a point its column. All the series must be in one datum.
func (b *Book) Add(s *report.Series) {
	c := &column{point: s.Point, readings: len(s.Epochs), recordNoise: s.Errors == "record", wild: make([]bool, len(b.epochs))}
	c.zero, c.last = s.Period()

	for i := range s.Epochs {
		// An epoch may have been added while the book was being made.
		if row, known := b.rowOf[s.Epochs[i].Number]; known {
			c.set(row, &s.Epochs[i])
		}
		b.dims |= dimOf(&s.Epochs[i].Shift)
	}

	b.columns = append(b.columns, c)
	b.datum = s.Datum
	b.axes = epochs.Axes(s.Axes)

	for _, f := range s.Findings {
		if b.concerned[f] == nil {
			b.findings = append(b.findings, f)
		}
		b.concerned[f] = append(b.concerned[f], s.Point)
	}
}

func (c *column) set(row int, r *report.Reading) {
	c.wild[row] = r.Wild

	for q := range quantities {
		value := quantities[q].of(&r.Shift)
		if value == nil {
			continue
		}

		if c.values[q] == nil {
			c.values[q] = slices.Repeat([]float64{math.NaN()}, len(c.wild))
		}
		c.values[q][row] = *value
	}
}

func dimOf(s *report.Shift) (dim stransform.Dim) {
	if s.DX != nil {
		dim |= stransform.Plane
	}
	if s.DZ != nil {
		dim |= stransform.Height
	}
	return dim
}

// Points returns the number of columns.
func (b *Book) Points() int { return len(b.columns) }

// FileName returns a name for the file.
func (b *Book) FileName() string { return b.span.FileName(b.zone, "workbook", "xlsx") }

// AllCaveats holds every finding once. One that came with only some of the series names their points.
func (b *Book) AllCaveats() *report.Caveats {
	all := slices.Clone(b.Noted())
	for _, f := range b.findings {
		if points := b.concerned[f]; len(points) < len(b.columns) {
			f.Text = "Series of " + prose.List(points) + ": " + f.Text
		}
		all = append(all, f)
	}

	return new(report.NewCaveats(all...))
}
