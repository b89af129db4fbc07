package pages

import (
	"cmp"
	"net/url"
	"slices"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fields"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report"
)

// holdsLoads is the value of the field "holds" for tables of loads. For surveys it is empty.
const holdsLoads = "loads"

func uploadField(kind fieldKind, named fields.Field, help string) *field {
	return &field{Kind: kind, Name: named.Name, Label: named.Label, Help: help}
}

// newUploadForm returns the fields that are no reading options. site is nil for one that is yet to be made.
func newUploadForm(site *report.Site) *form {
	holds := uploadField(selectField, fields.Holds, "")
	holds.Choices = []choice{{"", "Surveys"}, {holdsLoads, "Loads, such as a water level"}}

	f := newForm("upload",
		&field{Kind: fileField, Name: "file", Label: "Files", Multiple: true},
		holds,
		uploadField(textField, fields.Time, "For one file that does not say when it was measured, such as 2025-06-30 09:00."),
		uploadField(fileField, fields.KnownPoints, "A table of coordinates that places and orients the observations."),
		uploadField(fileField, fields.Cofactors, "The matrix that belongs to a table of adjusted coordinates."),
		uploadField(switchField, fields.Replace, "An epoch of the same time is excluded. A load loses its earlier readings."),
		uploadField(switchField, fields.NewPoints, "Store a survey that shares no point with the site."),
		&field{Kind: switchField, Name: "remember", Label: "Read the site's later files in the same way", Value: "true"},
		&field{Kind: textField, Name: "by", Label: "Your name"},
		&field{Kind: textField, Name: "note", Label: "Reason"},
		&field{Kind: switchField, Name: "confirm", Label: "I know that this may close alerts", Help: "Your name and reason go to everyone who was alerted."},

		// upload names the held files, seen is the digest of the last preview, and filled says for what the reading fields were filled.
		&field{Kind: hiddenField, Name: "upload"},
		&field{Kind: hiddenField, Name: "seen"},
		&field{Kind: hiddenField, Name: "filled"},
	)

	if site == nil {
		f.add(&field{Kind: textField, Name: "site", Label: "Name of the site", Required: true})
	}

	return f
}

// options returns the reading options that bear on the files.
func (u *uploadPage) options() option.List[config.Reading] {
	if u.HoldsLoads() {
		return config.LoadOptions
	}
	return config.ReadingOptions
}

func (u *uploadPage) filledFor() string { return u.Form.text(fields.Holds.Name) + "/" + u.siteName }

// optionHelp is for the options whose own help speaks the language of the command line.
var optionHelp = map[string]string{
	"columns":     "One to a line: a heading or a column's number, = and what it holds, such as Hz=direction [gon] or 7=ignore.",
	"time_zone":   "That of the times in the file, such as Europe/Prague or +01:00. The pages show times in it too.",
	"date_order":  "For dates such as 03/04/2025.",
	"angle_unit":  "For columns whose headings name none.",
	"axes":        "Where the x and y of a table point.",
	"aliases":     "One to a line: the new name, = and the old one whose series it continues, such as C5a=C5.",
	"offsets_mm":  "One to a line: where a renamed mark lies from the old one in x, y and z, in mm, such as C5a=0,0,12.5.",
	"prisms_mm":   "One to a line, in mm, added to the distances: P1=34.4, or P*=34.4 from 2025-06-01.",
	"coordinates": "For surveys that have none. One to a line, such as R1=100.0,250.5,12.3, or rows pasted from a spreadsheet.",
	"roles":       "One to a line: a point, = and fixed, datum or adjusted.",
}

// fillReading adds a field for each reading option, with the site's value. It returns a form of only those.
func (u *uploadPage) fillReading(site config.Reading) *form {
	site = site.ForImport()
	added := &form{}
	for _, o := range u.options() {
		f := optionField(o, &site)
		f.Help = cmp.Or(optionHelp[o.Key], f.Help)
		added.Fields = append(added.Fields, f)
	}

	u.Form.add(added.Fields...)
	u.Form.Field("filled").Value = u.filledFor()
	return added
}

// readReading takes the reading from the fields, and then shows in them what applies.
func (u *uploadPage) readReading(sent url.Values, site config.Reading) {
	f := u.Form
	wasFilled := f.text("filled") == u.filledFor()
	if u.HoldsLoads() {
		site.Sheet = "" // It is that of the surveys.
	}

	u.fillReading(site).fill(sent)

	u.reading = readOptions(f, u.options(), config.Reading.Validate)
	if !u.HoldsLoads() {
		u.readCorrections(sent)
	}

	// Fields that the person has not seen with the site's values cannot take those away.
	if !wasFilled {
		u.reading.Given = nil
		u.reading.RejectOutliers = nil
		u.reading = u.options().Over(u.reading, site)
		f.Field("remember").Value = "true"
	}

	// The fields must give the same reading when they come back, so what one option implies for another is spelt out.
	u.reading = u.reading.Over(config.Reading{}).ForImport()
	for _, o := range u.options() {
		if shown := f.Field(o.Param); shown.Problem == "" {
			shown.Value = optionField(o, &u.reading).Value
		}
	}
}

// offerSheets turns the field for a sheet's name into a list of the workbooks' sheets.
func (u *uploadPage) offerSheets() {
	sheet := u.Form.Field("sheet")
	for _, file := range u.Preview.Files {
		for _, name := range file.Sheets {
			if !sheet.Offers(name) {
				sheet.Choices = append(sheet.Choices, choice{name, name})
			}
		}
	}

	if sheet.Choices != nil {
		sheet.Kind = selectField
		sheet.Help = "The only one of the workbook to read."
		sheet.Choices = slices.Insert(sheet.Choices, 0, choice{"", "All sheets"})
	}
}

// fieldGroup is some fields under a title. The first group has none, and is always open.
type fieldGroup struct {
	Title  string
	Fields []*field
}

// uploadGroups sorts the fields by name. A reading option that is not named here goes to the last group.
var uploadGroups = []struct {
	title string
	names []string
}{
	{"", []string{"date_order", "time_zone"}},
	{"Units, axes and columns", []string{"angle_unit", "sigma_unit", "axes", "column", "encoding"}},
	{"Time, cycles and sheets", []string{fields.Time.Name, "cycle_gap", "sheet", fields.Replace.Name, fields.NewPoints.Name}},
	{"Known points, and other files that belong to these", []string{fields.KnownPoints.Name, fields.Cofactors.Name, "coordinates", "role"}},
	{"Renamed points and prisms", []string{"alias", "offset_mm", "prism_mm"}},
	{"Precision and adjustment", nil},
}

// Groups returns the fields that steer the reading. Those that a message names, or that were refused, stand in the open group.
func (u *uploadPage) Groups() []fieldGroup {
	names := append(u.options().Params(), fields.Replace.Name)
	if !u.HoldsLoads() {
		names = append(names, fields.Time.Name, fields.NewPoints.Name, fields.KnownPoints.Name, fields.Cofactors.Name)
	}

	groups := make([]fieldGroup, len(uploadGroups))
	asked := u.askedFor()
	for _, name := range names {
		f := u.Form.Field(name)
		place := len(groups) - 1
		for i, group := range uploadGroups {
			groups[i].Title = group.title
			if slices.Contains(group.names, name) {
				place = i
			}
		}

		isSheets := name == "sheet" && f.Kind == selectField
		if u.HoldsLoads() || f.Problem != "" || isSheets || slices.Contains(asked, name) {
			place = 0
		}
		groups[place].Fields = append(groups[place].Fields, f)
	}

	return slices.DeleteFunc(groups, func(g fieldGroup) bool { return len(g.Fields) == 0 })
}

// Set counts the group's fields that hold something, so that a closed group hides nothing.
func (g fieldGroup) Set() (count int) {
	for _, f := range g.Fields {
		if f.Value != "" && f.Name != "reject_outliers" {
			count++
		}
	}
	return count
}

// askedFor lists the fields that the problems and the warnings name. The columns have their own table.
func (u *uploadPage) askedFor() (names []string) {
	sentences := []string{u.Form.Problem}
	if u.Preview != nil {
		sentences = append(append(sentences, u.Preview.Problem), u.Preview.Doubts()...)
	}

	for _, sentence := range sentences {
		for _, part := range fields.Parts(sentence) {
			if part.Field != "column" || len(u.Tables) == 0 {
				names = append(names, part.Field)
			}
		}
	}

	return names
}
