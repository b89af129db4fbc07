package compare

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// GroupShift is the common shift of a group of points against the stable ones.
type GroupShift struct {
	Points, Against []string
	Axes            epochs.Axes
	// Dim says which coordinates all its points share.
	Dim        stransform.Dim
	Shift      [3]float64
	Covariance stransform.Block
	Test
	// Deformation asks whether a common shift fails to explain the group's movement.
	Deformation Test
	Warnings    []string
	// Findings are the Warnings, each with its code and weight.
	Findings epochs.Findings
}

// Group tests the points that fit the patterns as one block. The errors of its
// points average out, so it reveals a shift too small for any one of them. The
// stable points are the fixed ones if opts names any, all others for the datum
// All, and are otherwise searched for outside the group.
func Group(before, after *epochs.Epoch, opts Options, patterns []string) (*GroupShift, error) {
	p, err := newPairing(before, after, opts)
	if err != nil {
		return nil, err
	}

	members, err := p.members(patterns)
	if err != nil {
		return nil, err
	}

	t, stable, err := p.stableOutside(members)
	if err != nil {
		return nil, err
	}

	g := &GroupShift{
		Points:   p.names(members),
		Against:  p.names(stable),
		Axes:     p.axes,
		Dim:      stransform.Spatial,
		Warnings: p.findings.Texts(),
		Findings: p.findings,
	}
	for _, i := range members {
		g.Dim &= p.before.points[i].Dim
	}

	if g.Dim == 0 {
		return nil, fmt.Errorf("the points %s have no coordinate in common", prose.List(g.Points))
	}

	// Tie the members again, and see how much of the added misfit one shift explains.
	freeMisfit := t.misfit
	freeRedundancy := t.redundancy
	t.toggle(members)
	form := g.estimate(t, members)
	g.Test = p.test(form, int(g.Dim))
	g.Deformation = p.test(t.misfit-form-freeMisfit, t.redundancy-freeRedundancy-int(g.Dim))
	return g, nil
}

// members resolves patterns, each of which must match a common point.
func (p *pairing) members(patterns []string) ([]int, error) {
	for _, pattern := range patterns {
		if len(p.matching([]string{pattern})) == 0 {
			_, err := p.find([]string{pattern})
			return nil, err
		}
	}

	if len(patterns) == 0 {
		return nil, fmt.Errorf("name some of the points %s", prose.List(p.names(p.all())))
	}

	return p.matching(patterns), nil
}

// stableOutside returns the stable points, and the tableau with all others released.
func (p *pairing) stableOutside(members []int) (t *tableau, stable []int, err error) {
	switch p.Datum {
	case Given:
		return nil, nil, fmt.Errorf("a group is tested against stable points, which the datum %q lacks", Given)
	case Auto:
		s, err := p.analyse(members)
		if err != nil {
			return nil, nil, err
		}

		p.warnAboutSearch(&s.Stability)
		if s.Stability.Found {
			return s.final, s.datumPoints, nil
		}

		stable = s.datumPoints
	case All:
		stable = complement(members, len(p.before.points))
	case Fixed:
		stable, err = p.find(p.Fixed)
		if err != nil {
			return nil, nil, err
		}

		n := slices.IndexFunc(stable, func(i int) bool { return slices.Contains(members, i) })
		if n >= 0 {
			return nil, nil, fmt.Errorf("point %s is both fixed and in the group", p.Fixed[n])
		}
	}

	aligned, err := p.alignOn(stable)
	if err != nil {
		return nil, nil, err
	}

	t, err = aligned.weigh(aligned.covariance(), aligned.vector())
	if err != nil {
		return nil, nil, err
	}

	released := t.toggle(complement(stable, len(p.before.points)))
	if !released {
		return nil, nil, fmt.Errorf("the points %s are too weak a datum to test the group", prose.List(p.names(stable)))
	}

	if p.Datum != Auto && p.test(t.misfit, t.redundancy).Significant {
		p.doubtf("fixed-point-moved",
			"The fixed points %s moved relative to each other, which distorts the group's shift.", prose.List(p.names(stable)))
	}

	return t, stable, nil
}

// estimate solves EᵀPE·s = Eᵀu, where E shifts every member alike, and returns the misfit that s explains.
func (g *GroupShift) estimate(t *tableau, members []int) float64 {
	h := int(g.Dim)
	row := func(i, k int) int {
		if g.Dim == stransform.Height {
			return t.offsets[i+1] - 1
		}
		return t.offsets[i] + k
	}

	e := make([][]float64, h)
	for k := range e {
		e[k] = make([]float64, len(t.u))
		for _, i := range members {
			e[k][row(i, k)] = 1
		}
	}

	normal := linalg.NewSym(h)
	right := make([]float64, h)
	for k, weighted := range linalg.Times(t.t, e) {
		right[k] = floats.Dot(e[k], t.u)
		for l := range k + 1 {
			normal.Set(k, l, floats.Dot(e[l], weighted))
		}
	}

	covariance := linalg.FactorDense(normal, 0).Inverse()
	shift := covariance.MulVec(right)
	g.Shift = spread(shift, g.Dim)
	g.Covariance = stransform.Blocks([]epochs.Point{{Dim: g.Dim}}, covariance)[0]
	return floats.Dot(shift, right)
}
