package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Step is a sudden, lasting movement. It stays in the displacement, and is left out of the velocity.
type Step struct {
	// Time is that of the first epoch after it, or the time that was declared.
	Time time.Time `json:"time"`
	Shift
	PValue float64 `json:"p_value"`
	// Declared says that the site's settings name it.
	Declared bool `json:"declared"`
}

// RateChange is what the velocity gained at one time.
type RateChange struct {
	Time time.Time `json:"time"`
	Rate
}

// Events are a point's steps and changes of rate, each in time order.
type Events struct {
	Steps       []Step       `json:"steps"`
	RateChanges []RateChange `json:"rate_changes"`
}

func newEvents(steps, changes []kinematic.Event, dim stransform.Dim) Events {
	events := Events{Steps: []Step{}, RateChanges: []RateChange{}}
	for _, e := range steps {
		events.Steps = append(events.Steps, Step{Time: e.Time, Shift: newShift(e.Value, e.Covariance, dim), PValue: e.PValue, Declared: e.Declared})
	}
	for _, e := range changes {
		events.RateChanges = append(events.RateChanges, RateChange{Time: e.Time, Rate: *newVelocity(&e.Rate, dim)})
	}
	return events
}

var eventColumns = slices.Concat([]Column{{"time", "Time"}, {"event", "Event"}, {"unit", "Unit"}}, rateColumns)

// rows lists the steps, then the changes of rate, under eventColumns.
func (e *Events) rows(u RateUnit) (rows [][]Cell) {
	add := func(when time.Time, name string, r *Rate) {
		rows = append(rows, slices.Concat([]Cell{timeCell(when), textCell(name), r.unitCell(u)}, r.cells(u)))
	}

	for _, s := range e.Steps {
		size := Rate{Unit: "mm", X: s.DX, Y: s.DY, Z: s.DZ, SX: s.SX, SY: s.SY, SZ: s.SZ, PValue: s.PValue}
		add(s.Time, either(s.Declared, "declared step", "step"), &size)
	}
	for _, c := range e.RateChanges {
		add(c.Time.Truncate(time.Minute), "change of rate", &c.Rate)
	}

	return rows
}

const eventsTitle = "Steps and changes of rate"

// Noise says which noise a trend's errors rest on.
type Noise struct {
	// Kind is stated, white or correlated. The last two are learned from the record.
	Kind kinematic.NoiseKind `json:"kind"`
	// Errors are those of one reading, and Stated those that the epochs state.
	Errors
	Stated Errors `json:"stated"`
	// Ratio is the scatter of the residuals over the stated one.
	Ratio float64 `json:"ratio_to_stated"`
	// Correlation is that of the residuals from one epoch to the next.
	Correlation float64 `json:"correlation"`
	// DOF are the degrees of freedom of the trend's errors; 0 means that they are taken as known.
	DOF int `json:"dof"`
	// WildReadings counts those that the trend leaves out.
	WildReadings int `json:"wild_readings"`
}

func newNoise(m *kinematic.Summary, dim stransform.Dim) *Noise {
	n := &m.Noise
	return &Noise{
		Kind:         n.Kind,
		Errors:       newErrors(n.Covariance, dim, 1),
		Stated:       newErrors(n.Stated, dim, 1),
		Ratio:        n.Scatter,
		Correlation:  n.Serial,
		DOF:          n.DOF,
		WildReadings: len(m.Wild),
	}
}

// String says in one line which noise was used.
func (n *Noise) String() string {
	size := Decimal(n.position(), 2) + " mm for one reading"
	if n.Kind == kinematic.StatedNoise {
		return "as stated, " + size
	}

	words := fmt.Sprintf("from the record, %s against %s mm stated", size, Decimal(n.Stated.position(), 2))
	if n.Kind == kinematic.CorrelatedNoise {
		words += fmt.Sprintf(", correlated in time (%s from one epoch to the next)", Decimal(n.Correlation, 2))
	}
	return words
}

// LoadEffect is what one load explains of a point's movement.
type LoadEffect struct {
	Name string `json:"name"`
	// Terms are the kinds of response in the model. There are none if the load predicts nothing.
	Terms []string `json:"terms"`
	// Lowest and Highest are the load's range over the fitted epochs, in its own unit.
	Lowest  float64 `json:"lowest"`
	Highest float64 `json:"highest"`
	// Swing is the range of the movement that it explains in x, y and z.
	Swing [3]float64 `json:"swing_mm"`
}

func newLoadEffects(effects []kinematic.LoadEffect) (all []LoadEffect) {
	for _, e := range effects {
		all = append(all, LoadEffect{Name: e.Name, Terms: List(e.Terms), Lowest: e.Least, Highest: e.Greatest, Swing: *inMM(e.Swing)})
	}
	return all
}

func inMM(v [3]float64) *[3]float64 { return &[3]float64{v[0]*mm + 0, v[1]*mm + 0, v[2]*mm + 0} }

func loadEffectsTable(effects []LoadEffect) Table {
	table := Table{Title: "Loads", Columns: []Column{
		{"name", "Load"}, {"lowest", "From"}, {"highest", "To"}, {"swing_mm", "Explains, mm"}, {"terms", "Response"},
	}}

	for _, e := range effects {
		table.Rows = append(table.Rows, []Cell{
			textCell(e.Name), numberCell(e.Lowest, 2), numberCell(e.Highest, 2), numberCell(stats.PositionError(e.Swing[:]...), 2),
			textCell(either(len(e.Terms) > 0, strings.Join(e.Terms, ", "), "none")),
		})
	}
	return table
}

// Prediction says how well the model predicted the epochs after those that it was fitted to.
type Prediction struct {
	FittedTo time.Time `json:"fitted_to"`
	// Outside counts those of the Epochs that lie outside their 95 % band.
	Epochs  int `json:"epochs"`
	Outside int `json:"outside_band"`
	// RMS is the root mean square error in x, y and z.
	RMS [3]float64 `json:"rms_mm"`
}

func newPrediction(m *kinematic.Summary) *Prediction {
	if m.Check == nil {
		return nil
	}
	return &Prediction{FittedTo: m.To, Epochs: m.Check.Readings, Outside: m.Check.Outside, RMS: *inMM(m.Check.RMS)}
}

// String says the same in one line.
func (p *Prediction) String() string {
	return fmt.Sprintf("fitted up to %s; %s predicted to %s mm, %d outside the 95 %% band",
		prose.When(p.FittedTo), prose.Count(p.Epochs, "later epoch"), Decimal(stats.PositionError(p.RMS[:]...), 2), p.Outside)
}

// Limit is when a rule's limit of displacement is reached, if the present rate lasts.
type Limit struct {
	Level          alerts.Level     `json:"level"`
	Component      alerts.Component `json:"component"`
	DisplacementMM float64          `json:"displacement_mm"`
	// Sign is left out if the limit holds in both directions.
	Sign alerts.Sign `json:"sign,omitempty"`
	// Passed says that the trend is beyond it already.
	Passed bool `json:"passed"`
	// The times are left out if the point is not moving significantly. Earliest and Latest bound Time with 95 % confidence.
	Time     time.Time `json:"time,omitzero"`
	Earliest time.Time `json:"earliest,omitzero"`
	Latest   time.Time `json:"latest,omitzero"`
}

// NewLimit converts the arrival at a rule's limit. The zero arrival means that there is none.
func NewLimit(rule alerts.Rule, a kinematic.Arrival) Limit {
	return Limit{
		Level: rule.Level, Component: rule.Component, DisplacementMM: rule.DisplacementMM, Sign: rule.Sign,
		Passed: a.Passed, Time: a.Time, Earliest: a.Earliest, Latest: a.Latest,
	}
}

func limitsTable(limits []Limit) Table {
	table := Table{Title: "Limits, if the present rate lasts", Columns: []Column{
		{"level", "Rule"}, {"component", "Component"}, {"displacement_mm", "Limit, mm"}, {"time", "Reached"}, {"earliest", "Earliest"}, {"latest", "Latest"},
	}}

	date := func(t time.Time) Cell {
		if t.IsZero() {
			return Cell{}
		}
		return textCell(t.UTC().Format(time.DateOnly))
	}

	for _, l := range limits {
		reached := date(l.Time)
		if l.Time.IsZero() {
			reached = textCell(either(l.Passed, "already", "not in sight"))
		}

		component := strings.TrimSuffix(string(l.Component)+", "+string(l.Sign), ", ")
		table.Rows = append(table.Rows, []Cell{
			textCell(string(l.Level)), textCell(component), numberCell(l.DisplacementMM, 1), reached, date(l.Earliest), date(l.Latest),
		})
	}
	return table
}
