package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/faces"
)

var faceTwoWords = strings.Fields("2 ii f2 fii r fr right reverse")

// newRow turns a row's observations to face one, and says which of them have their own standard deviations.
func (b *block) newRow(r row, found []epochs.Observation) faces.Row {
	sight := faces.NewRow(found, slices.Contains(faceTwoWords, fold(b.text(r, face))))
	for _, o := range found {
		if r.at(b.sigmaColumn(fieldOf(o.Kind))) != "" {
			sight.Stated = append(sight.Stated, o.Kind)
		}
	}
	return sight
}

// reduceFaces makes a group of each set-up. One with both faces of some target is reduced to means.
func (d *document) reduceFaces(setups [][]faces.Row) ([]epochs.Group, *faces.Reduction, error) {
	groups := make([]epochs.Group, len(setups))
	var twoFaced []*faces.Setup
	var places []int
	for i, rows := range setups {
		u, rest := faces.Gather(rows)
		if u != nil {
			groups[i].Observations = rest
			twoFaced = append(twoFaced, u)
			places = append(places, i)
			continue
		}

		for _, r := range rows {
			groups[i].Observations = append(groups[i].Observations, r.Observations...)
		}
		if slices.ContainsFunc(rows, isTurned) {
			d.note(epochs.Remarkf("face-two-turned", "Readings in face two were turned to face one."))
		}
	}

	if err := d.checkFaces(groups); err != nil {
		return nil, nil, err
	}

	reduction := faces.Reduce(twoFaced, d.opts.Precision)
	for k, i := range places {
		groups[i].Observations = append(twoFaced[k].Group.Observations, groups[i].Observations...)
	}

	return groups, reduction, nil
}

func isTurned(r faces.Row) bool { return r.Turned }

// checkFaces refuses directions that still lie a half turn apart, since nothing tells which of them is face one.
func (d *document) checkFaces(groups []epochs.Group) error {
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

			if faces.IsHalfTurn(o.Value, earlier.Value) {
				return fmt.Errorf("line %d: the %s is a half turn from that on line %d: %s", o.Line, o, earlier.Line, d.faceAdvice())
			}
		}
	}
	return nil
}

func (d *document) faceAdvice() string {
	for _, b := range d.blocks {
		if i := b.find(face, false); i >= 0 && !b.has(fieldOf(epochs.ZenithAngle)) {
			return `add a column "set" if the circle was turned; if the faces are reduced already, set ` + b.hint("ignore", i)
		}
	}
	return `add a column "face" with 1 or 2, or "set" if the circle was turned; a zenith angle in face two needs its direction in face two as well`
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
	const problem = `its vertical angles seem to count from the horizon: name them "elevation angle" if they do and "zenith" if not`
	i := b.find(fieldOf(epochs.ZenithAngle), false)
	switch {
	case b.steepSights <= b.flatSights:
		return nil
	case i < 0:
		return b.header.errorf("%s, in the column of types", problem)
	}

	return b.header.errorf("%s, as in %s", problem, b.hint("elevation angle", i))
}
