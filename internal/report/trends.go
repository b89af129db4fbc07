package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Trends is every point's movement over a site's record, in one datum.
type Trends struct {
	Span
	Datum      Datum        `json:"datum"`
	Axes       string       `json:"axes"`
	Convention string       `json:"convention"`
	Alpha      float64      `json:"alpha"`
	Points     []PointTrend `json:"points"`
	// MovedFixed names the points that carry this datum, although they moved against the stable ones.
	MovedFixed []string `json:"moved_fixed"`
	Caveats
}

// PointTrend is one point's movement over the record. Its position is the usual one.
type PointTrend struct {
	Position
	// Moved says that it has a significant velocity, step or change of rate, allowing for the number of points.
	Moved bool `json:"moved"`
	// Fixed says that it carries the datum, and Held that the datum leaves nothing of it to test.
	Fixed bool `json:"fixed"`
	Held  bool `json:"held"`
	// Epochs counts those that have the point, from the First to the Last.
	Epochs int       `json:"epochs"`
	First  time.Time `json:"first"`
	Last   time.Time `json:"last"`

	Velocity Rate `json:"velocity"`
	// Horizontal is left out for a benchmark.
	Horizontal *HorizontalVelocity `json:"horizontal,omitempty"`
	Events
	// Curved says that its rate against the stable points changes, at one time or gradually.
	Curved bool `json:"curved"`

	// The rest is the point's against the stable points, whatever the datum. It is left out for a point without errors.
	Noise      *Noise       `json:"noise,omitempty"`
	Loads      []LoadEffect `json:"loads,omitempty"`
	Prediction *Prediction  `json:"prediction,omitempty"`
	Outlook
}

// NewTrends converts the trends of a site.
func NewTrends(span Span, found *kinematic.Trends, alpha float64) *Trends {
	t := &Trends{Span: span, Datum: NewDatum(found.Datum), Axes: found.Axes.String(), Alpha: alpha, Caveats: NewCaveats(found.Findings...)}

	var dim stransform.Dim
	for i := range found.Points {
		p := &found.Points[i]
		dim |= p.Point.Dim
		trend := newPointTrend(p, slices.Contains(found.Datum.Fixed, p.Point.ID))
		trend.Horizontal = newHorizontalVelocity(p, found.Axes, alpha, trend.DOF())
		t.Points = append(t.Points, trend)
	}

	t.MovedFixed = List(found.Analysis.MovedAmong(found.Datum.Fixed))

	t.Convention = Convention("later minus earlier", found.Axes, dim)
	t.Note(pointFindings(found.Points)...)
	return t
}

func newPointTrend(p *kinematic.PointTrend, fixed bool) PointTrend {
	dim := p.Point.Dim
	trend := PointTrend{
		Position: newPosition(p.Point),
		Moved:    p.Moved,
		Fixed:    fixed,
		Held:     p.Velocity.Rank == 0,
		Epochs:   p.Readings,
		First:    p.From,
		Last:     p.To,
		Velocity: *newVelocity(&p.Velocity, dim),
		Events:   newEvents(p.Steps, p.RateChanges, dim),
		Outlook:  newOutlook(p.Surge, p.To),
	}

	if p.Model != nil {
		trend.Curved = p.Model.Curved
		trend.Noise = newNoise(p.Model, dim)
		trend.Loads = newLoadEffects(p.Model.Loads)
		trend.Prediction = newPrediction(p.Model)
	}
	return trend
}

// pointFindings gives each sentence once, with the points that it is about. Wild readings have a column of their own.
func pointFindings(points []kinematic.PointTrend) (findings epochs.Findings) {
	about := map[epochs.Finding][]string{}
	for i := range points {
		p := &points[i]
		if p.Model == nil {
			continue
		}

		for _, f := range p.Model.Findings {
			routine := f.Code == "wild-readings" || (f.Code == "cycle-unresolved" && !p.Velocity.Significant)
			if !routine {
				findings.Add(f)
				about[f] = append(about[f], p.Point.ID)
			}
		}
	}

	for i, f := range findings {
		findings[i].Text = prose.List(about[f]) + ": " + f.Text
	}
	return findings
}

// RateUnit is the one in which the velocities are shown.
func (t *Trends) RateUnit() RateUnit { return RateUnitFor(t.To.Time.Sub(t.From.Time)) }

// Conclusion says in one sentence which points moved.
func (t *Trends) Conclusion() string {
	var moved []string
	for i := range t.Points {
		if t.Points[i].Moved {
			moved = append(moved, t.Points[i].ID)
		}
	}

	if len(moved) == 0 {
		return "No point shows significant movement over the record."
	}
	return fmt.Sprintf("%d of %s moved: %s.", len(moved), prose.Count(len(t.Points), "point"), prose.List(moved))
}

// Outlooks speak of the points that are speeding up.
func (t *Trends) Outlooks() (notes []string) {
	for i := range t.Points {
		notes = t.Points[i].addNotes(notes, t.Points[i].ID)
	}
	return notes
}

// motion names the ways in which a point moves.
func (p *PointTrend) motion() string {
	var ways []string
	if p.Velocity.Significant {
		ways = append(ways, "velocity")
	}
	if len(p.Steps) > 0 {
		ways = append(ways, prose.Count(len(p.Steps), "step"))
	}
	if len(p.RateChanges) > 0 || (p.Curved && p.Moved) {
		ways = append(ways, "rate changed")
	}
	if p.Surge != nil {
		ways = append(ways, "speeding up")
	}
	return strings.Join(ways, ", ")
}

func (p *PointTrend) cells(u RateUnit) []Cell {
	verdict := either(p.Moved, "MOVED", either(p.Held, "held", "not significant"))
	cells := slices.Concat(
		[]Cell{textCell(p.ID), integerCell(p.Epochs)},
		p.Velocity.cells(u),
		[]Cell{flagCell(p.Moved, verdict), textCell(p.motion()), flagCell(p.Fixed, "")},
	)

	if p.Noise == nil {
		return append(cells, Cell{}, Cell{}, Cell{}, Cell{})
	}

	cells = append(cells, textCell(string(p.Noise.Kind)), numberCell(p.Noise.Ratio, 1), Cell{Exact: "0"}, Cell{})
	if p.Epochs <= 2 {
		// A line through two readings leaves no scatter to show.
		cells[len(cells)-3] = Cell{}
	}
	if p.Noise.WildReadings > 0 {
		cells[len(cells)-2] = integerCell(p.Noise.WildReadings)
	}
	if p.Prediction != nil {
		cells[len(cells)-1] = textCell(fmt.Sprintf("%d of %d", p.Prediction.Outside, p.Prediction.Epochs))
	}
	return cells
}

// Document implements Result.
func (t *Trends) Document() Document {
	u := t.RateUnit()
	points := Table{Title: "Velocities in " + u.Words() + ", without the steps", Columns: slices.Concat(
		[]Column{{"id", "Point"}, {"epochs", "Epochs"}},
		rateColumns,
		[]Column{{"moved", "Verdict"}, {"motion", "Motion"}, {"fixed", ""}},
		[]Column{{"noise", "Noise"}, {"ratio_to_stated", "× stated"}, {"wild_readings", "Wild"}, {"outside_band", "Outside the band"}},
	)}
	events := Table{Title: eventsTitle, Columns: slices.Concat([]Column{{"id", "Point"}}, eventColumns)}

	for i := range t.Points {
		p := &t.Points[i]
		points.Rows = append(points.Rows, p.cells(u))
		for _, row := range p.rows(u) {
			events.Rows = append(events.Rows, slices.Concat([]Cell{textCell(p.ID)}, row))
		}
	}

	d := Document{
		Facts: []Fact{
			{"Site", t.Site}, {"From", t.From.String()}, {"To", t.To.String()}, {"Datum", t.Datum.String()}, {"Signs", t.Convention},
		},
		Tables:   []Table{points},
		Notes:    append([]string{t.Conclusion()}, t.Outlooks()...),
		Warnings: t.Warnings,
	}
	if len(events.Rows) > 0 {
		d.Tables = append(d.Tables, events)
	}

	return d
}
