package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
)

var faceTwoWords = strings.Fields("2 ii f2 fii r fr right reverse")

// toFaceOne turns a sight that was read with the telescope reversed. The zenith
// angle tells the face; the column of faces counts only for a sight without one.
func (d *document) toFaceOne(sight []epochs.Observation, face string) []epochs.Observation {
	reversed := slices.Contains(faceTwoWords, fold(face))
	if i := slices.IndexFunc(sight, func(o epochs.Observation) bool { return o.Kind == epochs.ZenithAngle }); i >= 0 {
		reversed = sight[i].Value > math.Pi
	}

	if !reversed {
		return sight
	}

	for i, o := range sight {
		switch o.Kind {
		case epochs.ZenithAngle:
			sight[i].Value = 2*math.Pi - o.Value
		case epochs.Direction:
			sight[i].Value = math.Mod(o.Value+math.Pi, 2*math.Pi)
		}
	}

	d.note(epochs.Remarkf("face-two-turned",
		"Readings in face two were turned to face one, and count as observations of their own."))
	return sight
}

// checkFaces refuses directions that still lie a half turn apart, since nothing tells which of them is face one.
func checkFaces(groups []epochs.Group) error {
	for _, g := range groups {
		first := map[string]epochs.Observation{}
		for _, o := range g.Observations {
			if o.Kind != epochs.Direction || o.Planned {
				continue
			}

			earlier, seen := first[o.To]
			if !seen {
				first[o.To] = o
				continue
			}

			if math.Abs(math.Remainder(o.Value-earlier.Value, 2*math.Pi)) > math.Pi-precision.Degree {
				return fmt.Errorf(`line %d: the %s is a half turn from that on line %d: add a column "face" with 1 or 2, `+
					`or "set" if the circle was turned; if the faces are reduced already, set --column face=ignore`, o.Line, o, earlier.Line)
			}
		}
	}
	return nil
}

// steepSine is that of 30°. Few sights of a survey are nearer to the plumb line.
const steepSine = 0.5

// fromZenith returns a vertical angle as a zenith angle, by the name that it has in its row.
func (b *block) fromZenith(r row, i int, angle float64) float64 {
	name := b.kindName(r)
	if b.columns[i].field != value {
		name = b.columns[i].name
	}

	switch {
	case slices.Contains(strings.Fields(elevationWords), name):
		return math.Mod(2.5*math.Pi-angle, 2*math.Pi)
	case math.Abs(math.Sin(angle)) > steepSine:
		b.flatSights++
	case slices.Contains(strings.Fields(eitherAngleWords), name):
		b.steepSights++
	}

	return angle
}

// checkVerticals refuses vertical angles that would mostly point within 30° of the plumb line.
func (b *block) checkVerticals() error {
	if b.steepSights > b.flatSights {
		return b.header.errorf(`its vertical angles seem to count from the horizon: name them "elevation angle" if they do and "zenith" if not, as in --column 'V=elevation angle'`)
	}
	return nil
}
