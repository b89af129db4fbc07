package pages

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"deformation-monitor/epochs/formats"
)

// meaningGroup is some of the things that a column can hold. Each Value is a heading that the readers know.
type meaningGroup struct {
	Title   string
	Choices []choice
}

var columnMeanings = []meaningGroup{
	{"Any table", []choice{{"ignore", "Leave out"}, {"date", "Date"}, {"time", "Time"}}},
	{"Points", []choice{
		{"id", "Point's name"}, {"north", "Northing"}, {"east", "Easting"}, {"x", "x"}, {"y", "y"}, {"height", "Height"},
		{"role", "Role"}, {"fixed", "Whether it is fixed"},
	}},
	{"Displacements since the first cycle, or vectors", []choice{
		{"settlement", "Settlement, positive downwards"}, {"dz", "Vertical, positive upwards"},
		{"dn", "To the north"}, {"de", "To the east"}, {"dx", "In x"}, {"dy", "In y"},
	}},
	{"Total station", []choice{
		{"from", "Station"}, {"to", "Target"}, {"direction", "Horizontal direction"}, {"zenith", "Zenith angle"},
		{"elevation angle", "Elevation angle"}, {"slope distance", "Slope distance"}, {"distance", "Horizontal distance"},
		{"angle", "Angle"}, {"azimuth", "Azimuth"}, {"face", "Face"}, {"set", "Set"},
		{"instrument height", "Instrument height"}, {"target height", "Target height"}, {"prism constant", "Prism constant"},
		{"temperature", "Temperature"}, {"pressure", "Pressure"}, {"humidity", "Humidity"},
	}},
	{"Levelling", []choice{
		{"height difference", "Height difference"}, {"length", "Length of the line"}, {"setups", "Number of set-ups"},
		{"backsight", "Backsight"}, {"intermediate", "Intermediate sight"}, {"foresight", "Foresight"},
		{"sight length", "Sight length"}, {"back distance", "Back distance"}, {"fore distance", "Fore distance"},
	}},
	{"One value to a row", []choice{{"type", "Type of the value"}, {"reading", "Value"}, {"unit", "Unit"}, {"sigma unit", "Unit of its error"}}},
	{"Standard deviations", []choice{
		{"sigma", "± of any value"}, {"sigma north", "± northing"}, {"sigma east", "± easting"}, {"sigma x", "± x"}, {"sigma y", "± y"},
		{"sigma height", "± height"}, {"mp", "± position"}, {"sigma direction", "± direction"}, {"sigma zenith", "± zenith angle"},
		{"sigma slope distance", "± slope distance"}, {"sigma distance", "± horizontal distance"}, {"sigma height difference", "± height difference"},
	}},
}

var columnUnits = []string{"m", "mm", "cm", "km", "ft", "usft", "gon", "deg", "dms", "rad", "mgon", "cc", "arcsec"}

// meaningLabel returns "" for a meaning that is not on offer.
func meaningLabel(meaning string) string {
	for _, group := range columnMeanings {
		for _, c := range group.Choices {
			if c.Value == meaning {
				return c.Label
			}
		}
	}
	return ""
}

// Text adds the heading that messages use to the label, if that does not show it.
func (c choice) Text() string {
	if strings.Contains(strings.ToLower(c.Label), c.Value) || strings.HasPrefix(c.Value, "sigma") {
		return c.Label
	}
	return c.Label + " (" + c.Value + ")"
}

// correction is what a person has chosen for a column. Either part may be empty.
type correction struct{ Meaning, Unit string }

// columnTable shows how one table is read, with a row for each column.
type columnTable struct {
	formats.TableLayout
	Source string
	Rows   []columnRow
}

type columnRow struct {
	formats.ColumnLayout
	Chosen correction
	// Repeated says that a row above has the fields for its key.
	Repeated bool
}

// ReadAs says in words how the column is read.
func (c columnRow) ReadAs() string {
	if c.Meaning == "" || c.Meaning == "ignore" {
		return "Not used"
	}
	return strings.TrimSuffix(cmp.Or(meaningLabel(c.Meaning), c.Meaning)+", "+c.Unit, ", ")
}

// Meanings returns the choices, among which is any that the site's settings have.
func (c columnRow) Meanings() []meaningGroup {
	if c.Chosen.Meaning == "" || meaningLabel(c.Chosen.Meaning) != "" {
		return columnMeanings
	}
	return append(slices.Clip(columnMeanings), meaningGroup{"As it was written", choicesOf(c.Chosen.Meaning)})
}

// Units returns the choices.
func (columnRow) Units() []string { return columnUnits }

// readCorrections adds the table's lists to the reading's columns. Each row sends its key, how it was read, a meaning and a unit.
func (u *uploadPage) readCorrections(sent url.Values) {
	keys := sent["column_key"]
	read := sent["column_read"]
	meanings := sent["column_meaning"]
	units := sent["column_unit"]

	u.corrections = map[string]correction{}
	for i := range min(len(keys), len(read), len(meanings), len(units)) {
		chosen := correction{meanings[i], units[i]}
		if chosen == (correction{}) {
			continue
		}

		u.corrections[keys[i]] = chosen
		heading := cmp.Or(chosen.Meaning, read[i])
		if heading == "" {
			u.Form.refuse("", "choose what the column %.60q holds, as well as its unit", keys[i])
			continue
		}
		if chosen.Unit != "" {
			heading += " [" + chosen.Unit + "]"
		}

		added := formats.Options{Columns: map[string]string{keys[i]: heading}}
		if err := added.Validate(); err != nil {
			u.Form.refuse("", "%v", err)
			continue
		}
		u.reading.Columns = added.Over(u.reading.Options).Columns
	}
}

// offerColumns makes the tables, and leaves in the field "column" only the entries that have no row.
func (u *uploadPage) offerColumns() {
	others := maps.Clone(u.reading.Columns)
	offered := map[string]bool{}
	for _, file := range u.Preview.Files {
		for _, layout := range file.Tables {
			if slices.ContainsFunc(u.Tables, func(t columnTable) bool { return t.HeadedLike(layout) }) {
				continue
			}

			t := columnTable{TableLayout: layout, Source: file.Source}
			for _, c := range layout.Columns {
				t.Rows = append(t.Rows, columnRow{ColumnLayout: c, Chosen: u.chosenFor(c.Key), Repeated: offered[c.Key]})
				offered[c.Key] = true
				delete(others, c.Key)
			}
			u.Tables = append(u.Tables, t)
		}
	}

	if len(u.Tables) == 0 {
		return
	}

	// A message that names the columns leads to the tables, which take the field's id.
	written := u.Form.Field("column")
	written.ID += "-others"
	written.Label = "Other columns"
	if written.Problem == "" {
		var entries []string
		for _, key := range slices.Sorted(maps.Keys(others)) {
			entries = append(entries, key+"="+others[key])
		}
		written.Value = strings.Join(entries, "\n")
	}
}

// chosenFor returns what was sent for a column, or else what the reading says of it.
func (u *uploadPage) chosenFor(key string) correction {
	if sent, found := u.corrections[key]; found {
		return sent
	}

	heading := u.reading.Columns[key]
	for _, unit := range columnUnits {
		if meaning, found := strings.CutSuffix(heading, " ["+unit+"]"); found {
			return correction{meaning, unit}
		}
	}
	return correction{Meaning: heading}
}
