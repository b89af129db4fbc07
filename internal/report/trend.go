package report

import (
	"fmt"
	"time"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Trend is how a point moves over time.
type Trend struct {
	// Velocity is the mean over the record.
	Velocity Rate `json:"velocity"`
	// Acceleration and LatestVelocity need four epochs.
	Acceleration   *Rate `json:"acceleration,omitempty"`
	LatestVelocity *Rate `json:"latest_velocity,omitempty"`
	// Cycle needs a record of 18 months.
	Cycle *Cycle `json:"yearly_cycle,omitempty"`
	// Failure is given only on strong evidence that the point's creep is running away.
	Failure *Failure `json:"failure,omitempty"`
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

// Failure is the inverse-velocity estimate of the time of failure, with its 95 % interval.
type Failure struct {
	// Latest is left out if the readings set no bound.
	Time     time.Time `json:"time,omitzero"`
	Earliest time.Time `json:"earliest"`
	Latest   time.Time `json:"latest,omitzero"`
	// Since is the first of the Epochs that were used.
	Since  time.Time `json:"since"`
	Epochs int       `json:"epochs"`
	Limits string    `json:"limits"`
}

const failureLimits = "This holds only if the creep keeps accelerating with 1/velocity falling in a straight line. " +
	"A season or a change of load can mimic that, and a brittle failure gives no such sign: it is never evidence that there is time left."

func newRate(value, sigma [3]float64, test compare.Test, dim stransform.Dim, scale float64, unit string) *Rate {
	r := &Rate{Unit: unit, PValue: test.PValue, Significant: test.Significant}
	r.X, r.Y, r.Z = perAxis(value, dim, scale)
	r.SX, r.SY, r.SZ = perAxis(sigma, dim, scale)
	return r
}

func newTrend(t *compare.Trend, dim stransform.Dim) *Trend {
	rate := func(r *compare.Rate, scale float64, unit string) *Rate {
		if r == nil {
			return nil
		}
		return newRate(r.Value, r.Covariance.Errors(1), r.Test, dim, scale, unit)
	}

	trend := &Trend{
		Velocity:       *rate(&t.Velocity, mm*year, "mm/year"),
		Acceleration:   rate(t.Acceleration, mm*year*year, "mm/year²"),
		LatestVelocity: rate(t.LatestVelocity, mm*year, "mm/year"),
	}

	if c := t.Cycle; c != nil {
		trend.Cycle = &Cycle{Rate: *newRate(c.Amplitude, c.Sigma, c.Test, dim, mm, "mm"), PeakDay: c.PeakDay}
	}
	if f := t.Failure; f != nil {
		trend.Failure = &Failure{
			Time: f.Time, Earliest: f.Earliest, Latest: f.Latest, Since: f.Since, Epochs: f.Readings, Limits: failureLimits,
		}
	}

	return trend
}

func (t *Trend) table() Table {
	table := Table{Columns: []Column{
		{"name", "Trend"}, {"unit", "Unit"}, {"x", "x"}, {"y", "y"}, {"z", "z"}, {"sx", "±x"}, {"sy", "±y"}, {"sz", "±z"},
		{"p_value", "p"}, {"significant", "Verdict"},
	}}

	add := func(name string, r *Rate) {
		table.Rows = append(table.Rows, []Cell{
			textCell(name), textCell(r.Unit), optionalCell(r.X, 2), optionalCell(r.Y, 2), optionalCell(r.Z, 2),
			optionalCell(r.SX, 2), optionalCell(r.SY, 2), optionalCell(r.SZ, 2),
			probabilityCell(r.PValue), flagCell(r.Significant, either(r.Significant, "SIGNIFICANT", "not significant")),
		})
	}

	add("mean velocity", &t.Velocity)
	if t.Acceleration != nil {
		add("acceleration", t.Acceleration)
		if t.Acceleration.Significant {
			add("latest velocity", t.LatestVelocity)
		}
	}

	if t.Cycle != nil {
		add("yearly amplitude", &t.Cycle.Rate)
	}

	return table
}

func (t *Trend) notes() []string {
	f := t.Failure
	if f == nil {
		return nil
	}

	// Over a longer time than this, the time of day would be false precision.
	const longForecast = 60 * 24 * time.Hour
	round := func(t time.Time) string {
		if f.Earliest.Sub(f.Since) > longForecast {
			return t.Format(time.DateOnly)
		}
		return prose.When(t.Truncate(time.Minute))
	}

	estimate := "failure at about " + round(f.Time)
	interval := round(f.Earliest) + " at the earliest"
	if !f.Latest.IsZero() {
		interval = round(f.Earliest) + " to " + round(f.Latest)
	}

	return []string{
		fmt.Sprintf("The point is speeding up. Inverse velocity over the last %s gives %s (95 %%: %s).",
			prose.Count(f.Epochs, "epoch"), estimate, interval),
		f.Limits,
	}
}
