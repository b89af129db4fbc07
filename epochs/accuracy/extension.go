package accuracy

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// An extension is an epoch with further observations that may be added to it.
type extension struct {
	epoch *epochs.Epoch
	// q is packed, or in the sparse form if only a few observations are to be added.
	q mat.Symmetric
	// net holds the epoch's points as fixed ones, then the new points, and the further observations.
	net *network.Network
	// rows gives each parameter's row in q, or −1; parameters is its inverse.
	rows, parameters []int
	// held are the rows of q that are fixed, and not merely held by a datum.
	held []int
	// motions are those that neither the epoch's observations nor its fixed points hold, over the rows of q.
	motions [][]float64
	// open returns those of them that no weighted tie holds either. The first call factorises q.
	open func() ([][]float64, error)

	opts     adjust.Options
	findings epochs.Findings
}

// fewTerms is how many observations, or terms of an update, cost less than writing all n² elements of Q.
const fewTerms = 8

func newExtension(e *epochs.Epoch, more *epochs.Survey, opts adjust.Options) (*extension, error) {
	if opts.Ties == adjust.TiesPropagated {
		return nil, errors.New("observations cannot be added one by one under propagated ties: put them all in one file")
	}
	if e.Q == nil || e.Q.SymmetricDim() != stransform.Offsets(e.Points)[len(e.Points)] {
		return nil, errors.New("the epoch has no cofactor matrix for its points")
	}

	if err := checkAxes(e.Axes, more); err != nil {
		return nil, err
	}

	if len(e.Points) > epochs.MaxPoints {
		return nil, fmt.Errorf("the epoch has %d points, and the limit for adding observations is %d: adjust all observations together", len(e.Points), epochs.MaxPoints)
	}

	x := &extension{epoch: e, q: e.Q, opts: opts}
	joint := *more
	joint.Axes = e.Axes
	joint.Points, x.findings = mergePoints(declare(e), more.Points)
	if e.Frame != nil && hasObservation(more, alongAxes) {
		x.findings.Add(epochs.Remarkf("added-in-local-frame",
			"The added vectors and coordinates are taken as north, east and up in the epoch's own frame, not as geocentric."))
	}

	var err error
	x.net, err = tiedNetwork(&joint, opts, len(e.Points))
	if err != nil {
		return nil, err
	}

	if _, sparse := e.Q.(*linalg.Implicit); !sparse || len(x.net.Observations) > fewTerms {
		x.q = linalg.Pack(e.Q)
	}

	x.rows = slices.Repeat([]int{-1}, 3*len(x.net.Points))
	for i, p := range e.Points {
		for k := range int(p.Dim) {
			x.rows[3*i+p.Dim.Axis(k)] = len(x.parameters)
			x.parameters = append(x.parameters, 3*i+p.Dim.Axis(k))
		}
	}

	x.motions = x.generators(e.Free)
	x.open = sync.OnceValues(x.findOpen)
	x.findHeld()
	return x, x.net.CheckPlanned(opts.Design)
}

// generators returns the shifts and these motions of the epoch's points, over the rows of q.
func (x *extension) generators(free stransform.Motions) (motions [][]float64) {
	own := network.Network{Points: slices.Clone(x.net.Points[:len(x.epoch.Points)])}
	for k, row := range x.rows[:own.Parameters()] {
		if row < 0 {
			own.Points[k/3].Role[network.AspectOf(k%3)] = epochs.Unused
		}
	}

	for _, g := range own.Generators(free) {
		motions = append(motions, network.Pick(g, x.parameters))
	}

	return motions
}

// findHeld tells a tied epoch from a free one, and keeps only the motions that
// leave its fixed coordinates alone. Coordinates with no error are fixed if the
// adjustment said so, if there are more than a datum needs, or if more ties are to be added.
func (x *extension) findHeld() {
	for row := range x.parameters {
		if x.q.At(row, row) == 0 {
			x.held = append(x.held, row)
		}
	}

	tied := len(x.held) > len(x.motions) || x.bringsTies()
	if quality := x.epoch.Quality; quality != nil {
		tied = quality.Defect < len(x.motions)
	}

	if !tied {
		x.held = nil
		return
	}

	_, x.motions = network.Split(x.motions, func(g []float64) []float64 { return network.Pick(g, x.held) })
	for _, g := range x.motions {
		for _, row := range x.held {
			g[row] = 0
		}
	}
}

// bringsTies reports whether the further observations give a coordinate, or reach a new fixed point.
func (x *extension) bringsTies() bool {
	return slices.ContainsFunc(x.net.Observations, func(o network.Observation) bool {
		return o.Absolute() || slices.ContainsFunc(o.Points, func(p int) bool {
			k := 3*p + o.Axes()[0]
			return x.rows[k] < 0 && x.net.Role(k) == epochs.Fixed
		})
	})
}

// findOpen returns the motions that only the epoch's datum holds, orthonormal over the datum's points.
func (x *extension) findOpen() ([][]float64, error) {
	quality := x.epoch.Quality
	if quality != nil && quality.Defect == 0 {
		return nil, nil
	}

	motions := make([][]float64, len(x.motions))
	datum := x.datumRows()
	for k, g := range x.motions {
		motions[k] = slices.Clone(g)
	}

	motions, _ = network.Split(motions, func(g []float64) []float64 { return network.Pick(g, datum) })
	if quality != nil && len(motions) != quality.Defect {
		return nil, errors.New("the epoch rests partly on weighted ties and partly on a free datum, which these observations would change: " +
			"add them to its observations instead")
	}

	return motions, nil
}

// datumRows finds the points that carry the datum, which an epoch does not list.
// Its conditions are the null space of Q, so ε·(Q + εI)⁻¹ keeps a motion at
// those points and wipes it out elsewhere. A regular Q has none.
func (x *extension) datumRows() (rows []int) {
	const (
		// epsilonShare of the mean variance lies above rounding and below the true eigenvalues.
		epsilonShare = 1e-5
		// keptShare of a motion's square remains at a point that carries the datum.
		keptShare = 0.1
	)

	shifted := linalg.Copy(x.q)
	epsilon := math.SmallestNonzeroFloat32
	for row := range x.parameters {
		epsilon += epsilonShare * x.q.At(row, row) / float64(len(x.parameters))
	}

	for row := range x.parameters {
		shifted.Add(row, row, epsilon)
	}

	factor := linalg.FactorDense(shifted, 0)

	// A position or a height is judged as a whole, over all the motions.
	aspect := func(row int) int { return 2*(x.parameters[row]/3) + int(network.AspectOf(x.parameters[row]%3)) }
	before := make([]float64, 2*len(x.epoch.Points))
	after := make([]float64, 2*len(x.epoch.Points))

	for _, g := range x.motions {
		for row, v := range factor.Solve(g) {
			before[aspect(row)] += g[row] * g[row]
			after[aspect(row)] += epsilon * v * epsilon * v
		}
	}

	for row := range x.parameters {
		// A matrix printed with few digits is singular too, but does not show where.
		if after[aspect(row)] > keptShare*before[aspect(row)] || factor.Rank < len(x.parameters) {
			rows = append(rows, row)
		}
	}

	return rows
}
