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
	// Axis is left out if the site has none.
	Axis *Axis `json:"axis,omitempty"`

	Alpha          float64 `json:"alpha"`
	VarianceFactor float64 `json:"variance_factor"`
	// DOF are the variance factor's degrees of freedom; 0 means that it is taken as known.
	DOF int `json:"dof"`
	// Noise says where the errors come from: "apriori", "pooled", or "record".
	Noise string `json:"noise"`
	// NoiseEpochs is from how many epochs of the record the noise was learned, and NoisyPoints at how many points it is more than stated.
	NoiseEpochs int `json:"noise_epochs,omitempty"`
	NoisyPoints int `json:"noisy_points,omitempty"`
	// EllipseScale turns a mean error ellipse into the confidence ellipse of level 1 − alpha.
	EllipseScale float64 `json:"ellipse_scale"`

	// GlobalTest asks whether the network changed its shape at all.
	GlobalTest     Test      `json:"global_test"`
	Stability      Stability `json:"stability"`
	SuggestedPairs []Pair    `json:"suggested_pairs"`

	// Effects are those that the points could show. CommonMotion is only for coordinates in one fixed system.
	Effects      []Effect      `json:"effects"`
	CommonMotion *CommonMotion `json:"common_motion,omitempty"`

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
	// Alternatives are other sets of points that may be the ones that stood still.
	Alternatives [][]string `json:"alternatives,omitempty"`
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
		Noise:          either(r.DOF > 0, "pooled", "apriori"),
		EllipseScale:   stats.ConfidenceFactor(r.Alpha, 2, r.DOF),
		GlobalTest:     Test(r.Analysis.Global),
		SuggestedPairs: newPairs(r.Analysis.Pairs),
		Stability: Stability{
			Found:        stability.Found,
			MovedFixed:   List(r.Analysis.MovedAmong(r.Datum.Fixed)),
			Alternatives: stability.Alternatives,
		},
		Effects:      newEffects(r.Effects),
		CommonMotion: newCommonMotion(r.Common),
		OnlyOld:      List(r.OnlyOld),
		OnlyNew:      List(r.OnlyNew),
		Ignored:      List(r.Ignored),
		Caveats:      NewCaveats(r.Findings...),
		Points:       make([]Displacement, len(r.Points)),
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

	setUps := c.NewSetUps()
	c.Stability.Moved = List(slices.DeleteFunc(slices.Clone(stability.Displaced), func(id string) bool { return slices.Contains(setUps, id) }))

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

// UsedRecord says that the errors hold the noise of so many of the site's epochs, which is more than stated at so many points.
func (c *Comparison) UsedRecord(epochs, points int) {
	c.Noise = "record"
	c.NoiseEpochs = epochs
	c.NoisyPoints = points
}

// errorSource says in words what the ± are.
func (c *Comparison) errorSource() string {
	switch {
	case c.NoiseEpochs > 0:
		return fmt.Sprintf("mean errors with the noise that %s of the record show, which is more than stated at %s",
			prose.Count(c.NoiseEpochs, "epoch"), prose.Count(c.NoisyPoints, "point"))
	case c.DOF > 0:
		return fmt.Sprintf("mean errors, %.2f times the a priori ones (%s of freedom)", math.Sqrt(c.VarianceFactor), prose.Count(c.DOF, "degree"))
	default:
		return "mean errors from the a priori precision"
	}
}

// Document implements Result.
func (c *Comparison) Document() Document {
	d := Document{Warnings: c.Warnings, Tables: []Table{c.table()}}
	d.Facts = append(c.facts(), Fact{"Datum", c.Datum.String()}, Fact{"Signs", c.Convention}, Fact{"±", c.errorSource()})
	if c.Axis != nil {
		c.addAxis(&d)
	}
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
	}, evidenceColumns, []Column{{"since", "Since"}, {"new_set_up", ""}})}

	for i := range c.Points {
		p := &c.Points[i]
		verdict := either(p.Significant, "MOVED", p.Verdict())
		if sense := p.Sense(); sense != "" {
			verdict += ", " + sense
		}
		if p.Fixed && !p.Held() && c.Datum.Kind != string(compare.All) {
			verdict += ", in datum"
		}

		t.Rows = append(t.Rows, slices.Concat([]Cell{textCell(p.ID)}, p.cells(), []Cell{
			optionalCell(p.Horizontal, 2), p.bearingCell(), numberCell(p.Total, 2), optionalCell(p.Detectable, 2),
			p.probabilityCell(), flagCell(p.Significant, verdict), flagCell(p.Fixed, ""),
		}, p.evidenceCells(), []Cell{timeCell(p.Since), flagCell(p.NewSetUp, "")}))
	}

	return t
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
