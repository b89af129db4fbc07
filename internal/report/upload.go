package report

import (
	"fmt"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/prose"
)

// UploadPreview says how the files of an upload are understood, and what storing them would do.
type UploadPreview struct {
	Site  string          `json:"site"`
	Files []PreviewedFile `json:"files"`
	// Problem is why the files cannot be stored as they are read. The rest then goes only as far as the reading came.
	Problem string  `json:"problem,omitempty"`
	Splits  []Split `json:"splits,omitempty"`

	// New counts the epochs that would be added, Replacing those that meet a stored one, and Known those that the site has already.
	New       int       `json:"new"`
	Replacing int       `json:"replacing"`
	Known     int       `json:"known"`
	First     time.Time `json:"first,omitzero"`
	Last      time.Time `json:"last,omitzero"`
	// Tried are the few epochs that were adjusted.
	Tried []TriedEpoch `json:"tried,omitempty"`

	// Loads are as they would stand, for tables of loads.
	Loads []ImportedLoad `json:"loads,omitempty"`
	Caveats
}

// PreviewedFile is a file with the way in which it is understood.
type PreviewedFile struct {
	Source     string   `json:"source"`
	Companions []string `json:"companions,omitempty"`
	formats.Layout
}

// TriedEpoch is an epoch as it would be stored.
type TriedEpoch struct {
	Source     string          `json:"source"`
	Time       time.Time       `json:"time"`
	TimeSource string          `json:"time_source"`
	Axes       string          `json:"axes"`
	Quality    *epochs.Quality `json:"quality,omitempty"`
	Points     []Position      `json:"points"`
}

// NewTriedEpoch converts an epoch and its points.
func NewTriedEpoch(e Epoch, points []epochs.Point) TriedEpoch {
	tried := TriedEpoch{Source: e.Source, Time: e.Time, TimeSource: e.TimeSource, Axes: e.Axes, Quality: e.Quality}
	for _, p := range points {
		tried.Points = append(tried.Points, newPosition(p))
	}
	return tried
}

// AddTime widens the period of the epochs to hold a time, if that is known.
func (p *UploadPreview) AddTime(t time.Time) {
	if t.IsZero() {
		return
	}
	if p.First.IsZero() || t.Before(p.First) {
		p.First = t
	}
	if t.After(p.Last) {
		p.Last = t
	}
}

// Document implements Result. The columns are the CSV form.
func (p *UploadPreview) Document() Document {
	columns := Table{Columns: []Column{
		{"source", "File"}, {"sheet", "Sheet"}, {"number", "Column"}, {"heading", "Heading"}, {"meaning", "Read as"}, {"unit", "Unit"},
	}}
	for _, file := range p.Files {
		for _, t := range file.Tables {
			for _, c := range t.Columns {
				columns.Rows = append(columns.Rows, []Cell{
					textCell(file.Source), textCell(t.Sheet), integerCell(c.Number), textCell(c.Heading), textCell(c.Meaning), textCell(c.Unit),
				})
			}
		}
	}

	d := Document{Facts: p.Facts(), Tables: []Table{columns}, Warnings: p.Warnings}
	if p.Problem != "" {
		d.Warnings = append([]string{p.Problem}, d.Warnings...)
	}
	if len(p.Loads) > 0 {
		d.Tables[0] = p.Values()
	}

	return d
}

// formatNames spell out the formats of formats.File.
var formatNames = map[string]string{
	"table": "a table", "epoch": "an epoch file", "gama-input": "gama-local observations", "gama-result": "a gama-local result",
	"gsi": "Leica GSI", "m5": "Trimble M5", "sinex": "SINEX",
}

// String names the file with its format and companions.
func (f PreviewedFile) String() string {
	words := f.Source
	if f.Format != "" {
		words += " (" + formatNames[f.Format] + ")"
	}
	if len(f.Companions) > 0 {
		words += " with " + prose.List(f.Companions)
	}
	return words
}

// Facts sums up the files and their epochs.
func (p *UploadPreview) Facts() []Fact {
	var files []string
	for _, file := range p.Files {
		files = append(files, file.String())
	}

	facts := []Fact{{either(len(files) == 1, "File", "Files"), prose.List(files)}}
	if len(p.Splits) == 1 {
		facts = append(facts, Fact{"Cycles", p.Splits[0].Summary})
	}
	if len(p.Tried) == 0 {
		return facts
	}

	last := p.Tried[len(p.Tried)-1]
	when := fmt.Sprintf("%s, from %s", prose.When(p.Last), strings.Replace(last.TimeSource, "the user", "you", 1))
	if p.First.Before(p.Last) {
		when = prose.When(p.First) + " to " + prose.When(p.Last)
	}

	var names []string
	for _, point := range last.Points {
		names = append(names, point.ID)
	}

	facts = append(facts, Fact{"Epochs", p.countWords()}, Fact{"Measured", when}, Fact{"Points", fmt.Sprintf("%d: %s", len(names), prose.List(names))})
	return append(facts, qualityFacts(last.Quality)...)
}

func (p *UploadPreview) countWords() string {
	counts := []string{fmt.Sprint(p.New, " new")}
	if p.Replacing > 0 {
		counts = append(counts, fmt.Sprint(p.Replacing, " in place of stored ones"))
	}
	if p.Known > 0 {
		counts = append(counts, fmt.Sprint(p.Known, " already there"))
	}
	return strings.Join(counts, ", ")
}

// Values shows the loads, or the first few points of the last epoch, in which a wrong unit or axis is easy to see.
func (p *UploadPreview) Values() Table {
	const shown = 5

	if len(p.Tried) == 0 {
		return importedLoadsTable(p.Loads)
	}

	last := p.Tried[len(p.Tried)-1]
	t := Table{Title: "The first points on " + prose.When(last.Time) + ", in m", Columns: []Column{{"id", "Point"}, {"x", "x"}, {"y", "y"}, {"z", "z"}}}
	for _, point := range last.Points[:min(len(last.Points), shown)] {
		t.Rows = append(t.Rows, []Cell{textCell(point.ID), optionalCell(point.X, 4), optionalCell(point.Y, 4), optionalCell(point.Z, 4)})
	}

	if last.Points[0].X != nil {
		t.Title += "; " + epochs.Axes(last.Axes).Words()
	}
	return t
}
