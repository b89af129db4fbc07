package compare

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
)

// alwaysDense is the number of coordinates up to which a dense tableau takes only a fraction of a second. Only tests change it.
var alwaysDense = 600

// mostDense returns the most coordinates for which a dense tableau is the quicker, if the sparse one has so many unknowns.
// A search takes about n³ in the one. In the other it takes a few factorisations, which grow as the unknowns to the power 1.5.
func mostDense(unknowns int) int {
	const unknownsAtTheLimit = 10_000
	return int(float64(alwaysDense) * max(1, math.Sqrt(float64(unknowns)/unknownsAtTheLimit)))
}

// source is what a sparse tableau is made from. Tableaux share it, so it never changes.
type source struct {
	weights *linalg.Weights
	d       []float64
	// motions are those that were released besides the open ones.
	motions [][]float64
	// rows gives each of the tableau's rows its place in the weights. Any others are released.
	rows []int
	// links are between the tableau's points.
	links     func() []linalg.Link
	mostDense int
}

func (t *tableau) weighSparse(c *linalg.Implicit, g [][]float64, d []float64, variance float64) error {
	n := len(d)
	t.redundancy = n - len(g)

	for _, ridge := range ridges {
		ridged := c.PlusOwn(linalg.Diagonal(slices.Repeat([]float64{ridge * variance}, n)))
		weights, sparse := linalg.NewWeights(ridged, t.offsets, g, variance)
		if !sparse && len(t.points) > epochs.MaxPoints {
			return fmt.Errorf("so many coordinates are held or tied that these epochs need whole matrices, and the limit for those is %d points: "+
				"adjust the surveys as free networks", epochs.MaxPoints)
		}
		if !sparse {
			return t.weighDense(linalg.Pack(c), g, d, variance)
		}

		p, u, err := weights.Sweep(make([]bool, n), nil, d)
		if err == nil {
			t.t, t.u = p, u
			t.source = &source{weights: weights, d: d, rows: complement(nil, n), links: sync.OnceValue(weights.Links), mostDense: mostDense(c.Unknowns())}
			return nil
		}

		if singular, ok := errors.AsType[*linalg.SingularError](err); ok && ridge == 0 {
			t.redundancy -= singular.Nullity
		}
	}

	return errIndefinite
}

// releasing returns the source with one more motion free. g is over the tableau's rows.
func (s *source) releasing(g []float64) *source {
	motion := make([]float64, len(s.d))
	for k, row := range s.rows {
		motion[row] = g[k]
	}

	other := *s
	other.motions = append(slices.Clip(s.motions), motion)
	return &other
}

// sparsePart is restrict for points that are too many for a dense tableau.
func (t *tableau) sparsePart(points []int) *tableau {
	rows := t.rows(points)
	part := t.partWithoutMatrix(points)
	part.t = selectRows(t.t, rows)

	part.source = new(*t.source)
	part.source.rows = pick(t.source.rows, rows)

	count, whole := len(t.points), t.source.links
	part.source.links = sync.OnceValue(func() []linalg.Link { return linksAmong(whole(), points, count) })
	return part
}

// selectRows keeps a matrix in the form that it has.
func selectRows(m matrix, rows []int) matrix {
	selected := linalg.Select(m, rows)
	if sparse, ok := selected.(*linalg.Implicit); ok {
		return sparse
	}
	return linalg.Pack(selected)
}

// linksAmong returns the links between some of count points, by their places among those.
func linksAmong(all []linalg.Link, points []int, count int) (links []linalg.Link) {
	places := slices.Repeat([]int{noPoint}, count)
	for k, i := range points {
		places[i] = k
	}

	for _, link := range all {
		if a, b := places[link.A], places[link.B]; a != noPoint && b != noPoint {
			links = append(links, linalg.Link{A: a, B: b, Strength: link.Strength})
		}
	}

	return links
}

// toggleSparse is toggle, except that a failure changes nothing.
func (t *tableau) toggleSparse(points []int) bool {
	if len(points) == 0 {
		return true
	}

	next := *t
	next.moved = slices.Clone(t.moved)
	for _, i := range points {
		next.moved[i] = !t.moved[i]
	}

	s := t.source
	released := slices.Repeat([]bool{true}, len(s.d))
	stableRows := t.rows(complement(next.movedPoints(), len(t.points)))
	for _, row := range stableRows {
		released[s.rows[row]] = false
	}

	swept, u, err := s.weights.Sweep(released, s.motions, s.d)
	if err != nil {
		return false
	}

	next.t = selectRows(swept, s.rows)
	movedRows := t.rows(next.movedPoints())
	for _, row := range movedRows {
		if !(-next.t.At(row, row)*t.scale[row]*minWeightShare <= 1) {
			return false
		}
	}

	next.u = pick(u, s.rows)
	next.misfit = floats.Dot(pick(pick(s.d, s.rows), stableRows), pick(next.u, stableRows))
	next.redundancy += len(t.rows(t.movedPoints())) - len(movedRows)
	*t = next
	return true
}
