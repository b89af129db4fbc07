package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Adjustment is an adjusted survey: its points, and what was found of its observations.
type Adjustment struct {
	Coordinates
	// TimeSource says where the epoch's time was taken from.
	TimeSource string `json:"time_source,omitempty"`
	// Added names the files whose observations were added afterwards.
	Added []string `json:"added,omitempty"`
	// Ties is how the survey was tied, and Held says in words what holds it in place.
	Ties string `json:"ties,omitempty"`
	Held string `json:"held,omitempty"`
	// Free lists the motions that the observations leave open, besides the shifts.
	Free      []string        `json:"free"`
	Quality   *epochs.Quality `json:"quality,omitempty"`
	Residuals []Residual      `json:"residuals,omitempty"`
}

// NewAdjustment converts an epoch in its own datum.
func NewAdjustment(e *epochs.Epoch, ref EpochRef, timeSource string) *Adjustment {
	a := &Adjustment{
		Coordinates: *NewCoordinates(e, stransform.Blocks(e.Points, e.Q)),
		TimeSource:  timeSource,
		Free:        e.Free.Names(),
		Quality:     e.Quality,
	}
	a.Epoch = &ref
	return a
}

// Document implements Result. Where there are residuals, they are the CSV form.
func (a *Adjustment) Document() Document {
	d := a.Coordinates.Document()

	// The epoch's name stays the first fact, and the units the last.
	name := d.Facts[0]
	between := d.Facts[1 : len(d.Facts)-1]
	units := d.Facts[len(d.Facts)-1]
	if a.TimeSource != "" {
		name.Text += " (time from " + a.TimeSource + ")"
	}

	facts := []Fact{name}
	if len(a.Added) > 0 {
		facts = append(facts, Fact{"Added", strings.Join(a.Added, ", ")})
	}
	if a.Held != "" {
		facts = append(facts, Fact{"Datum", a.Held + " (ties " + a.Ties + ")"})
	}

	d.Facts = slices.Concat(facts, between, qualityFacts(a.Quality), []Fact{units})
	if len(a.Residuals) > 0 {
		d.Tables = slices.Insert(d.Tables, 0, residualTable(a.Residuals))
	}
	if a.Quality != nil {
		d.Tables = append(d.Tables, qualityTables(a.Quality)...)
	}

	return d
}

func qualityFacts(q *epochs.Quality) []Fact {
	if q == nil {
		return nil
	}

	size := Fact{"Network", fmt.Sprintf("%s, %s, datum defect %d",
		prose.Count(q.Observations, "observation"), prose.Count(q.Unknowns, "unknown"), q.Defect)}
	t := q.ModelTest
	if t == nil {
		return []Fact{size, {"Model test", "none, since no observation is checked by another"}}
	}

	verdict := "passed"
	if !t.Passed {
		verdict = either(t.Ratio > t.Upper, "failed, worse than stated", "failed, better than stated")
	}

	outliers := "none found"
	if len(q.Rejected)+len(q.Flagged) > 0 {
		outliers = fmt.Sprintf("%d rejected, %d suspected but kept", len(q.Rejected), len(q.Flagged))
	}

	return []Fact{
		size,
		{"Model test", fmt.Sprintf("%s: m0 is %.3f times its a priori value; %.4g %% interval %.3f to %.3f",
			verdict, t.Ratio, 100*t.Confidence, t.Lower, t.Upper)},
		{"Outliers", outliers},
	}
}

func qualityTables(q *epochs.Quality) []Table {
	return []Table{factorTable(q.Factors), outlierTable(q), omissionTable(q.LeftOut)}
}

func factorTable(factors []epochs.VarianceFactor) Table {
	t := Table{Title: "Precision by kind of observation", Columns: []Column{
		{"kind", "Kind"}, {"count", "Count"}, {"redundancy", "Redundancy"}, {"factor", "Variance factor"},
		{"ratio", "Found/stated error"},
	}}
	for _, f := range factors {
		t.Rows = append(t.Rows, []Cell{
			textCell(f.Kind), integerCell(f.Count), numberCell(f.Redundancy, 1), numberCell(f.Factor, 2),
			numberCell(math.Sqrt(f.Factor), 2),
		})
	}
	return t
}

func outlierTable(q *epochs.Quality) Table {
	t := Table{Title: "Outliers", Columns: []Column{
		{"observation", "Observation"}, {"line", "Line"}, {"blunder", "Out by"}, {"unit", "Unit"}, {"standardised", "w"},
		{"verdict", "Verdict"}, {"alternatives", "Or else"},
	}}

	for i, o := range slices.Concat(q.Rejected, q.Flagged) {
		t.Rows = append(t.Rows, []Cell{
			textCell(o.Observation), lineCell(o.Line), numberCell(o.Blunder, 1), textCell(o.Unit),
			numberCell(o.Standardised, 1),
			textCell(either(i < len(q.Rejected), "rejected", "kept")), namesCell(o.Alternatives),
		})
	}

	return t
}

func omissionTable(omissions []epochs.Omission) Table {
	t := Table{Title: "Left out", Columns: []Column{{"what", "What"}, {"line", "Line"}, {"reason", "Why"}}}
	for _, o := range omissions {
		t.Rows = append(t.Rows, []Cell{textCell(o.What), lineCell(o.Line), textCell(o.Reason)})
	}
	return t
}
