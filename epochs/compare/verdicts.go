package compare

import (
	"fmt"
	"math"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

const (
	// negligible is the length in metres below which a held coordinate's change is rounding.
	negligible = 1e-6
	// untestableShift is the change in a direction without error that is worth a
	// finding: more than rounding to 0.1 mm can cause.
	untestableShift = 50 * negligible
)

// displacements tests each point by dᵀC⁺d / h, h being the rank of its block.
// A response is the noncentrality that a movement of 1 m causes at the least.
func (a *alignment) displacements(before, after []stransform.Block) (points []Displacement, responses []float64, err error) {
	var retained []stransform.Block
	if a.oldDatum != nil {
		retained = a.oldDatum.Retained()
	}

	points = make([]Displacement, len(before))
	responses = make([]float64, len(before))
	var untestable []string
	for i := range points {
		d := &points[i]
		var s spectrum
		*d, s, err = a.displacement(i, before[i], after[i])
		if err != nil {
			return nil, nil, err
		}

		if s.outside(d.Shift) > untestableShift {
			untestable = append(untestable, d.Point.ID)
		}

		if s.rank == 0 {
			continue
		}

		if retained == nil {
			_, greatest := s.extremes()
			responses[i] = 1 / greatest
		} else {
			responses[i] = s.weakestResponse(retained[i])
		}
	}

	if len(untestable) > 0 {
		a.doubtf("untestable-change",
			"The coordinates of %s differ although both epochs give them no error, so that change cannot be tested.", prose.List(untestable))
	}

	return points, responses, nil
}

// displacement returns one point's, given its cofactors in the datum, and the spectrum of its covariance.
func (a *alignment) displacement(i int, before, after stransform.Block) (d Displacement, s spectrum, err error) {
	d.Point = a.before.points[i]
	d.Shift = a.shift(i)
	d.Own = scaledBlock(a.factor*a.after.unit, after)
	d.Covariance = combine(a.factor*a.before.unit, before, 1, d.Own)

	sum := trace(d.Covariance) + length(d.Shift)
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return d, s, fmt.Errorf("point %s has no finite displacement or error", d.Point.ID)
	}

	for axis, v := range d.Shift {
		if d.Covariance[axis][axis] == 0 && math.Abs(v) < negligible {
			d.Shift[axis] = 0
		}
	}

	share := exactRank
	if a.oldDatum == nil {
		share = deliveredRank
	}

	s = decompose(d.Covariance, share, 0)
	d.Test = a.test(s.form(d.Shift), s.rank)
	d.Evidence = newEvidence(s.form(d.Shift), s.solve(d.Shift))
	return d, s, nil
}

// test turns a quadratic form of the given rank into an F test at the comparison's alpha.
func (p *pairing) test(form float64, rank int) Test { return newTest(form, rank, p.dof, p.Alpha) }

// TestShift tests one point's shift, or its velocity, against its covariance.
// That has dof degrees of freedom; zero means that it is known.
func TestShift(shift [3]float64, covariance stransform.Block, dof int, alpha float64) Test {
	s := decompose(covariance, exactRank, 0)
	return newTest(s.form(shift), s.rank, dof, alpha)
}

func newTest(form float64, rank, dof int, alpha float64) Test {
	if rank <= 0 {
		return Test{PValue: 1}
	}
	statistic := max(form, 0) / float64(rank)
	pValue := stats.PValue(statistic, rank, dof)
	return Test{Statistic: statistic, Rank: rank, PValue: pValue, Significant: pValue <= alpha}
}

// newEvidence projects a movement e on the direction of w = C⁺e, given the form eᵀw.
func newEvidence(form float64, weighted [3]float64) Evidence {
	size := length(weighted)
	if !(form > 0 && size > 0) {
		return Evidence{}
	}
	return Evidence{Length: form / size, Sigma: math.Sqrt(form) / size, Direction: addScaled([3]float64{}, 1/size, weighted)}
}

// judgeByHolm gives the verdicts, so that alpha bounds the chance of any false one.
func (p *pairing) judgeByHolm(points []Displacement) {
	var tested []int
	var pValues []float64
	for i := range points {
		if points[i].Rank > 0 {
			tested = append(tested, i)
			pValues = append(pValues, points[i].PValue)
		}
	}

	for n, significant := range stats.Holm(pValues, p.Alpha) {
		points[tested[n]].Significant = significant
	}
}

// judgeBySearch replaces each test by the search's own, which sets the point
// against the stable ones with all their correlations.
func (p *pairing) judgeBySearch(points []Displacement, responses []float64, found *analyser) {
	for i := range points {
		points[i].Test = found.tests[i]
		points[i].Evidence = found.evidence[i]
		responses[i] = found.responses[i]
	}

	p.judgeByHolm(points)

	for _, i := range found.candidates {
		points[i].Significant = found.hasMoved(i)
	}
}

// setDetectable uses the level alpha/n that a lone moved point has to reach.
func (p *pairing) setDetectable(points []Displacement, responses []float64) {
	tested := 0
	for i := range points {
		if points[i].Rank > 0 {
			tested++
		}
	}

	// The noncentrality depends only on the rank, and is costly to find.
	var lambda [4]float64
	for i := range points {
		rank := points[i].Rank
		if rank == 0 || responses[i] == 0 {
			continue
		}
		if lambda[rank] == 0 {
			lambda[rank] = stats.Noncentrality(p.Alpha/float64(tested), power, rank, p.dof)
		}
		points[i].Detectable = math.Sqrt(lambda[rank] / responses[i])
	}
}

// power is the chance with which a "detectable" displacement is found.
const power = 0.8
