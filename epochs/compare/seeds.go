package compare

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

const (
	mostSeeds = 48
	// agrees is the p-value above which points count as fitting together in a seed.
	agrees = 0.02
)

// seeds returns likely sets of moved points, the likeliest first. Each comes
// from fixing a congruent pair and seeing which points disagree with it.
func (p *problem) seeds() [][]int {
	size := 2
	if p.open&stransform.Tilt != 0 {
		size = 3
	}

	// A fixed seed: the same epochs always give the same answer.
	rng := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // Sampling, not secrecy.
	usual := stransform.Blocks(p.points, p.c)
	var found []scored
	for try := 0; try < 20*mostSeeds && len(found) < mostSeeds; try++ {
		fixed := make([]int, size)
		for k := range fixed {
			fixed[k] = rng.IntN(len(p.points))
		}

		rows := p.start.rows(fixed)
		test, err := p.congruence(pick(p.points, fixed), pick(p.d, rows), linalg.Select(p.c, rows))
		if err != nil || test.PValue < agrees {
			continue
		}

		if datum, err := datumOn(p.points, p.open, fixed); err == nil {
			found = append(found, p.consensus(datum, usual))
		}
	}

	slices.SortStableFunc(found, func(a, b scored) int { return cmp.Compare(a.score, b.score) })
	sets := make([][]int, len(found))
	for n, seed := range found {
		sets[n] = seed.moved
	}

	return sets
}

// consensus lists the points that look moved in a datum. Its score charges for
// large errors, or a weak datum in which nothing looks moved would win.
func (p *problem) consensus(datum *stransform.Transform, usual []stransform.Block) (seed scored) {
	d := datum.Vector(p.d)
	for i, block := range datum.Blocks(p.c) {
		s := decompose(block, exactRank, 0)
		form := s.form(spread(d[p.start.offsets[i]:], p.points[i].Dim))
		if form > 0.6*p.penalty[i] {
			seed.moved = append(seed.moved, i)
		}
		if s.rank > 0 && trace(usual[i]) > 0 {
			seed.score += min(p.penalty[i], form+float64(s.rank)*math.Log(trace(block)/trace(usual[i])))
		}
	}

	return seed
}

// congruence tests whether a few points kept their shape among themselves.
func (p *pairing) congruence(points []epochs.Point, d []float64, c mat.Symmetric) (Test, error) {
	datum, err := datumOn(points, p.open, complement(nil, len(points)))
	if err != nil {
		return Test{}, err
	}
	if datum.Defect() >= len(d) {
		return p.test(0, 0), nil
	}

	whitened := linalg.FactorDense(linalg.Pack(datum.Full(c)), 1e-8).Whiten(datum.Vector(d))
	form := 0.0
	for _, v := range whitened {
		form += v * v
	}

	return p.test(form, len(d)-datum.Defect()), nil
}
