package report

import (
	"slices"
	"sort"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// MostTogether is the number of points that one plot can tell apart.
const MostTogether = 10

// SeriesSet is what one plot shows: some points over time in one datum, and what explains them.
type SeriesSet struct {
	Site string `json:"site"`
	// Record is the time of all their readings, and Shown that of those which are given.
	Record Period `json:"record"`
	Shown  Period `json:"shown"`

	// Series are in the order in which they were asked for. Their zeros and trends are those of the whole Record.
	Series []*Series `json:"series"`
	// Loads are those that the models were offered.
	Loads []LoadCurve `json:"loads"`
	// Rules and Notes are those that concern any of the points.
	Rules []alerts.Rule `json:"rules"`
	Notes []Note        `json:"notes"`
	Caveats
}

// LoadCurve is a load's readings in time order.
type LoadCurve struct {
	Name     string        `json:"name"`
	Unit     string        `json:"unit"`
	Readings []LoadReading `json:"readings"`
}

// Period is a stretch of time, with both its ends.
type Period struct {
	Since time.Time `json:"since"`
	Until time.Time `json:"until"`
}

// Length returns the time from one end to the other.
func (p Period) Length() time.Duration { return p.Until.Sub(p.Since) }

// PeriodOf returns the time from the first reading of any of the series to the last.
func PeriodOf(all []*Series) (p Period) {
	for n, s := range all {
		readings := s.record()
		if first := readings[0].Time; n == 0 || first.Before(p.Since) {
			p.Since = first
		}
		if last := readings[len(readings)-1].Time; n == 0 || last.After(p.Until) {
			p.Until = last
		}
	}
	return p
}

// within returns the part of a list in time order that lies in a period.
func within[T any](p Period, items []T, timeOf func(*T) time.Time) []T {
	from := sort.Search(len(items), func(i int) bool { return !timeOf(&items[i]).Before(p.Since) })
	to := sort.Search(len(items), func(i int) bool { return timeOf(&items[i]).After(p.Until) })
	return List(items[from:to:to])
}

// NewSeriesSet joins one series or more. A finding that not all of them have names its points.
func NewSeriesSet(all []*Series, loads []LoadCurve) *SeriesSet {
	set := &SeriesSet{Site: all[0].Site, Record: PeriodOf(all), Series: all, Loads: loads}

	var findings epochs.Findings
	about := map[epochs.Finding][]string{}
	for _, s := range all {
		findings.Add(s.Noted()...)
		for _, f := range s.Noted() {
			about[f] = append(about[f], s.Point)
		}
	}

	for _, f := range findings {
		named := len(about[f]) == 1 && strings.HasPrefix(f.Text, about[f][0]+" ")
		if len(about[f]) < len(all) && !named {
			f.Text = prose.List(about[f]) + ": " + f.Text
		}
		set.Note(f)
	}

	return set.Within(set.Record)
}

// Within returns the set with only the readings of a period. It shares them with the original.
func (set *SeriesSet) Within(p Period) *SeriesSet {
	part := *set
	part.Shown = p

	part.Series = make([]*Series, len(set.Series))
	for n, s := range set.Series {
		part.Series[n] = s.Excerpt(within(p, s.Epochs, func(r *Reading) time.Time { return r.Time }))
	}

	part.Loads = List(slices.Clone(set.Loads))
	for n, load := range part.Loads {
		part.Loads[n].Readings = within(p, load.Readings, func(r *LoadReading) time.Time { return r.Time })
	}

	return &part
}

// Points names them.
func (set *SeriesSet) Points() (names []string) {
	for _, s := range set.Series {
		names = append(names, s.Point)
	}
	return names
}

// Outlooks speak of the points that are speeding up.
func (set *SeriesSet) Outlooks() (notes []string) {
	for _, s := range set.Series {
		if s.Trend != nil {
			notes = s.Trend.addNotes(notes, s.Point)
		}
	}
	return notes
}

// Overview has a row for each point, with its latest displacement and its mean velocity, whatever time is shown.
func (set *SeriesSet) Overview() Table {
	u := RateUnitFor(set.Record.Length())
	t := Table{Title: "Latest in mm; mean velocity in " + u.Words(), Columns: []Column{
		{"id", "Point"}, {"time", "Latest"}, {"dx_mm", "dx"}, {"dy_mm", "dy"}, {"dz_mm", "dz"},
		{"x", "vx"}, {"y", "vy"}, {"z", "vz"}, {"sx", "±vx"}, {"sy", "±vy"}, {"sz", "±vz"}, {"p_value", "p"}, {"wild", "Note"},
	}}

	for _, s := range set.Series {
		velocity := make([]Cell, len(rateColumns))
		if s.Trend != nil {
			velocity = s.Trend.Velocity.cells(u)
		}

		r := s.record()[len(s.record())-1]
		t.Rows = append(t.Rows, slices.Concat(
			[]Cell{textCell(s.Point), timeCell(r.Time), optionalCell(r.DX, 2), optionalCell(r.DY, 2), optionalCell(r.DZ, 2)},
			velocity,
			[]Cell{flagCell(r.Wild, either(r.Wild, "wild", ""))},
		))
	}
	return t
}

// Document implements Result. Its first table is that of a series, with a column for the point.
func (set *SeriesSet) Document() Document {
	var readings Table
	for _, s := range set.Series {
		own := s.readingsTable()
		readings.Columns = slices.Concat([]Column{{"id", "Point"}}, own.Columns)
		for _, row := range own.Rows {
			readings.Rows = append(readings.Rows, slices.Concat([]Cell{textCell(s.Point)}, row))
		}
	}

	return Document{Tables: []Table{readings, set.Overview()}, Notes: set.Outlooks(), Warnings: set.Warnings}
}
