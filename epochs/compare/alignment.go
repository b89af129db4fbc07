package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/parallel"
	"deformation-monitor/stransform"
)

// alignment is the new epoch laid onto the old in one datum.
type alignment struct {
	*pairing
	// oldDatum and newDatum share their conditions B, but each takes G at its
	// own epoch's coordinates, which stays exact when a point is metres off.
	// Both are nil for the datum Given.
	oldDatum, newDatum *stransform.Transform
	fit                stransform.Similarity
	fitted             []epochs.Point
	fittedQ            mat.Symmetric
	// correction is nil unless effects are released.
	correction *correction
}

// alignOn aligns by least squares over the given points.
func (p *pairing) alignOn(points []int) (*alignment, error) {
	datum, err := stransform.Set(p.before.points, p.open, points)
	if err != nil {
		return nil, err
	}
	return p.align(datum)
}

// align fits the new epoch by a finite transformation, so the two may come in
// different local systems. A nil datum leaves it as delivered.
func (p *pairing) align(datum *stransform.Transform) (*alignment, error) {
	a := &alignment{pairing: p, oldDatum: datum, fitted: p.after.points, fittedQ: p.after.q}
	if datum == nil {
		return a, nil
	}

	var err error
	a.fit, err = datum.Fit(p.after.points)
	if err != nil {
		return nil, err
	}

	a.fitted = a.fit.Points(p.after.points)
	a.fittedQ = a.fit.Cofactors(p.after.points, p.after.q)
	a.newDatum, err = datum.At(a.fitted)
	return a, err
}

// shift returns one point's displacement, indexed by axis.
func (a *alignment) shift(i int) (d [3]float64) {
	from := a.before.points[i]
	to := a.fitted[i]
	for k := range int(from.Dim) {
		axis := from.Dim.Axis(k)
		d[axis] = to.XYZ()[axis] - from.XYZ()[axis]
	}

	if a.correction != nil {
		return a.correction.apply(d, a.offsets[i], from.Dim)
	}
	return d
}

// vector returns all displacements in the order of the cofactors.
func (a *alignment) vector() []float64 {
	d := make([]float64, 0, a.offsets[len(a.fitted)])
	for i, point := range a.fitted {
		shift := a.shift(i)
		for k := range int(point.Dim) {
			d = append(d, shift[point.Dim.Axis(k)])
		}
	}
	return d
}

// pointsForTwoCores is from how many an epoch's blocks take long enough to be worth a core of their own.
const pointsForTwoCores = 500

// blocks returns each point's cofactors in the datum, for the old and the new epoch.
func (a *alignment) blocks() (before, after []stransform.Block) {
	if a.oldDatum == nil {
		return stransform.Blocks(a.before.points, a.before.q), stransform.Blocks(a.fitted, a.fittedQ)
	}

	a.forBothEpochs(func() { before = a.oldDatum.Blocks(a.before.q) }, func() { after = a.newDatum.Blocks(a.fittedQ) })
	if a.correction != nil {
		a.correction.applyToBlocks(before, a.before.points, a.before.q, a.oldDatum)
		a.correction.applyToBlocks(after, a.fitted, a.fittedQ, a.newDatum)
	}

	return before, after
}

// forBothEpochs does two pieces of work, on a core each if the network is large.
func (a *alignment) forBothEpochs(onOld, onNew func()) {
	var old parallel.Group
	if len(a.fitted) >= pointsForTwoCores {
		old.Go(onOld)
	} else {
		onOld()
	}

	onNew()
	old.Wait()
}

// matrix is a *linalg.Sym, or a *linalg.Implicit for a large network in the sparse form.
type matrix interface {
	mat.Symmetric
	MulVec(x []float64) []float64
}

// covariance returns the whole of C = k·S(Q_old + Q_new)Sᵀ.
func (a *alignment) covariance() matrix {
	var oldQ, newQ mat.Symmetric
	a.forBothEpochs(func() { oldQ = a.oldDatum.Full(a.before.q) }, func() { newQ = a.newDatum.Full(a.fittedQ) })

	oldSparse, isOldSparse := oldQ.(*linalg.Implicit)
	newSparse, isNewSparse := newQ.(*linalg.Implicit)
	if isOldSparse && isNewSparse && oldQ.SymmetricDim() > mostDense(oldSparse.Unknowns()+newSparse.Unknowns()) {
		return oldSparse.Scaled(a.factor * a.before.unit).Plus(newSparse.Scaled(a.factor * a.after.unit))
	}

	c := linalg.Pack(oldQ)
	floats.Scale(a.factor*a.before.unit, c.Data())
	floats.AddScaled(c.Data(), a.factor*a.after.unit, linalg.Pack(newQ).Data())
	return c
}

// A candidate is grossly off if it moved more than grossFactor times the median
// and more than grossShift. Smaller movements hardly turn the fit, and are left
// to the search.
const (
	grossFactor   = 3
	grossShift    = 0.05 // m
	maxTrimRounds = 5
)

// alignRoughly aligns on the candidates, less those that are grossly off.
func (p *pairing) alignRoughly(candidates []int) (*alignment, error) {
	aligned, err := p.alignOn(candidates)
	if err != nil {
		return nil, err
	}

	for range maxTrimRounds {
		kept := aligned.withoutGross(candidates)
		if len(kept) == len(candidates) {
			break
		}

		trimmed, tooFew := p.alignOn(kept)
		if tooFew != nil {
			break
		}

		aligned = trimmed
		candidates = kept
	}

	return aligned, nil //nolint:nilerr // If too few points would be left, the last fit stands.
}

// withoutGross returns those of the points that are not grossly off.
func (a *alignment) withoutGross(points []int) []int {
	lengths := make([]float64, len(points))
	for n, i := range points {
		lengths[n] = length(a.shift(i))
	}

	slices.Sort(lengths)
	median := lengths[len(lengths)/2]
	limit := max(grossFactor*median, grossShift)

	return slices.DeleteFunc(slices.Clone(points), func(i int) bool { return length(a.shift(i)) > limit })
}

// turnBetween returns roughly the angle between two fits, in radians.
func turnBetween(a, b stransform.Similarity) (largest float64) {
	for i := range 3 {
		largest = max(largest, length(addScaled(a.Linear[i], -1, b.Linear[i])))
	}
	return largest / math.Max(length(a.Linear[0]), 1e-9)
}
