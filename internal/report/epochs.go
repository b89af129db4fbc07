package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// EpochRef names an epoch and its source file. An epoch that is only a file has no number.
type EpochRef struct {
	Number int       `json:"number,omitempty"`
	Time   time.Time `json:"time,omitzero"`
	Source string    `json:"source"`
	SHA256 string    `json:"sha256"`
}

// String gives the number, time and source, as far as they are known.
func (e EpochRef) String() string {
	var parts []string
	if e.Number > 0 {
		parts = append(parts, fmt.Sprintf("epoch %d", e.Number))
	}
	if !e.Time.IsZero() {
		parts = append(parts, prose.When(e.Time))
	}
	return strings.Join(append(parts, e.Source), ", ")
}

// atMidnight matches how String begins for an epoch at midnight in UTC, which is another time or day elsewhere.
var atMidnight = regexp.MustCompile(`\b(epoch \d+, \d{4}-\d\d-\d\d), `)

// InZone returns a sentence of a result with its times in a zone.
func InZone(zone prose.Zone, sentence string) string {
	if zone.String() == "UTC" {
		return sentence
	}
	return zone.Rewrite(atMidnight.ReplaceAllString(sentence, "$1 00:00 UTC, "))
}

// Epoch describes a stored epoch.
type Epoch struct {
	EpochRef
	Description string   `json:"description,omitempty"`
	Points      int      `json:"points"`
	Axes        string   `json:"axes"`
	Free        []string `json:"free"`
	M0          float64  `json:"m0"`
	M0Apriori   float64  `json:"m0_apriori"`
	DOF         int      `json:"dof"`
	// Quality is present when monitor did the adjustment. It lists the rejected observations.
	Quality *epochs.Quality `json:"quality,omitempty"`

	Baseline      bool   `json:"baseline"`
	Excluded      bool   `json:"excluded"`
	ExclusionNote string `json:"exclusion_note,omitempty"`
	// Amendments say who made it the baseline, or excluded, included or replaced it, the oldest first.
	Amendments []Amendment `json:"amendments,omitempty"`

	Format string `json:"format"`
	// TimeSource says where the time was taken from.
	TimeSource     string    `json:"time_source"`
	ProgramVersion string    `json:"program_version"`
	ImportedAt     time.Time `json:"imported_at"`
	Caveats
}

// Status is "baseline", "excluded" with its note, or empty.
func (e *Epoch) Status() string {
	switch {
	case e.Excluded && e.ExclusionNote != "":
		return "excluded: " + e.ExclusionNote
	case e.Excluded:
		return "excluded"
	case e.Baseline:
		return "baseline"
	}
	return ""
}

var epochColumns = []Column{
	{"number", "Epoch"}, {"time", "Time"}, {"points", "Points"}, {"m0", "m0"}, {"m0_apriori", "A priori"}, {"dof", "Dof"},
	{"rejected", "Rejected"}, {"source", "Source"},
}

func (e *Epoch) cells() []Cell {
	var m0, rejected Cell
	if e.DOF > 0 {
		m0 = numberCell(e.M0, 3)
	}
	if e.Quality != nil {
		rejected = integerCell(len(e.Quality.Rejected))
	}
	return []Cell{
		integerCell(e.Number), timeCell(e.Time), integerCell(e.Points), m0, numberCell(e.M0Apriori, 3),
		integerCell(e.DOF), rejected, textCell(e.Source),
	}
}

// Document implements Result.
func (e *Epoch) Document() Document {
	d := (&Epochs{Epochs: []Epoch{*e}}).Document()
	d.Warnings = e.Warnings
	return d
}

// Epochs lists some of a site's epochs in time order.
type Epochs struct {
	Site   string  `json:"site"`
	Epochs []Epoch `json:"epochs"`
	// Total counts all of them, on this page or not.
	Total int `json:"total"`
	Caveats
}

// Document implements Result.
func (l *Epochs) Document() Document {
	t := Table{Columns: append(slices.Clip(epochColumns), Column{"status", "Status"})}
	for i := range l.Epochs {
		t.Rows = append(t.Rows, append(l.Epochs[i].cells(), textCell(l.Epochs[i].Status())))
	}

	d := Document{Tables: []Table{t}, Warnings: l.Warnings}
	for i := range l.Epochs {
		for _, a := range l.Epochs[i].Amendments {
			d.Notes = append(d.Notes, fmt.Sprintf("On %s, %s.", prose.When(a.Time.Truncate(time.Minute)), a))
		}
	}

	if len(l.Epochs) == 0 {
		d.Notes = []string{"There are no epochs yet. Add some with: monitor import SITE FILE"}
	}

	return d
}

// Import is what became of the files of one import.
type Import struct {
	Site   string     `json:"site"`
	Epochs []Imported `json:"epochs"`
	// Splits tell of the files that held many cycles.
	Splits []Split `json:"splits,omitempty"`
	// Loads are those that came with an export.
	Loads []ImportedLoad `json:"loads,omitempty"`
	Caveats
}

// Split says how a file was split into cycles.
type Split struct {
	Source  string `json:"source"`
	Cycles  int    `json:"cycles"`
	Summary string `json:"summary"`
}

// Stored reports whether any epoch was new.
func (l *Import) Stored() bool {
	return slices.ContainsFunc(l.Epochs, func(e Imported) bool { return !e.Duplicate })
}

// Imported is the epoch that a file became.
type Imported struct {
	Epoch
	// Duplicate says that the site had it already, so nothing was stored.
	Duplicate bool `json:"duplicate"`
}

// Document implements Result.
func (l *Import) Document() Document {
	t := Table{Columns: append(slices.Clip(epochColumns), Column{"time_source", "Time from"}, Column{"duplicate", "Result"}), Abridge: true}
	duplicates := 0
	for i := range l.Epochs {
		e := &l.Epochs[i]
		if e.Duplicate {
			duplicates++
		}

		result := flagCell(e.Duplicate, either(e.Duplicate, "already there", "stored"))
		t.Rows = append(t.Rows, append(e.cells(), textCell(e.TimeSource), result))
	}

	d := Document{Facts: []Fact{{"Site", l.Site}}, Tables: []Table{t, importedLoadsTable(l.Loads)}, Warnings: l.Warnings}
	if len(l.Splits) > 0 || len(l.Epochs) > longTable {
		d.Facts = append(d.Facts, Fact{"Epochs", fmt.Sprintf("%d stored, %d already there", len(l.Epochs)-duplicates, duplicates)})
	}

	const mostSplits = 5
	for _, split := range l.Splits[:min(len(l.Splits), mostSplits)] {
		d.Notes = append(d.Notes, split.Source+": "+split.Summary)
	}
	if rest := len(l.Splits) - mostSplits; rest > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("--json says how the other %s split.", either(rest == 1, "file was", fmt.Sprint(rest, " files were"))))
	}

	return d
}

// Export lists the files that an export wrote.
type Export struct {
	Site   string   `json:"site"`
	Folder string   `json:"folder"`
	Files  []string `json:"files"`
	Epochs int      `json:"epochs"`
	Loads  int      `json:"loads"`
	Caveats
}

// Document implements Result.
func (e *Export) Document() Document {
	with := "their source files"
	if e.Loads > 0 {
		with += " and " + prose.Count(e.Loads, "load")
	}

	return Document{Warnings: e.Warnings, Notes: []string{
		fmt.Sprintf("Wrote %s of %s, with %s, to %s.", prose.Count(e.Epochs, "epoch"), e.Site, with, e.Folder),
		"Take them back with: monitor import SITE " + e.Folder,
	}}
}

// Adjustment lays out how well a stored epoch's observations fitted.
func (e *Epoch) Adjustment() Document {
	m0 := unitErrorWords(e.M0, e.M0Apriori, e.DOF)
	motions := prose.List(append([]string{"shifts"}, e.Free...))
	d := Document{Facts: []Fact{{"Points", fmt.Sprint(e.Points)}, {"Open motions", motions}, {"m0", m0}}}
	if e.Quality == nil {
		d.Notes = []string{"This epoch came already adjusted, so nothing is known of its observations."}
		return d
	}

	d.Facts = append(d.Facts, qualityFacts(e.Quality)...)
	d.Tables = qualityTables(e.Quality)
	return d
}
