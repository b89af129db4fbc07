package compare

import (
	"cmp"
	"fmt"
	"slices"

	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Analysis is the part of a comparison that needs the whole matrices and is the
// same in every datum. It can be kept, as JSON too, and handed to Switch.
type Analysis struct {
	// Global asks whether the network changed its shape at all.
	Global    Test
	Stability Stability
	// Pairs are a few good fixed pairs of stable points, the best first.
	Pairs []PairRank
	// Effects are the changes of the air and the instrument, as the stable points show them.
	Effects []Effect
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
	// Basis says where the candidates came from, and Candidates names them, with any that moved earlier.
	Basis      Basis
	Candidates []string
	// Alternatives are other sets of points that may be the ones that stood still.
	Alternatives [][]string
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

// Overrules reports whether the search is a better guide than the user who fixed these points. It is not
// if it has doubts of its own, or if nobody vouched for its points and it only outvotes all the fixed ones.
func (a *Analysis) Overrules(fixed []string) bool {
	s := &a.Stability
	outvoted := !s.Basis.Trusted() && len(a.MovedAmong(fixed)) == len(fixed)
	return s.Found && len(s.Alternatives) == 0 && !outvoted
}

// analyser is an Analysis with the working behind it.
type analyser struct {
	*Analysis
	*pairing
	rung
	datumPoints []int
	// overruled says that Options.Stable replaced what the search found.
	overruled bool
	// c is the covariance of the displacements d.
	c matrix
	d []float64
	// final has every point released but the stable ones.
	final *tableau
	// tests and responses set each point against the stable ones.
	tests     []Test
	evidence  []Evidence
	responses []float64
}

const (
	// negligibleTurn, in radians, changes a covariance by about a thousandth.
	negligibleTurn = 1e-3
	maxAlignments  = 3
)

// hasShape reports whether the common points have more coordinates than the open motions take up.
func (p *pairing) hasShape() bool {
	datum, err := stransform.Set(p.before.points, p.open, p.all())
	return err == nil && datum.Defect() < p.offsets[len(p.before.points)]
}

// analyse runs the global test and the search. Points in except are no candidates.
func (p *pairing) analyse(except []int) (*analyser, error) {
	s := &analyser{Analysis: &Analysis{Global: Test{PValue: 1}}, pairing: p}
	if p.Datum == Given && !p.hasShape() {
		// Too few points for a shape can still be compared as given.
		return s, nil
	}

	rungs, err := p.ladder(except)
	if err != nil {
		return nil, err
	}

	for n, r := range rungs {
		s.rung = r
		err = s.alignAndSearch()

		// Points that the user did not name may lie too close together to test the others.
		unfit := (err != nil && r.basis != BySettings) || (!s.Stability.Found && p.restsOnStations(r))
		if !unfit || n == len(rungs)-1 {
			break
		}
	}
	if err != nil {
		return nil, err
	}

	// While another datum is plausible, any pair may be one that moved.
	if len(s.Stability.Alternatives) == 0 {
		s.Pairs = slices.DeleteFunc(s.rankPairs(suggestedPairs, suggestionPoints), func(pair PairRank) bool { return !pair.Stable })
	}

	return s, nil
}

// alignAndSearch searches again if the stable points turn the fit noticeably, since the covariances turn with it.
func (s *analyser) alignAndSearch() error {
	aligned, err := s.alignRoughly(s.candidates)
	if err != nil {
		return err
	}

	for range maxAlignments {
		if err := s.search(aligned); err != nil {
			return err
		}

		better, err := s.alignOn(s.datumPoints)
		if err != nil {
			return err
		}
		if turnBetween(aligned.fit, better.fit) < negligibleTurn {
			break
		}

		aligned = better
	}

	return nil
}

// search fills in the analysis from one alignment.
func (s *analyser) search(aligned *alignment) error {
	if err := s.weighCandidates(aligned); err != nil {
		return err
	}

	choice := s.chooseStable()
	moved := without(s.candidates, choice.stable)
	if t := choice.searched; t != nil && len(t.points) == len(s.final.points) && slices.Equal(t.movedPoints(), moved) {
		s.final = t
	} else {
		s.final.toggle(moved)
	}

	s.datumPoints = choice.stable

	fit := s.fitEffects(s.final, s.basis.Trusted())
	s.final.releaseAll(fit.released)
	s.Effects = fit.effects
	if choice.suspected != nil {
		s.Effects = choice.suspected
	}

	s.testPoints()
	s.conclude(choice)
	return nil
}

// weighCandidates makes the global test, and leaves every point free to move that is no candidate.
func (s *analyser) weighCandidates(aligned *alignment) (err error) {
	s.c = aligned.covariance()
	s.d = aligned.vector()
	s.final, err = aligned.weigh(s.c, s.d)
	if err != nil {
		return err
	}

	s.Global = s.test(s.final.misfit, s.final.redundancy)

	released := s.final.toggle(complement(s.candidates, len(s.before.points)))
	if !released {
		return fmt.Errorf("the reference points %s lie too close together, or too nearly on one line, to test the others",
			prose.List(s.names(s.candidates)))
	}

	return nil
}

// level is that of one point's test. With alpha/n, alpha bounds the chance of any false verdict among n points.
func (p *pairing) level() float64 { return p.Alpha / float64(len(p.before.points)) }

// searchLevel is the same for the search.
func (p *pairing) searchLevel() float64 {
	return cmp.Or(p.SearchAlpha, p.Alpha) / float64(len(p.before.points))
}

// conclude says whether the chosen points can be called stable.
func (s *analyser) conclude(choice choice) {
	moved := without(s.candidates, choice.stable)
	s.Stability = Stability{
		Split:      s.split(choice.stable),
		Congruence: s.test(s.final.misfit, s.final.redundancy),
		Basis:      choice.basis,
		Candidates: s.names(s.trusted),
	}

	// A point that the datum cannot spare stays in the set however badly it fits.
	misfits := slices.ContainsFunc(choice.stable, func(i int) bool { return s.tests[i].PValue < s.level()/2 })
	unchecked := len(moved) > 0 && s.final.redundancy <= 0
	if !s.overruled && (misfits || unchecked) && !s.fallBackOnAll(moved) {
		return
	}

	s.Stability.Found = true
	s.Stability.MovedAsOne = choice.movedAsOne
	s.Stability.Displaced = s.displaced()
	for _, other := range choice.alternatives {
		s.Stability.Alternatives = append(s.Stability.Alternatives, s.names(other))
	}
	if choice.rival != nil {
		s.Stability.Rival = new(s.split(choice.rival))
	}
}

// fewCandidates is the most among which it is worth trying the datum without each one in turn.
const fewCandidates = 4

// fallBackOnAll lets all candidates carry the datum, since no checked part of them can.
// It reports whether they pass their tests after all, as they may if the search used a larger alpha.
func (s *analyser) fallBackOnAll(moved []int) bool {
	s.datumPoints = s.candidates
	s.Stability.Split = s.split(s.candidates)

	if s.searchLevel() > s.level() && s.final.toggle(moved) {
		s.testPoints()
		s.Stability.Congruence = s.test(s.final.misfit, s.final.redundancy)
		if !slices.ContainsFunc(s.candidates, func(i int) bool { return s.tests[i].PValue <= s.level() }) {
			return true
		}
	}

	// Any one of a few trusted points may be the one that moved.
	if s.basis.Trusted() && len(s.candidates) <= fewCandidates {
		for _, i := range s.candidates {
			if rest := without(s.candidates, []int{i}); s.holdsDatum(rest) {
				s.Stability.Alternatives = append(s.Stability.Alternatives, s.names(rest))
			}
		}
	}

	return false
}

// searchDecides reports whether the search itself is the test of the candidates.
func (s *analyser) searchDecides() bool { return !s.overruled && s.searchLevel() == s.level() }

// hasMoved gives the verdict on a point that is tested at alpha/n.
func (s *analyser) hasMoved(i int) bool {
	if _, candidate := slices.BinarySearch(s.candidates, i); candidate && s.searchDecides() {
		return s.final.moved[i]
	}
	return s.tests[i].PValue <= s.level()
}

// displaced names the points that moved against the stable ones.
func (s *analyser) displaced() (names []string) {
	for i, point := range s.before.points {
		if s.hasMoved(i) {
			names = append(names, point.ID)
		}
	}
	return names
}

// testPoints sets each point against the stable ones.
func (s *analyser) testPoints() {
	n := len(s.before.points)
	s.tests = make([]Test, n)
	s.evidence = make([]Evidence, n)
	s.responses = make([]float64, n)

	for i := range n {
		found := s.final.pointTest(i)
		s.tests[i] = s.test(found.form, found.rank)
		s.evidence[i] = newEvidence(found.form, found.weighted)
		s.evidence[i].AgainstStable = true
		s.responses[i] = found.response
	}
}

// split names the stable points, and the other candidates.
func (s *analyser) split(stable []int) Split {
	return Split{Stable: s.names(stable), Moved: s.names(without(s.candidates, stable))}
}
