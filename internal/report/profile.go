package report

import (
	"cmp"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
)

// MostProfileLines is how many dates a drawing of a profile can tell apart.
const MostProfileLines = 10

// Profile is the displacements of a structure's points by their chainage, at several dates and in one datum.
type Profile struct {
	Site string `json:"site"`
	// From is the epoch from which every line is counted.
	From       EpochRef `json:"from"`
	Datum      Datum    `json:"datum"`
	Axis       *Axis    `json:"axis"`
	Convention string   `json:"convention"`
	Alpha      float64  `json:"alpha"`

	// Points are in the order of their chainage, and Lines in that of time.
	Points []ProfilePoint `json:"points"`
	Lines  []ProfileLine  `json:"lines"`
	Caveats

	places []axis.Place
}

// ProfilePoint is a point with its place on the axis.
type ProfilePoint struct {
	ID string `json:"id"`
	AxisPlace
}

// ProfileLine is the displacements at one date.
type ProfileLine struct {
	Epoch EpochRef `json:"epoch"`
	// DOF are the errors' degrees of freedom; 0 means that they are taken as known.
	DOF int `json:"dof"`
	// Readings has one for each of the profile's points. That of a point which was not measured has only its name.
	Readings []ProfileReading `json:"readings"`
}

// ProfileReading is one point's displacement at one date.
type ProfileReading struct {
	ID string `json:"id"`
	AxisShift
	DZ *float64 `json:"dz_mm,omitempty"`
	SZ *float64 `json:"sz_mm,omitempty"`
}

// ProfileComponent is one of the three ways to read a profile.
type ProfileComponent struct {
	alerts.Component
	// Title names it with its unit and its sign.
	Title string
	// Of returns its value and mean error, which are nil where it was not measured.
	Of func(*ProfileReading) (value, sigma *float64)
}

// NewProfile returns a profile with no lines yet. The axis must place each of the points.
func NewProfile(site string, from EpochRef, a *axis.Axis, points []epochs.Point) *Profile {
	chainage := func(p epochs.Point) float64 {
		place, _ := a.Place(p)
		return place.Chainage
	}
	points = slices.SortedStableFunc(slices.Values(points), func(p, q epochs.Point) int { return cmp.Compare(chainage(p), chainage(q)) })

	profile := &Profile{Site: site, From: from, Axis: NewAxis(a), Lines: []ProfileLine{}}
	profile.Convention = "each date minus the first epoch, in mm; z up, so settlement is negative"
	for _, p := range points {
		place, _ := a.Place(p)
		profile.places = append(profile.places, place)
		profile.Points = append(profile.Points, ProfilePoint{ID: p.ID, AxisPlace: newAxisPlace(place)})
	}

	return profile
}

// AddLine adds the readings of one date, and says which points it lacks.
func (p *Profile) AddLine(epoch EpochRef, readings []compare.Reading) {
	byID := make(map[string]*compare.Reading, len(readings))
	for i := range readings {
		byID[readings[i].Point.ID] = &readings[i]
	}

	line := ProfileLine{Epoch: epoch}
	var missing []string
	for i, point := range p.Points {
		r := byID[point.ID]
		if r == nil {
			missing = append(missing, point.ID)
			line.Readings = append(line.Readings, ProfileReading{ID: point.ID})
			continue
		}

		shift := newShift(r.Shift, r.Covariance, r.Point.Dim)
		line.DOF = r.DOF
		line.Readings = append(line.Readings, ProfileReading{ID: point.ID, AxisShift: newAxisShift(&r.Displacement, p.places[i]), DZ: shift.DZ, SZ: shift.SZ})
	}

	p.Lines = append(p.Lines, line)
	if len(missing) > 0 {
		p.Note(epochs.Remarkf("point-missing", "The line of epoch %d lacks %s: not measured, or on a mark that was rebuilt.", epoch.Number, prose.List(missing)))
	}
}

// Components returns those that were measured at any point.
func (p *Profile) Components() []ProfileComponent {
	all := []ProfileComponent{
		{alerts.Across, "Across, mm; positive to the " + string(p.Axis.Positive), func(r *ProfileReading) (_, _ *float64) { return r.Across, r.SAcross }},
		{alerts.Along, "Along, mm; positive to higher chainage", func(r *ProfileReading) (_, _ *float64) { return r.Along, r.SAlong }},
		{alerts.Vertical, "Height, mm; settlement is negative", func(r *ProfileReading) (_, _ *float64) { return r.DZ, r.SZ }},
	}

	return slices.DeleteFunc(all, func(c ProfileComponent) bool {
		for _, line := range p.Lines {
			for i := range line.Readings {
				if value, _ := c.Of(&line.Readings[i]); value != nil {
					return false
				}
			}
		}
		return true
	})
}

// Dates names the lines by their days, or by their minutes if two share a day.
func (p *Profile) Dates(zone prose.Zone) (dates []string) {
	var minutes []string
	for _, line := range p.Lines {
		dates = append(dates, zone.Day(line.Epoch.Time))
		minutes = append(minutes, zone.Minute(line.Epoch.Time))
	}

	if len(slices.Compact(slices.Clone(dates))) < len(dates) {
		return minutes
	}
	return dates
}

// Document implements Result. Its first table has a row for each point and date, and is only for CSV.
func (p *Profile) Document() Document {
	var all Table
	for _, c := range slices.Concat([]Column{{Key: "number"}, {Key: "time"}, {Key: "id"}}, axisPlaceColumns, axisShiftColumns, heightColumns) {
		all.Columns = append(all.Columns, Column{Key: c.Key})
	}

	for _, line := range p.Lines {
		for i, r := range line.Readings {
			names := []Cell{integerCell(line.Epoch.Number), timeCell(line.Epoch.Time), textCell(r.ID)}
			all.Rows = append(all.Rows, slices.Concat(names, p.Points[i].placeCells(), r.axisCells(), heightCells(r.DZ, r.SZ)))
		}
	}

	return Document{Facts: p.Facts(), Tables: append([]Table{all}, p.ByDate(prose.Zone{})...), Warnings: p.Warnings}
}

// Facts say what the lines rest on.
func (p *Profile) Facts() []Fact {
	return []Fact{{"Site", p.Site}, {"From", p.From.String()}, {"Datum", p.Datum.String()}, {"Axis", p.Axis.String()}, {"Signs", p.Convention}}
}

// ByDate returns a table for each component, with a column for each date and the mean error at the last.
func (p *Profile) ByDate(zone prose.Zone) (tables []Table) {
	columns := append([]Column{{"id", "Point"}}, axisPlaceColumns...)
	for _, date := range p.Dates(zone) {
		columns = append(columns, Column{date, date})
	}
	columns = append(columns, Column{"sigma_mm", "± at the last"})

	for _, component := range p.Components() {
		t := Table{Title: component.Title, Columns: columns}
		for i, point := range p.Points {
			row := append([]Cell{textCell(point.ID)}, point.placeCells()...)

			var value, sigma *float64
			for _, line := range p.Lines {
				value, sigma = component.Of(&line.Readings[i])
				row = append(row, optionalCell(value, 2))
			}
			t.Rows = append(t.Rows, append(row, optionalCell(sigma, 2)))
		}
		tables = append(tables, t)
	}

	return tables
}
