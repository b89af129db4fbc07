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

// Choice is what to measure so that every point meets a target.
type Choice struct {
	// Met is false if the candidates cannot reach the target. Then none is
	// chosen, and Survey and Epoch show how near they come together.
	Met bool
	// Chosen is in the order of choosing, and each one's figures count those before it.
	Chosen []Candidate
	// Survey holds the chosen observations, and Epoch is the design with them, in its own datum.
	Survey *epochs.Survey
	Epoch  *epochs.Epoch
}

// Choose picks from the further observations until no position error exceeds the
// target. Each time it takes the candidate that leaves the least variance above
// the target's. A position error is the root of the sum of a point's variances.
func Choose(e *epochs.Epoch, more *epochs.Survey, target float64, opts DesignOptions) (*Choice, error) {
	if !(target > 0) || math.IsInf(target, 0) {
		return nil, fmt.Errorf("the target is %g m; it must be above zero", target)
	}
	r, err := newRanking(e, more, opts, target)
	if err != nil {
		return nil, err
	}
	choice, err := r.choose()
	return choice, inSource(more, err)
}

func (r *ranking) choose() (*Choice, error) {
	if r.meets() {
		return r.choice(true, nil, r.epoch), nil
	}
	r.assessAll(r.candidates)
	usable := slices.DeleteFunc(r.candidates, func(c Candidate) bool { return c.Err != nil })
	all, err := r.with(usable...)
	if err != nil {
		return nil, err
	}
	failure := r.choice(false, usable, all)
	rest, reachable, err := r.withinReach(slices.Clone(usable), all)
	if err != nil || !reachable {
		return failure, err
	}
	var chosen []Candidate
	for !r.meets() {
		if len(chosen) > 0 {
			r.assessAll(rest)
		}
		if rest = slices.DeleteFunc(rest, func(c Candidate) bool { return c.Err != nil }); len(rest) == 0 {
			return failure, nil
		}
		next := slices.MinFunc(rest, func(a, b Candidate) int { return cmp.Or(cmp.Compare(a.excess, b.excess), cmp.Compare(b.Gain, a.Gain)) })
		e, err := r.with(next)
		if err == nil {
			err = r.startFrom(e)
		}
		if err != nil {
			return nil, err
		}
		chosen, rest = append(chosen, next), slices.DeleteFunc(rest, func(c Candidate) bool { return c.number == next.number })
	}
	return r.choice(true, chosen, r.epoch), nil
}

// withinReach drops the candidates whose own new points would miss the target
// whatever else were measured, and says whether the others reach it. e has them all.
func (r *ranking) withinReach(candidates []Candidate, e *epochs.Epoch) (rest []Candidate, reachable bool, err error) {
	for {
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
		if e, err = r.with(candidates...); err != nil {
			return nil, false, err
		}
	}
}

func (r *ranking) meets() bool {
	for p, variance := range r.before {
		if r.counts[p] && variance > r.target*r.target {
			return false
		}
	}
	return true
}

func (r *ranking) choice(met bool, candidates []Candidate, e *epochs.Epoch) *Choice {
	c := &Choice{Met: met, Survey: restrict(r.more, r.among(candidates...)), Epoch: e}
	if met {
		c.Chosen = candidates
	}
	return c
}
