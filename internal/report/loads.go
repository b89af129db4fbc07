package report

import (
	"slices"
	"strconv"
	"time"
)

// Load describes a stored load. Its values are in its own unit.
type Load struct {
	Name     string    `json:"name"`
	Unit     string    `json:"unit"`
	Readings int       `json:"readings"`
	First    time.Time `json:"first"`
	Last     time.Time `json:"last"`
	Lowest   float64   `json:"lowest"`
	Highest  float64   `json:"highest"`
	Latest   float64   `json:"latest"`
}

var loadColumns = []Column{
	{"name", "Load"}, {"unit", "Unit"}, {"readings", "Readings"}, {"first", "First"}, {"last", "Last"},
	{"lowest", "Lowest"}, {"highest", "Highest"}, {"latest", "Latest"},
}

func (l Load) cells() []Cell {
	return []Cell{
		textCell(l.Name), textCell(l.Unit), integerCell(l.Readings), timeCell(l.First), timeCell(l.Last),
		loadCell(l.Lowest), loadCell(l.Highest), loadCell(l.Latest),
	}
}

// loadCell shows a value with the digits that it came with, since its unit may be any.
func loadCell(value float64) Cell {
	const shownDigits = 9
	return Cell{Shown: strconv.FormatFloat(value, 'g', shownDigits, 64), Exact: strconv.FormatFloat(value, 'f', -1, 64), Numeric: true}
}

// Loads lists a site's loads.
type Loads struct {
	Site  string `json:"site"`
	Loads []Load `json:"loads"`
	Caveats
}

// Document implements Result.
func (l *Loads) Document() Document {
	t := Table{Columns: loadColumns}
	for _, load := range l.Loads {
		t.Rows = append(t.Rows, load.cells())
	}

	d := Document{Tables: []Table{t}, Warnings: l.Warnings}
	if len(l.Loads) == 0 {
		d.Notes = []string{"There are no loads yet. Add some with: monitor loads import SITE FILE"}
	}

	return d
}

// LoadImport is what an import did to a site's loads.
type LoadImport struct {
	Site  string         `json:"site"`
	Loads []ImportedLoad `json:"loads"`
	Caveats
}

// ImportedLoad is a load as it stands after an import.
type ImportedLoad struct {
	Load
	// New, Corrected and Unchanged count the readings of the imported tables.
	New       int `json:"new"`
	Corrected int `json:"corrected"`
	Unchanged int `json:"unchanged"`
}

// Stored reports whether any reading was new or corrected.
func (l *LoadImport) Stored() bool {
	return slices.ContainsFunc(l.Loads, func(load ImportedLoad) bool { return load.New+load.Corrected > 0 })
}

// Document implements Result.
func (l *LoadImport) Document() Document {
	return Document{Facts: []Fact{{"Site", l.Site}}, Tables: []Table{importedLoadsTable(l.Loads)}, Warnings: l.Warnings}
}

func importedLoadsTable(loads []ImportedLoad) Table {
	t := Table{Columns: slices.Concat(loadColumns, []Column{{"new", "New"}, {"corrected", "Corrected"}, {"unchanged", "Already there"}})}
	for _, load := range loads {
		t.Rows = append(t.Rows, append(load.cells(), integerCell(load.New), integerCell(load.Corrected), integerCell(load.Unchanged)))
	}
	return t
}

// LoadSeries lists some readings of one load in time order.
type LoadSeries struct {
	Site     string        `json:"site"`
	Load     Load          `json:"load"`
	Readings []LoadReading `json:"readings"`
	Caveats
}

// LoadReading is a load's value at one time.
type LoadReading struct {
	Time  time.Time `json:"time"`
	Value float64   `json:"value"`
}

// Document implements Result.
func (l *LoadSeries) Document() Document {
	heading := l.Load.Name
	if l.Load.Unit != "" {
		heading += " [" + l.Load.Unit + "]"
	}

	t := Table{Columns: []Column{{"time", "Time"}, {"value", heading}}}
	for _, reading := range l.Readings {
		t.Rows = append(t.Rows, []Cell{timeCell(reading.Time), loadCell(reading.Value)})
	}

	return Document{Tables: []Table{t}, Warnings: l.Warnings}
}
