package compare

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

const (
	maxSeeds     = 48
	maxSeedTries = 20 * maxSeeds
	// suspectShare is the share of its penalty from which a point looks moved in a
	// seed. It is below 1 since a datum of so few points is weak.
	suspectShare = 0.6
	// minSeedPValue is the p-value above which points count as fitting together in a seed.
	minSeedPValue = 0.02
)

// seeds returns likely sets of moved points, the likeliest first. Each comes
// from fixing a congruent pair and seeing which points disagree with it.
func (p *problem) seeds() [][]int {
	pairs := p.congruentPairs()
	c := linalg.WithColumns(p.c, p.start.offsets, p.start.rows(slices.Concat(pairs...)))
	usual := stransform.Blocks(p.points, c)

	var found []scored
	for _, fixed := range pairs {
		if datum, err := datumOn(p.points, p.open, fixed); err == nil {
			found = append(found, p.consensus(datum, c, usual))
		}
	}

	slices.SortStableFunc(found, byScore)
	sets := make([][]int, len(found))
	for n, seed := range found {
		sets[n] = seed.moved
	}

	return sets
}

// congruentPairs draws pairs that kept their shape, or triples if the tilt is open.
func (p *problem) congruentPairs() (pairs [][]int) {
	size := 2
	if p.open&stransform.Tilt != 0 {
		size = 3
	}

	// A fixed seed: the same epochs always give the same answer.
	rng := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // Sampling, not secrecy.
	for try := 0; try < maxSeedTries && len(pairs) < maxSeeds; try++ {
		fixed := make([]int, size)
		for k := range fixed {
			fixed[k] = rng.IntN(len(p.points))
		}

		rows := p.start.rows(fixed)
		test, err := p.congruence(pick(p.points, fixed), pick(p.d, rows), linalg.Select(p.c, rows))
		if err == nil && test.PValue >= minSeedPValue {
			pairs = append(pairs, fixed)
		}
	}

	return pairs
}

// consensus lists the points that look moved in a datum. Its score charges for
// large errors, or a weak datum in which nothing looks moved would win.
func (p *problem) consensus(datum *stransform.Transform, c mat.Symmetric, usual []stransform.Block) (seed scored) {
	d := datum.Vector(p.d)
	for i, block := range datum.Blocks(c) {
		s := decompose(block, exactRank, 0)
		form := s.form(spread(d[p.start.offsets[i]:], p.points[i].Dim))
		if form > suspectShare*p.penalty[i] {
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
	c = linalg.Pack(c)
	datum, err := datumOn(points, p.open, complement(nil, len(points)))
	if err != nil {
		return Test{}, err
	}
	if datum.Defect() >= len(d) {
		return p.test(0, 0), nil
	}

	// The covariance is singular by the datum defect; smaller pivots are its null directions.
	const minPivot = 1e-8
	factor := linalg.FactorDense(linalg.Pack(datum.Full(c)), minPivot)
	whitened := factor.Whiten(datum.Vector(d))

	form := 0.0
	for _, v := range whitened {
		form += v * v
	}

	return p.test(form, len(d)-datum.Defect()), nil
}
