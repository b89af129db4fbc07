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

	dim, err := p.distanceDim(ends)
	if err != nil {
		return nil, err
	}

	return p.lineChange(ends, dim, "distance")
}

// distanceDim returns the coordinates that make the distance between two points, or says why it cannot be compared.
func (p *pairing) distanceDim(ends []int) (stransform.Dim, error) {
	if p.open&(stransform.Scale|stransform.PlanScale) != 0 {
		return 0, errors.New("the scale is free, so a change of distance cannot be found")
	}

	dim := p.before.points[ends[0]].Dim & p.before.points[ends[1]].Dim
	tiltedPlan := dim == stransform.Plane && p.open&stransform.Tilt != 0
	if !dim.HasPlan() || tiltedPlan {
		return 0, fmt.Errorf("a distance needs x and y at both %s", prose.List(p.names(ends)))
	}

	return dim, nil
}

// heightDim is distanceDim for a height difference.
func (p *pairing) heightDim(ends []int) (stransform.Dim, error) {
	if p.open&(stransform.Tilt|stransform.Scale) != 0 {
		return 0, fmt.Errorf("the open motions (%s) leave a change of height difference undetermined", p.open)
	}
	if !(p.before.points[ends[0]].Dim & p.before.points[ends[1]].Dim).HasHeight() {
		return 0, fmt.Errorf("a height difference needs z at both %s", prose.List(p.names(ends)))
	}

	return stransform.Height, nil
}

// minTiltSpan is the distance in metres below which two points are one above the other, and give no tilt.
const minTiltSpan = 0.01

// Settlement returns the change of the height difference from one point to
// another, and the tilt that this means if their distance is known.
func Settlement(before, after *epochs.Epoch, opts Options, from, to string) (*Change, error) {
	p, ends, err := pairingOfTwo(before, after, opts, from, to)
	if err != nil {
		return nil, err
	}

	dim, err := p.heightDim(ends)
	if err != nil {
		return nil, err
	}

	change, err := p.lineChange(ends, dim, "height difference")
	if err != nil {
		return nil, err
	}

	if span := planDistance(p.before.points[ends[0]], p.before.points[ends[1]]); span > minTiltSpan {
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
	oldValue, oldVariance := p.measureLine(p.before, ends, dim)
	newValue, newVariance := p.measureLine(p.after, ends, dim)

	difference := newValue - oldValue
	variance := oldVariance + newVariance
	if !(variance > 0) {
		return nil, fmt.Errorf("the %s between %s has no error to test against: they coincide, or are fixed in both epochs",
			name, prose.List(p.names(ends)))
	}

	return &Change{
		Points:   p.names(ends),
		Test:     p.test(difference*difference/variance, 1),
		Warnings: p.findings.Texts(),
		Findings: p.findings,
		Quantities: []Quantity{
			{"old " + name, Extent, oldValue, math.Sqrt(oldVariance)},
			{"new " + name, Extent, newValue, math.Sqrt(newVariance)},
			{"change", Shift, difference, math.Sqrt(variance)},
		},
	}, nil
}

// lineBetween returns a distance or a height difference, and the direction in which a movement of its end adds to it.
func lineBetween(from, to epochs.Point, dim stransform.Dim) (value float64, direction [3]float64) {
	var line [3]float64
	for k := range int(dim) {
		axis := dim.Axis(k)
		line[axis] = to.XYZ()[axis] - from.XYZ()[axis]
	}

	if !dim.HasPlan() {
		return line[2], [3]float64{0, 0, 1}
	}
	return length(line), addScaled([3]float64{}, 1/length(line), line)
}

// measureLine returns a distance or a height difference in one epoch, and its variance fᵀCf.
func (p *pairing) measureLine(s side, ends []int, dim stransform.Dim) (value, variance float64) {
	value, direction := lineBetween(s.points[ends[0]], s.points[ends[1]], dim)

	var f []float64
	for end, sign := range []float64{-1, 1} {
		point := s.points[ends[end]]
		for k := range int(point.Dim) {
			f = append(f, sign*direction[point.Dim.Axis(k)])
		}
	}

	gradient := mat.NewVecDense(len(f), f)
	q := linalg.Select(s.q, rowsOf(p.offsets, ends))
	return value, max(0, p.factor*s.unit*mat.Inner(gradient, q, gradient))
}
