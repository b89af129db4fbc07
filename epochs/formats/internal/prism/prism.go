// Package prism adds the constants of reflectors to distances.
package prism

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/text"
)

// Largest is beyond the constant of any reflector, in metres.
const Largest = 0.2

// IsDistance is true of a distance that was measured.
func IsDistance(o epochs.Observation) bool {
	return (o.Kind == epochs.SlopeDistance || o.Kind == epochs.Distance) && !o.Planned
}

// Add lengthens the distances of one set-up by their targets' constants.
// A horizontal distance gets its share by the zenith angle, if there is one.
func Add(observations []epochs.Observation, constantOf func(target string) float64) {
	shares := map[string]float64{}
	for _, o := range observations {
		if o.Kind == epochs.ZenithAngle {
			shares[o.To] = math.Abs(math.Sin(o.Value))
		}
	}

	for i, o := range observations {
		if !IsDistance(o) {
			continue
		}

		constant := constantOf(o.To)
		if share, ok := shares[o.To]; ok && o.Kind == epochs.Distance {
			constant *= share
		}
		observations[i].Value += constant
	}
}

// A History is the constants that a target has had, in the order of time.
type History []change

type change struct {
	// from is zero for a constant that has always held.
	from   time.Time
	metres float64
}

// ParseHistory reads millimetres, as in "34.4" or "0; 34.4 from 2026-03-01".
func ParseHistory(s string, dates text.Dates) (h History, err error) {
	for entry := range strings.SplitSeq(s, ";") {
		number, day, dated := strings.Cut(entry, "from")
		mm, err := numeral.Parse(number, numeral.Point)
		if err != nil || math.Abs(mm)*precision.MM > Largest {
			return nil, fmt.Errorf(`%.40q is not a constant in mm such as "34.4" or "34.4 from 2026-03-01"`, strings.TrimSpace(entry))
		}

		c := change{metres: mm * precision.MM}
		if dated {
			c.from, err = dates.Parse(day)
			if err != nil {
				return nil, err
			}
		}

		if slices.ContainsFunc(h, func(other change) bool { return other.from.Equal(c.from) }) {
			return nil, fmt.Errorf("%.40q gives two constants for the same time", s)
		}
		h = append(h, c)
	}

	slices.SortFunc(h, func(a, b change) int { return a.from.Compare(b.from) })
	return h, nil
}

// IsDated reports whether the constant depends on the time.
func (h History) IsDated() bool { return !h[len(h)-1].from.IsZero() }

// At returns the constant in metres. ok is false before the first one holds.
func (h History) At(t time.Time) (metres float64, ok bool) {
	for _, c := range slices.Backward(h) {
		if !c.from.After(t) {
			return c.metres, true
		}
	}
	return 0, false
}
