package accuracy

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
)

// An extension is an epoch with further observations that may be added to it.
type extension struct {
	epoch *epochs.Epoch
	q     *linalg.Sym
	// net holds the epoch's points as fixed ones, then the new points, and the further observations.
	net *network.Network
	// rows gives each parameter's row in q, or −1; parameters is its inverse.
	rows, parameters []int
	// motions are those that the epoch leaves open, over the rows of q.
	motions [][]float64
	// held are the rows of q that are fixed, and not merely held by a datum.
	held []int
	// isLoose reports whether the epoch's datum is a mere choice.
	isLoose func() bool

	opts adjust.Options
}

func newExtension(e *epochs.Epoch, more *epochs.Survey, opts adjust.Options) (*extension, error) {
	if e.Q == nil {
		return nil, errors.New("the epoch has no cofactor matrix to add to")
	}
	own, err := network.New(&epochs.Survey{Points: declare(e)})
	if err != nil {
		return nil, err
	}
	x := &extension{epoch: e, q: linalg.Pack(e.Q), opts: opts}
	if _, x.parameters = own.Coordinates(); len(x.parameters) != x.q.SymmetricDim() {
		return nil, fmt.Errorf("the cofactor matrix has %d rows, but there are %d coordinates", x.q.SymmetricDim(), len(x.parameters))
	}
	if err := checkAxes(e.Axes, more); err != nil {
		return nil, err
	}
	joint := *more
	joint.Axes, joint.Points = e.Axes, mergePoints(declare(e), more.Points)
	if x.net, err = network.New(&joint); err != nil {
		return nil, err
	}
	x.net.Bend = network.Bend(opts.Curvature, opts.Refraction)
	x.net.MarkTies()
	x.rows = slices.Repeat([]int{-1}, 3*len(x.net.Points))
	for row, k := range x.parameters {
		x.rows[k] = row
	}
	for _, g := range own.Generators(e.Free) {
		x.motions = append(x.motions, network.Pick(g, x.parameters))
	}
	x.findHeld()
	return x, x.net.CheckPlanned(opts.Design)
}

// checkAxes refuses further observations whose x and y mean something else.
func checkAxes(axes epochs.Axes, more *epochs.Survey) error {
	inPlan := func(g epochs.Group) bool {
		return slices.ContainsFunc(g.Observations, func(o epochs.Observation) bool { return o.Kind >= epochs.VectorX })
	}
	matters := slices.ContainsFunc(more.Groups, inPlan) || slices.ContainsFunc(more.Points, func(p epochs.SurveyPoint) bool { return p.HasPlan })
	if matters && axes.String() != more.Axes.String() {
		return fmt.Errorf("it has %s, but what it is added to has %s", more.Axes.Words(), axes.Words())
	}
	return nil
}

// mergePoints adds the points, and the positions and heights, that take no part in the first list.
func mergePoints(first, more []epochs.SurveyPoint) []epochs.SurveyPoint {
	merged, index := slices.Clone(first), make(map[string]int, len(first))
	for i, p := range first {
		index[p.ID] = i
	}
	for _, p := range more {
		i, known := index[p.ID]
		if !known {
			merged = append(merged, p)
			continue
		}
		old := &merged[i]
		if old.Plan == epochs.Unused {
			if old.Plan = p.Plan; p.HasPlan {
				old.X, old.Y, old.HasPlan = p.X, p.Y, true
			}
		}
		if old.Height == epochs.Unused {
			if old.Height = p.Height; p.HasHeight {
				old.Z, old.HasHeight = p.Z, true
			}
		}
	}
	return merged
}

// Merge returns one survey with the points and observations of both, for
// adjusting them jointly. Where both declare a point, the first decides.
func Merge(first, more *epochs.Survey) (*epochs.Survey, error) {
	if err := checkAxes(first.Axes, more); err != nil {
		return nil, inSource(more, err)
	}
	turning := func(g epochs.Group) bool {
		return slices.ContainsFunc(g.Observations, func(o epochs.Observation) bool { return o.Kind.Angular() && o.Kind != epochs.ZenithAngle })
	}
	merged := *first
	if !slices.ContainsFunc(first.Groups, turning) {
		merged.Anticlockwise = more.Anticlockwise
	}
	if merged.Anticlockwise != more.Anticlockwise && slices.ContainsFunc(more.Groups, turning) {
		return nil, inSource(more, errors.New("its angles run the other way from those that it is added to"))
	}
	merged.Points = mergePoints(first.Points, more.Points)
	merged.Groups, merged.Warnings = slices.Concat(first.Groups, more.Groups), slices.Concat(first.Warnings, more.Warnings)
	if first.Source != "" && more.Source != "" {
		merged.Source += " with " + more.Source
	}
	return &merged, nil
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
	tied := len(x.held) > len(x.motions)
	switch quality := x.epoch.Quality; {
	case quality != nil:
		tied, x.isLoose = quality.Defect < len(x.motions), func() bool { return quality.Defect > 0 }
	case len(x.held) > 0:
		tied, x.isLoose = tied || x.bringsTies(), func() bool { return true }
	default:
		// A regular Q rests on ties that the epoch does not list.
		x.isLoose = sync.OnceValue(func() bool { return linalg.FactorDense(linalg.Copy(x.q), 1e-4).Rank < len(x.parameters) })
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

func (x *extension) bringsTies() bool {
	return slices.ContainsFunc(x.net.Observations, func(o network.Observation) bool {
		return o.Absolute() || slices.ContainsFunc(o.Points, func(p int) bool {
			k := 3*p + o.Axes()[0]
			return x.rows[k] < 0 && x.net.Role(k) == epochs.Fixed
		})
	})
}
