package compare

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Change is a deformation among a few points that is the same in every datum.
type Change struct {
	Points     []string
	Quantities []Quantity
	// Test asks whether there was any such change.
	Test
	Warnings []string
	// Findings are the Warnings, each with its code and weight.
	Findings epochs.Findings
}

// Measure is what a Quantity is measured in.
type Measure uint8

// The measures.
const (
	Extent  Measure = iota // a length in metres, such as a distance
	Shift                  // a small change of length, in metres
	Slope                  // metres per metre of tilt
	Strain                 // metres per metre of stretch
	Bearing                // radians clockwise from north
)

// Quantity is a named value with its mean error.
type Quantity struct {
	Name         string
	Measure      Measure
	Value, Sigma float64
}

// Distance returns the change of the distance between two points, such as a
// tunnel's convergence. It is the slope distance if both have x, y and z.
func Distance(before, after *epochs.Epoch, opts Options, from, to string) (*Change, error) {
	p, ends, err := pairingOfTwo(before, after, opts, from, to)
	if err != nil {
		return nil, err
	}
	if p.open&(stransform.Scale|stransform.PlanScale) != 0 {
		return nil, errors.New("the scale is free, so a change of distance cannot be found")
	}

	dim := p.before.points[ends[0]].Dim & p.before.points[ends[1]].Dim
	if !dim.HasPlan() || (dim == stransform.Plane && p.open&stransform.Tilt != 0) {
		return nil, fmt.Errorf("a distance needs x and y at both %s and %s", from, to)
	}

	return p.lineChange(ends, dim, "distance")
}

// Settlement returns the change of the height difference from one point to
// another, and the tilt that this means if their distance is known.
func Settlement(before, after *epochs.Epoch, opts Options, from, to string) (*Change, error) {
	p, ends, err := pairingOfTwo(before, after, opts, from, to)
	if err != nil {
		return nil, err
	}
	if p.open&(stransform.Tilt|stransform.Scale) != 0 {
		return nil, fmt.Errorf("the open motions (%s) leave a change of height difference undetermined", p.open)
	}

	a, b := p.before.points[ends[0]], p.before.points[ends[1]]
	if !(a.Dim & b.Dim).HasHeight() {
		return nil, fmt.Errorf("a height difference needs z at both %s and %s", from, to)
	}

	change, err := p.lineChange(ends, stransform.Height, "height difference")
	if err != nil {
		return nil, err
	}

	if span := planDistance(a, b); span > 0.01 {
		settlement := change.Quantities[2]
		change.Quantities = append(change.Quantities, Quantity{"tilt", Slope, settlement.Value / span, settlement.Sigma / span})
	}

	return change, nil
}

func pairingOfTwo(before, after *epochs.Epoch, opts Options, from, to string) (*pairing, []int, error) {
	if from == to {
		return nil, nil, fmt.Errorf("point %s is named twice", from)
	}

	p, err := newPairing(before, after, opts)
	if err != nil {
		return nil, nil, err
	}

	ends, err := p.find([]string{from, to})
	return p, ends, err
}

// lineChange measures the line within each epoch, so no fit between them is needed.
func (p *pairing) lineChange(ends []int, dim stransform.Dim, name string) (*Change, error) {
	var values, variances [2]float64
	for n, s := range []side{p.before, p.after} {
		var line [3]float64
		for k := range int(dim) {
			axis := dim.Axis(k)
			line[axis] = s.points[ends[1]].XYZ()[axis] - s.points[ends[0]].XYZ()[axis]
		}

		unit := [3]float64{2: 1}
		values[n] = line[2]
		if dim.HasPlan() {
			values[n] = length(line)
			unit = addScaled([3]float64{}, 1/values[n], line)
		}

		var rows []int
		var f []float64
		for end, i := range ends {
			for k := range int(s.points[i].Dim) {
				rows = append(rows, p.offsets[i]+k)
				f = append(f, float64(2*end-1)*unit[s.points[i].Dim.Axis(k)])
			}
		}

		gradient := mat.NewVecDense(len(f), f)
		variances[n] = max(0, p.factor*s.unit*mat.Inner(gradient, linalg.Select(s.q, rows), gradient))
	}

	difference := values[1] - values[0]
	variance := variances[0] + variances[1]
	if !(variance > 0) {
		return nil, fmt.Errorf("the %s between %s has no error to test against: they coincide, or are fixed in both epochs", name, prose.List(p.names(ends)))
	}

	return &Change{
		Points:   p.names(ends),
		Test:     p.test(difference*difference/variance, 1),
		Warnings: p.findings.Texts(),
		Findings: p.findings,
		Quantities: []Quantity{
			{"old " + name, Extent, values[0], math.Sqrt(variances[0])},
			{"new " + name, Extent, values[1], math.Sqrt(variances[1])},
			{"change", Shift, difference, math.Sqrt(variance)},
		},
	}, nil
}
