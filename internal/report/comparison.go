package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Comparison is the displacements from one epoch to another in one datum.
type Comparison struct {
	Span
	Datum Datum  `json:"datum"`
	Axes  string `json:"axes"`
	// Frame places north, east and up on the Earth. A local system has none.
	Frame *epochs.Frame `json:"frame,omitempty"`
	// Convention says in words what the signs mean.
	Convention string `json:"convention"`

	Alpha          float64 `json:"alpha"`
	VarianceFactor float64 `json:"variance_factor"`
	// DOF are the variance factor's degrees of freedom; 0 means that it is taken as known.
	DOF int `json:"dof"`
	// EllipseScale turns a mean error ellipse into the confidence ellipse of level 1 − alpha.
	EllipseScale float64 `json:"ellipse_scale"`

	// GlobalTest asks whether the network changed its shape at all.
	GlobalTest     Test      `json:"global_test"`
	Stability      Stability `json:"stability"`
	SuggestedPairs []Pair    `json:"suggested_pairs"`

	Points  []Displacement `json:"points"`
	Groups  []Group        `json:"groups,omitempty"`
	OnlyOld []string       `json:"only_old"`
	OnlyNew []string       `json:"only_new"`
	Ignored []string       `json:"ignored"`
	Caveats
}

// Stability is what the search for stable points found, whatever the datum.
type Stability struct {
	Found bool `json:"found"`
	// Moved names the points that moved against the stable ones.
	Moved []string `json:"moved"`
	// MovedFixed names those of them that carry this datum.
	MovedFixed []string `json:"moved_fixed"`
	// Rival names another set of stable points that explains the data almost as well.
	Rival []string `json:"rival,omitempty"`
}

// NewComparison converts a comparison.
func NewComparison(span Span, r *compare.Result) *Comparison {
	stability := r.Analysis.Stability
	c := &Comparison{
		Span:           span,
		Datum:          NewDatum(r.Datum),
		Axes:           r.Axes.String(),
		Frame:          r.Frame,
		Alpha:          r.Alpha,
		VarianceFactor: r.VarianceFactor,
		DOF:            r.DOF,
		EllipseScale:   stats.ConfidenceFactor(r.Alpha, 2, r.DOF),
		GlobalTest:     Test(r.Analysis.Global),
		SuggestedPairs: newPairs(r.Analysis.Pairs),
		Stability: Stability{
			Found:      stability.Found,
			Moved:      List(stability.Displaced),
			MovedFixed: List(r.Analysis.MovedAmong(r.Datum.Fixed)),
		},
		OnlyOld: List(r.OnlyOld),
		OnlyNew: List(r.OnlyNew),
		Ignored: List(r.Ignored),
		Caveats: NewCaveats(r.Findings...),
		Points:  make([]Displacement, len(r.Points)),
	}

	if stability.Rival != nil {
		c.Stability.Rival = stability.Rival.Stable
	}

	fixed := slices.Sorted(slices.Values(r.Datum.Fixed))
	var dims stransform.Dim
	for i := range r.Points {
		c.Points[i] = newDisplacement(&r.Points[i], r.Axes)
		_, c.Points[i].Fixed = slices.BinarySearch(fixed, r.Points[i].Point.ID)
		dims |= r.Points[i].Point.Dim
	}

	c.Convention = Convention("new minus old", r.Axes, dims)
	return c
}

// Convention says in words what the signs of a difference mean.
func Convention(difference string, axes epochs.Axes, dims stransform.Dim) string {
	parts := []string{difference + ", in mm"}
	if dims.HasPlan() {
		parts = append(parts, axes.Words(), "bearings clockwise from north")
	}
	if dims.HasHeight() {
		parts = append(parts, "z up, so settlement is negative")
	}
	return strings.Join(parts, "; ")
}

// Moved names the points whose displacement is significant.
func (c *Comparison) Moved() (moved []string) {
	for i := range c.Points {
		if c.Points[i].Significant {
			moved = append(moved, c.Points[i].ID)
		}
	}
	return moved
}

// Document implements Result.
func (c *Comparison) Document() Document {
	d := Document{Warnings: c.Warnings, Tables: []Table{c.table()}}
	errors := "mean errors from the a priori precision"
	if c.DOF > 0 {
		errors = fmt.Sprintf("mean errors, %.2f times the a priori ones (%s of freedom)",
			math.Sqrt(c.VarianceFactor), prose.Count(c.DOF, "degree"))
	}

	d.Facts = append(c.facts(), Fact{"Datum", c.Datum.String()}, Fact{"Signs", c.Convention}, Fact{"±", errors})
	if len(c.Groups) > 0 {
		d.Tables = append(d.Tables, groupTable(c.Groups))
	}

	d.Notes = c.conclusions()
	return d
}

func (c *Comparison) table() Table {
	t := Table{Columns: slices.Concat([]Column{{"id", "Point"}}, shiftColumns, []Column{
		{"horizontal_mm", "Horizontal"}, {"bearing_deg", "Bearing°"}, {"total_mm", ""}, {"detectable_mm", "Detectable"},
		{"p_value", "p"}, {"significant", "Verdict"}, {"fixed", ""},
	})}

	for i := range c.Points {
		p := &c.Points[i]
		verdict := either(p.Significant, "MOVED", p.Verdict())
		if p.Fixed && !p.Held() && c.Datum.Kind != string(compare.All) {
			verdict += ", in datum"
		}

		t.Rows = append(t.Rows, slices.Concat([]Cell{textCell(p.ID)}, p.cells(), []Cell{
			optionalCell(p.Horizontal, 2), p.bearingCell(), numberCell(p.Total, 2), optionalCell(p.Detectable, 2),
			probabilityCell(p.PValue), flagCell(p.Significant, verdict), flagCell(p.Fixed, ""),
		}))
	}

	return t
}

func (c *Comparison) conclusions() []string {
	moved := c.Moved()
	notes := []string{fmt.Sprintf("No point moved significantly (alpha %g for all points together).", c.Alpha)}
	if len(moved) > 0 {
		notes[0] = fmt.Sprintf("%d of %d points moved (alpha %g for all points together): %s.",
			len(moved), len(c.Points), c.Alpha, prose.List(moved))
	}

	if g := c.GlobalTest; g.Rank > 0 {
		verdict := either(g.Significant, "the network changed its shape", "no change of shape shows")
		dof := either(c.DOF > 0, fmt.Sprint(c.DOF), "infinite")
		notes = append(notes, fmt.Sprintf("Global test: %s; F = %.2f on %d and %s degrees of freedom, %s.",
			verdict, g.Statistic, g.Rank, dof, pValueWords(g.PValue)))
	}

	if c.Datum.Kind == string(compare.Auto) && c.Stability.Found {
		notes = append(notes, "Each p sets a point against the stable ones with all correlations, so it can be sharper than ± suggests.")
	}

	if len(c.OnlyOld) > 0 {
		notes = append(notes, "Only in the old epoch: "+prose.List(c.OnlyOld)+".")
	}
	if len(c.OnlyNew) > 0 {
		notes = append(notes, "Only in the new epoch: "+prose.List(c.OnlyNew)+".")
	}
	if len(c.Ignored) > 0 {
		notes = append(notes, "Ignored: "+prose.List(c.Ignored)+".")
	}

	return notes
}

// Largest returns the point that moved furthest, or nil if none moved significantly.
func (c *Comparison) Largest() (largest *Displacement) {
	for i := range c.Points {
		p := &c.Points[i]
		if p.Significant && (largest == nil || p.Total > largest.Total) {
			largest = p
		}
	}
	return largest
}

// Excerpt is Document with only some of the points in its table.
func (c *Comparison) Excerpt(points []Displacement) Document {
	part := *c
	part.Points = points
	d := part.Document()
	d.Notes = c.conclusions()
	return d
}

// Test is an F test of Rank degrees of freedom.
type Test struct {
	Statistic   float64 `json:"statistic"`
	Rank        int     `json:"rank"`
	PValue      float64 `json:"p_value"`
	Significant bool    `json:"significant"`
}
