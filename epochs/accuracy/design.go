package accuracy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
)

// DesignOptions say which errors a design is judged by.
type DesignOptions struct {
	// Datum is that of the errors.
	Datum Datum
	// Ignore names points whose errors do not matter, such as free stations. It takes patterns with * and ?.
	Ignore []string
	// Adjustment is as for Add.
	Adjustment adjust.Options
}

// Rank returns what each candidate among the further observations would gain on
// its own, the greatest gain first. Their values, if any, are not used. The
// epoch may be a real one, or a plan adjusted with adjust.Options.Design.
func Rank(e *epochs.Epoch, more *epochs.Survey, opts DesignOptions) ([]Candidate, error) {
	r, err := newRanking(e, more, opts, 0)
	if err != nil {
		return nil, err
	}

	r.assessAll(r.candidates)
	slices.SortStableFunc(r.candidates, func(a, b Candidate) int {
		switch {
		case a.Err != nil && b.Err == nil:
			return 1
		case a.Err == nil && b.Err != nil:
			return -1
		}
		return cmp.Compare(b.Gain, a.Gain)
	})

	return r.candidates, nil
}

// Choose picks from the further observations until no position error exceeds the
// target. Each time it takes the candidate that leaves the least variance above
// the target's, and each one's figures count those before it. If the target
// cannot be met, it picks none. A position error is the root of the sum of a point's variances.
func Choose(e *epochs.Epoch, more *epochs.Survey, target float64, opts DesignOptions) (chosen []Candidate, met bool, err error) {
	if !(target > 0) || math.IsInf(target, 0) {
		return nil, false, fmt.Errorf("the target is %g m; it must be above zero", target)
	}

	r, err := newRanking(e, more, opts, target)
	if err != nil {
		return nil, false, err
	}
	if r.meetsTarget() {
		return nil, true, nil
	}

	rest, reachable, err := r.withinReach(r.usable(r.candidates))
	if err != nil || !reachable {
		return nil, false, inSource(more, err)
	}

	for len(rest) > 0 {
		slices.SortStableFunc(rest, func(a, b Candidate) int {
			return cmp.Or(cmp.Compare(a.excess, b.excess), cmp.Compare(b.Gain, a.Gain))
		})

		e, err = r.with(rest[0])
		if err != nil {
			return nil, false, inSource(more, err)
		}

		if err := r.startFrom(e); err != nil {
			return nil, false, err
		}

		chosen = append(chosen, rest[0])
		if r.meetsTarget() {
			return chosen, true, nil
		}

		rest = r.usable(rest[1:])
	}

	return nil, false, nil
}

// Select returns the survey that the candidates came from, with only their
// observations. It leaves out those that cannot be added.
func Select(more *epochs.Survey, candidates []Candidate) *epochs.Survey {
	selected := restrict(more, among(slices.DeleteFunc(slices.Clone(candidates), unusable)...))
	selected.Points = observedPoints(selected)
	return selected
}

func unusable(c Candidate) bool { return c.Err != nil }

// usable assesses the candidates, and keeps those that can be added.
func (r *ranking) usable(candidates []Candidate) []Candidate {
	r.assessAll(candidates)
	return slices.DeleteFunc(candidates, unusable)
}

// withinReach drops the candidates whose own new points would miss the target
// whatever else were measured, and says whether the others reach it.
func (r *ranking) withinReach(candidates []Candidate) (rest []Candidate, reachable bool, err error) {
	for {
		e, err := r.with(candidates...)
		if err != nil {
			return nil, false, err
		}

		variances, err := r.goal.Datum.variances(e)
		if err != nil {
			return nil, false, err
		}

		missed := map[string]bool{}
		for i, p := range e.Points {
			if variances[i] > r.target*r.target && !epochs.Matches(r.goal.Ignore, p.ID) {
				missed[p.ID] = true
			}
		}

		count := len(candidates)
		candidates = slices.DeleteFunc(candidates, func(c Candidate) bool {
			return slices.ContainsFunc(c.NewPoints, func(id string) bool { return missed[id] })
		})

		if len(candidates) == count {
			return candidates, len(missed) == 0, nil
		}
	}
}

func (r *ranking) meetsTarget() bool {
	for p, variance := range r.before {
		if r.counts[p] && variance > r.target*r.target {
			return false
		}
	}
	return true
}
