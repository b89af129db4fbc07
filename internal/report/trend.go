package report

import (
	"slices"

	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/stransform"
)

// Trend is how a point moves over time.
type Trend struct {
	// Velocity is the mean over the record, without steps, waves and what the loads explain.
	Velocity Rate `json:"velocity"`
	// Acceleration and LatestVelocity need four epochs.
	Acceleration   *Rate `json:"acceleration,omitempty"`
	LatestVelocity *Rate `json:"latest_velocity,omitempty"`
	// Cycle needs a record of 18 months.
	Cycle *Cycle `json:"yearly_cycle,omitempty"`
	// Daily holds the amplitudes of the day's wave, if that is significant.
	Daily *Rate `json:"daily_cycle,omitempty"`
	Events
	Noise      *Noise       `json:"noise"`
	Loads      []LoadEffect `json:"loads,omitempty"`
	Prediction *Prediction  `json:"prediction,omitempty"`
	Limits     []Limit      `json:"limits,omitempty"`
	Outlook
	// Legs are what the plot of inverse velocity shows. They are given for a point that is speeding up.
	Legs []Leg `json:"legs,omitempty"`

	// unit is the one in which the rates are shown.
	unit RateUnit
	// curved says that the latest velocity differs from the mean.
	curved bool
}

// Rate is a vector with its mean errors and test.
type Rate struct {
	Unit string   `json:"unit"`
	X    *float64 `json:"x,omitempty"`
	Y    *float64 `json:"y,omitempty"`
	Z    *float64 `json:"z,omitempty"`
	SX   *float64 `json:"sx,omitempty"`
	SY   *float64 `json:"sy,omitempty"`
	SZ   *float64 `json:"sz,omitempty"`

	PValue      float64 `json:"p_value"`
	Significant bool    `json:"significant"`
}

// Cycle holds the amplitudes of a yearly sine wave.
type Cycle struct {
	Rate
	// PeakDay is the day of the year on which x, y and z are greatest.
	PeakDay [3]int `json:"peak_day"`
}

func newRate(value, sigma [3]float64, test kinematic.Test, dim stransform.Dim, scale float64, unit string) *Rate {
	r := &Rate{Unit: unit, PValue: test.PValue, Significant: test.Significant}
	r.X, r.Y, r.Z = perAxis(value, dim, scale)
	r.SX, r.SY, r.SZ = perAxis(sigma, dim, scale)
	return r
}

func newVelocity(r *kinematic.Rate, dim stransform.Dim) *Rate {
	return newRate(r.Value, r.Covariance.Errors(1), r.Test, dim, mm*year, velocityUnit)
}

func newAmplitude(w *kinematic.Wave, dim stransform.Dim) *Rate {
	return newRate(w.Amplitude, w.Sigma, w.Test, dim, mm, "mm")
}

var rateColumns = []Column{{"x", "x"}, {"y", "y"}, {"z", "z"}, {"sx", "±x"}, {"sy", "±y"}, {"sz", "±z"}, {"p_value", "p"}}

func newTrend(m *kinematic.Summary, outlook Outlook, dim stransform.Dim) *Trend {
	t := &Trend{
		Velocity:   *newVelocity(&m.Velocity, dim),
		Events:     newEvents(m.Steps, m.RateChanges, dim),
		Noise:      newNoise(m, dim),
		Loads:      newLoadEffects(m.Loads),
		Prediction: newPrediction(m),
		Outlook:    outlook,
		unit:       RateUnitFor(m.To.Sub(m.From)),
		curved:     m.Curved,
	}

	if a := m.Acceleration; a != nil {
		t.Acceleration = newRate(a.Value, a.Covariance.Errors(1), a.Test, dim, mm*year*year, accelerationUnit)
		t.LatestVelocity = newVelocity(m.LatestVelocity, dim)
	}
	if m.Yearly != nil {
		t.Cycle = &Cycle{Rate: *newAmplitude(m.Yearly, dim), PeakDay: m.Yearly.PeakDays()}
	}
	if m.Daily != nil {
		t.Daily = newAmplitude(m.Daily, dim)
	}

	return t
}

// tables leaves out those that have no rows.
func (t *Trend) tables() []Table {
	tables := []Table{
		t.ratesTable(),
		{Title: eventsTitle, Columns: eventColumns, Rows: t.rows(t.unit)},
		loadEffectsTable(t.Loads),
		limitsTable(t.Limits),
	}
	return slices.DeleteFunc(tables, func(table Table) bool { return len(table.Rows) == 0 })
}

func (t *Trend) ratesTable() Table {
	table := Table{Columns: slices.Concat([]Column{{"name", "Trend"}, {"unit", "Unit"}}, rateColumns, []Column{{"significant", "Verdict"}})}
	add := func(name string, r *Rate) {
		verdict := flagCell(r.Significant, either(r.Significant, "SIGNIFICANT", "not significant"))
		table.Rows = append(table.Rows, slices.Concat([]Cell{textCell(name), r.unitCell(t.unit)}, r.cells(t.unit), []Cell{verdict}))
	}

	add("mean velocity", &t.Velocity)
	if t.Acceleration != nil {
		add("acceleration", t.Acceleration)
		if t.Acceleration.Significant || t.curved {
			add("latest velocity", t.LatestVelocity)
		}
	}

	if t.Cycle != nil {
		add("yearly amplitude", &t.Cycle.Rate)
	}
	if t.Daily != nil {
		add("daily amplitude", t.Daily)
	}

	return table
}

// Facts say which noise was used, and how well later epochs were predicted.
func (t *Trend) Facts() []Fact {
	facts := []Fact{{"Noise", t.Noise.String()}}
	if t.Prediction != nil {
		facts = append(facts, Fact{"Prediction", t.Prediction.String()})
	}
	return facts
}
