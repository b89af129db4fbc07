package compare

import (
	"fmt"
	"slices"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Analysis is the part of a comparison that needs the whole matrices and is the
// same in every datum. It can be kept, as JSON too, and handed to Switch.
type Analysis struct {
	// Global asks whether the network changed its shape at all.
	Global    Test
	Stability Stability
	// Pairs are a few good fixed pairs, the best first.
	Pairs []PairRank
}

// Split divides the candidates for the datum.
type Split struct {
	Stable, Moved []string
}

// Stability is the outcome of the search for stable points.
type Stability struct {
	// Found is false when no group of candidates kept its shape. Stable then lists them all.
	Found bool
	Split
	// Congruence tests the stable points as a whole.
	Congruence Test
	// Displaced names every point, candidate or not, that moved against the stable ones.
	Displaced []string
	// Rival is a contrary split that explains the data almost as well, if there is one.
	Rival *Split
	// MovedAsOne says that the moved candidates are many and kept their own shape.
	MovedAsOne bool
}

// MovedAmong returns those of the named points that moved against the stable ones.
func (a *Analysis) MovedAmong(ids []string) (moved []string) {
	for _, id := range ids {
		if slices.Contains(a.Stability.Displaced, id) {
			moved = append(moved, id)
		}
	}
	return moved
}

// analyser is an Analysis with the working behind it.
type analyser struct {
	*Analysis
	*pairing
	candidates, datumPoints []int
	// c is the covariance of the displacements d.
	c *linalg.Sym
	d []float64
	// final has every point released but the stable ones.
	final *tableau
	// tests and responses set each point against the stable ones.
	tests     []Test
	responses []float64
}

const (
	// negligibleTurn, in radians, changes a covariance by about a thousandth.
	negligibleTurn = 1e-3
	maxAlignments  = 3
)

// hasShape reports whether the common points are enough to hold the open motions.
func (p *pairing) hasShape() bool {
	_, err := stransform.Set(p.before.points, p.open, p.all())
	return err == nil
}

// analyse runs the global test and the search. Points in except are no candidates.
func (p *pairing) analyse(except []int) (*analyser, error) {
	s := &analyser{Analysis: &Analysis{Global: Test{PValue: 1}}, pairing: p}
	if p.Datum == Given && !p.hasShape() {
		// Too few points for a shape can still be compared as given.
		return s, nil
	}

	if err := s.chooseCandidates(except); err != nil {
		return nil, err
	}

	aligned, err := p.alignRoughly(s.candidates)
	if err != nil {
		return nil, err
	}

	// The covariances turn with the fit, so search again if the stable points turn it noticeably.
	for range maxAlignments {
		if err := s.search(aligned); err != nil {
			return nil, err
		}

		better, err := p.alignOn(s.datumPoints)
		if err != nil {
			return nil, err
		}
		if turnBetween(aligned.fit, better.fit) < negligibleTurn {
			break
		}

		aligned = better
	}

	s.Pairs = s.rankPairs(suggestedPairs, suggestionPoints)
	return s, nil
}

// chooseCandidates takes the reference points, or all points if none are named.
func (s *analyser) chooseCandidates(except []int) error {
	s.candidates = s.all()
	if len(s.Reference) > 0 {
		s.candidates = s.matching(s.Reference)
	}

	s.candidates = slices.DeleteFunc(s.candidates, func(i int) bool { return slices.Contains(except, i) })
	_, err := stransform.Set(s.before.points, s.open, s.candidates)
	switch {
	case err == nil:
		return nil
	case s.Datum != Auto && except == nil:
		// The datum does not depend on the search, so the search may use all points.
		s.candidates = s.all()
		return nil
	case len(s.candidates) == 0:
		return fmt.Errorf("no reference point is left for the datum among the common points %s", prose.List(s.names(s.all())))
	}

	return fmt.Errorf("too few reference points: %w", err)
}

// search fills in the analysis from one alignment.
func (s *analyser) search(aligned *alignment) (err error) {
	s.c = aligned.covariance()
	s.d = aligned.vector()
	s.final, err = aligned.weigh(s.c, s.d)
	if err != nil {
		return err
	}

	s.Global = s.test(s.final.misfit, s.final.redundancy)

	// Points that are no candidates are always free to move.
	released := s.final.toggle(complement(s.candidates, len(s.before.points)))
	if !released {
		return fmt.Errorf("the reference points %s lie too close together, or too nearly on one line, to test the others",
			prose.List(s.names(s.candidates)))
	}

	// Each of n points is tested at alpha/n, so that alpha bounds the chance of any false verdict.
	level := s.Alpha / float64(len(s.before.points))
	problem := s.newProblem(level)
	best, rival := problem.solve()
	asOne := problem.movedAsOne(best) // The problem shares memory with s.final, which changes next.

	moved := pick(s.candidates, best)
	s.final.toggle(moved)
	s.testPoints()
	s.datumPoints = pick(s.candidates, complement(best, len(s.candidates)))
	s.Stability = Stability{Split: s.split(best), Congruence: s.test(s.final.misfit, s.final.redundancy)}

	// A point that the datum cannot spare stays in the set however badly it fits.
	misfits := slices.ContainsFunc(s.datumPoints, func(i int) bool { return s.tests[i].PValue < level/2 })
	unchecked := len(moved) > 0 && s.final.redundancy <= 0
	if misfits || unchecked {
		s.datumPoints = s.candidates
		s.Stability.Split = s.split(nil)
		return nil
	}

	s.Stability.Found = true
	s.Stability.MovedAsOne = asOne
	s.Stability.Displaced = s.displaced(moved, level)
	if rival != nil {
		other := s.split(rival)
		s.Stability.Rival = &other
	}

	return nil
}

// displaced names the moved candidates, and the other released points that fail their test.
func (s *analyser) displaced(moved []int, level float64) (names []string) {
	for i, test := range s.tests {
		fails := s.final.moved[i] && test.PValue <= level
		if fails || slices.Contains(moved, i) {
			names = append(names, s.before.points[i].ID)
		}
	}
	return names
}

func (s *analyser) newProblem(level float64) *problem {
	rows := rowsOf(s.offsets, s.candidates)
	p := &problem{
		pairing: s.pairing,
		start:   s.final.restrict(s.candidates),
		d:       pick(s.d, rows),
		c:       linalg.Select(s.c, rows),
	}

	// The penalty depends only on the number of coordinates h, and is costly to find.
	var penalty [4]float64
	for _, i := range s.candidates {
		point := s.before.points[i]
		h := int(point.Dim)
		if penalty[h] == 0 {
			penalty[h] = float64(h) * stats.Critical(level, h, s.dof)
		}
		p.points = append(p.points, point)
		p.penalty = append(p.penalty, penalty[h])
	}

	return p
}

// testPoints sets each point against the stable ones.
func (s *analyser) testPoints() {
	n := len(s.before.points)
	s.tests = make([]Test, n)
	s.responses = make([]float64, n)
	for i := range n {
		form, rank, response := s.final.pointTest(i)
		s.tests[i] = s.test(form, rank)
		s.responses[i] = response
	}
}

// split names the candidates; moved holds positions among them.
func (s *analyser) split(moved []int) Split {
	return Split{
		Stable: s.names(pick(s.candidates, complement(moved, len(s.candidates)))),
		Moved:  s.names(pick(s.candidates, moved)),
	}
}
