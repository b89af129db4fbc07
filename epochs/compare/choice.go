package compare

import (
	"slices"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/stats"
)

// choice is the candidates that are taken as stable, and the doubts about that. All are indices of common points.
type choice struct {
	stable []int
	basis  Basis
	// rival is the strongest of the alternatives.
	rival        []int
	alternatives [][]int
	movedAsOne   bool
	// suspected are effects that would explain much of what moved, but that no trusted point vouches for.
	suspected []Effect
	// searched is the search's own sparse tableau, if it has one. Later steps may have chosen other points.
	searched *tableau
}

// chooseStable searches for the stable points, and then asks whether the air, the instrument or
// the movement of a whole block would explain the data better.
func (s *analyser) chooseStable() choice {
	problem := s.newProblem(s.searchLevel())
	best, rival := problem.solve()
	c := choice{stable: s.keeping(best), basis: s.basis, movedAsOne: problem.movedAsOne(best)}
	if rival != nil {
		c.rival = s.keeping(rival)
	}

	if len(best) > 0 {
		s.tryEffects(problem, &c)
	}
	s.weighBlocks(&c)

	// Among trusted points a near tie is a real alternative. Among all points it only marks a few doubtful ones.
	if c.rival != nil && s.basis.Trusted() && len(c.alternatives) == 0 {
		c.alternatives = [][]int{c.rival}
	}

	s.overrule(&c)
	c.searched = problem.best
	return c
}

// keeping returns the candidates that are left when some, given by their positions among them, have moved.
func (s *analyser) keeping(moved []int) []int {
	return pick(s.candidates, complement(moved, len(s.candidates)))
}

// overrule takes the stable points from the options, if they name enough of the candidates.
func (s *analyser) overrule(c *choice) {
	given := s.among(s.Stable)
	given = without(given, without(given, s.candidates))

	s.overruled = s.holdsDatum(given) && !slices.Equal(given, c.stable)
	if !s.overruled {
		return
	}

	c.stable = given
	if !c.basis.Trusted() {
		c.basis = ByRecord
	}
	if slices.Equal(c.rival, given) {
		c.rival = nil
	}
	c.alternatives = slices.DeleteFunc(c.alternatives, func(other []int) bool { return slices.Equal(other, given) })
}

// minExplainedShare is how much of the candidates' misfit the effects must explain to be worth a search of their own.
const minExplainedShare = 0.3

// tryEffects searches again with the effects released, since a change of scale, tilt or refraction
// can pass for the movement of several points, and the other way round. The lower score wins.
func (s *analyser) tryEffects(plain *problem, c *choice) {
	part := s.only(s.candidates)

	// With every effect released, what still misfits has really moved.
	all := plain.releasing(part.effectModels())
	if len(plain.points) > exactLimit && all.start.misfit > (1-minExplainedShare)*plain.start.misfit {
		return
	}

	moved, _ := all.solve()
	fit := part.fitEffects(plain.freeing(moved), true)
	if len(fit.released) == 0 {
		return
	}

	chosen := plain.releasing(fit.released)
	moved, rival := chosen.solve()
	fit = part.fitEffects(plain.freeing(moved), true)
	if len(fit.released) == 0 || chosen.least+fit.penalty() >= plain.least {
		return
	}

	stable := s.keeping(moved)
	switch {
	case !s.basis.Trusted():
		// A structure can really expand or lean.
		c.suspected = fit.effects
		for i := range c.suspected {
			c.suspected[i].Released = false
		}
	case !s.displacesStation(stable, c.stable):
		*c = choice{stable: stable, basis: c.basis}
		if rival != nil {
			c.rival = s.keeping(rival)
		}
	}
}

// displacesStation reports whether a station agrees with the points that are stable with no effects,
// but not with those that are stable with them. An effect leaves the instrument where it is, so
// this is a sign that points on one side have really moved.
func (s *analyser) displacesStation(withEffects, plain []int) bool {
	return slices.ContainsFunc(s.fewStations(), func(station int) bool {
		return s.agrees(station, plain, false) && !s.agrees(station, withEffects, true)
	})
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

// releasing returns the problem with some effects free.
func (p *problem) releasing(models []effectModel) *problem {
	other := *p
	other.found = nil
	other.best = nil
	other.start = p.start.clone()
	other.start.releaseAll(models)
	return &other
}

// freeing returns the problem's tableau with some points free to move.
func (p *problem) freeing(moved []int) *tableau {
	t := p.start.clone()
	t.toggle(moved)
	return t
}
