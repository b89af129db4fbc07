package sequential

import (
	"math"
	"sort"
	"time"

	"deformation-monitor/epochs"
)

// delays are the times, in days, over which a load is smoothed: heat and water take days to months to pass through a structure.
var delays = [...]float64{2, 10, 50}

// staleLoad is for how long a load's last value stands in for a missing one. Most are read daily.
const staleLoad = 3 * 24 * time.Hour

// felt is a load as a structure feels it. Values are counted from the first.
type felt struct {
	// Through is the time of the last value that was taken in.
	Through       time.Time
	First, Latest float64
	Smoothed      [len(delays)]float64
}

// follow takes in the load's new values up to a time.
func (f *felt) follow(load epochs.Load, until time.Time) {
	readings := load.Readings
	unseen := sort.Search(len(readings), func(i int) bool { return readings[i].Time.After(f.Through) })

	for _, r := range readings[unseen:] {
		if r.Time.After(until) {
			return
		}

		if f.Through.IsZero() {
			f.First = r.Value
		}

		f.Latest = r.Value - f.First
		for k, delay := range delays {
			f.Smoothed[k] += (f.Latest - f.Smoothed[k]) * -math.Expm1(-daysBetween(f.Through, r.Time)/delay)
		}
		f.Through = r.Time
	}
}

// driftTerm is the place of a model's drift, in metres a year, among its terms.
const driftTerm = 1

// termsAt returns the terms of the model of seasons and loads, or nil if a load is not known at that time.
// They are the profession's: two yearly harmonics, each load as a cubic and with delays, and the product of the first two.
func (m *Monitor) termsAt(when time.Time, loads []epochs.Load) []float64 {
	if len(m.Loads) != len(loads) {
		m.Loads = make([]felt, len(loads))
	}

	years := daysBetween(m.First, when) / daysAYear
	sin, cos := math.Sincos(2 * math.Pi * years)
	terms := []float64{1, years, cos, sin, cos*cos - sin*sin, 2 * sin * cos}

	known := true
	for k := range m.Loads {
		f := &m.Loads[k]
		f.follow(loads[k], when)
		known = known && when.Sub(f.Through) <= staleLoad

		terms = append(terms, f.Latest, f.Latest*f.Latest, f.Latest*f.Latest*f.Latest)
		terms = append(terms, f.Smoothed[:]...)
	}
	if !known {
		return nil
	}

	if len(m.Loads) > 1 {
		terms = append(terms, m.Loads[0].Latest*m.Loads[1].Smoothed[1], m.Loads[1].Latest*m.Loads[0].Smoothed[1])
	}
	return terms
}

// LoadsNeededFrom returns the time after which Update has not seen all the loads' values. It is zero at first.
func (m *Monitor) LoadsNeededFrom() (from time.Time) {
	for k, f := range m.Loads {
		if k == 0 || f.Through.Before(from) {
			from = f.Through
		}
	}
	return from
}
