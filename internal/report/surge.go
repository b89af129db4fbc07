package report

import (
	"fmt"
	"slices"
	"time"

	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/prose"
)

// Outlook is what the latest epochs say about a point that is speeding up. It is empty for any other.
type Outlook struct {
	Surge *Surge `json:"speeding_up,omitempty"`
	// Failure is given only on strong evidence that the point's creep is running away.
	Failure *Failure `json:"failure,omitempty"`
}

// Surge is creep that has been speeding up since its onset.
type Surge struct {
	Onset time.Time `json:"onset"`
	// Before is the speed until the onset, and Latest that at the last epoch.
	Before float64 `json:"before_mm_per_day"`
	Latest float64 `json:"latest_mm_per_day"`

	// Unit is the one in which the speeds are shown.
	Unit RateUnit `json:"-"`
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

// newOutlook takes the time of the last reading.
func newOutlook(s *kinematic.Surge, last time.Time) (o Outlook) {
	if s == nil {
		return o
	}

	// The speed changes within the surge, so its unit is that of one leg.
	unit := RateUnitFor(last.Sub(s.Onset) / leastLegs)
	o.Surge = &Surge{Onset: s.Onset, Before: s.Before * mm * day, Latest: s.Latest * mm * day, Unit: unit}
	if f := s.Failure; f != nil {
		o.Failure = &Failure{Time: f.Time, Earliest: f.Earliest, Latest: f.Latest, Since: s.Onset, Epochs: s.Readings, Limits: failureLimits}
	}
	return o
}

// addNotes adds those of the point's notes that are new.
func (o *Outlook) addNotes(notes []string, point string) []string {
	for _, note := range o.notes(point) {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

// notes speaks of the point as subject.
func (o *Outlook) notes(subject string) []string {
	if o.Surge == nil {
		return nil
	}

	u := o.Surge.Unit
	speeds := fmt.Sprintf("%s is speeding up, from %s to %s %s since about %s.",
		subject, Decimal(u.FromDaily(o.Surge.Before), 2), Decimal(u.FromDaily(o.Surge.Latest), 2), u.Words(), o.Surge.Onset.UTC().Format(time.DateOnly))
	f := o.Failure
	if f == nil {
		return []string{speeds + " The evidence does not support a date of failure."}
	}

	// Over a longer time than this, the time of day would be false precision.
	const longForecast = 60 * 24 * time.Hour
	round := func(t time.Time) string {
		if f.Earliest.Sub(f.Since) > longForecast {
			return t.UTC().Format(time.DateOnly)
		}
		return prose.When(t.Truncate(time.Minute))
	}

	interval := round(f.Earliest) + " at the earliest"
	if !f.Latest.IsZero() {
		interval = round(f.Earliest) + " to " + round(f.Latest)
	}

	return []string{
		fmt.Sprintf("%s Inverse velocity over the last %s gives failure at about %s (95 %%: %s).",
			speeds, prose.Count(f.Epochs, "epoch"), round(f.Time), interval),
		f.Limits,
	}
}
