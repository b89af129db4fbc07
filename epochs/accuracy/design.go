package accuracy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/stransform"
)

// Candidate is an observation that could be added to a design, or several that
// only work together: a set of directions, a vector, or all that reach a new point.
type Candidate struct {
	Observations []epochs.Observation
	NewPoints    []string
	// Gain is the share that it takes from the sum of the variances of the points already there.
	Gain float64
	// Worst is the largest position error with it, and WorstPoint where that is.
	Worst      float64
	WorstPoint string
	// Err says why it cannot be added, or is nil.
	Err error

	group int
	// excess sums what the position variances exceed the target's by.
	excess float64
}

// A ranking holds the candidates of a design.
type ranking struct {
	*extension
	more *epochs.Survey
	// groups gives the candidate of each observation, by its group and row in the survey.
	groups [][]int
	count  int
	target float64
}

func newRanking(e *epochs.Epoch, more *epochs.Survey, target float64) (*ranking, error) {
	x, err := newExtension(e, more, adjust.Options{Design: true})
	if err != nil {
		return nil, err
	}
	weights, err := x.net.Weights()
	if err != nil {
		return nil, err
	}
	r := &ranking{extension: x, more: more, target: target, groups: make([][]int, len(more.Groups))}
	for g, group := range more.Groups {
		r.groups[g] = make([]int, len(group.Observations))
	}
	sets, numbers := x.inseparable(weights), map[int]int{}
	for i, o := range x.net.Observations {
		if _, seen := numbers[sets.Root(i)]; !seen {
			numbers[sets.Root(i)] = len(numbers)
		}
		r.groups[o.Group][o.Row] = numbers[sets.Root(i)]
	}
	if r.count = len(numbers); r.count == 0 {
		return nil, errors.New("there are no observations between known or declared points")
	}
	return r, nil
}

// inseparable joins the observations that share an orientation, a new point, a covariance or a vector.
func (x *extension) inseparable(weights network.Weights) network.Union {
	observations := x.net.Observations
	count := len(observations)
	sets := network.NewUnion(count + len(x.net.Points) + len(x.net.Orientations))
	for _, block := range weights {
		for _, i := range block.Members {
			sets.Join(i, block.Members[0])
		}
	}
	for i, o := range observations {
		for _, p := range o.Points {
			for _, axis := range o.Axes() {
				if k := 3*p + axis; x.rows[k] < 0 && x.net.Role(k) != epochs.Fixed {
					sets.Join(i, count+p)
				}
			}
		}
		if o.Set >= 0 {
			sets.Join(i, count+len(x.net.Points)+o.Set)
		}
		if before := observations[max(i-1, 0)]; before.Kind >= epochs.VectorX && o.Kind == before.Kind+1 && slices.Equal(o.Points, before.Points) {
			sets.Join(i, i-1)
		}
	}
	return sets
}

func (r *ranking) update(chosen func(group int) bool) (*update, error) {
	u, err := r.newUpdate(func(o *network.Observation) bool { return chosen(r.groups[o.Group][o.Row]) })
	if err != nil {
		return nil, err
	}
	return u, u.step()
}

// assess tries one candidate, in O(n).
func (r *ranking) assess(group int) Candidate {
	c := Candidate{group: group}
	for i := range r.net.Observations {
		if o := &r.net.Observations[i]; r.groups[o.Group][o.Row] == group {
			c.Observations = append(c.Observations, o.Observation)
		}
	}
	u, err := r.update(func(g int) bool { return g == group })
	if c.Err = err; err != nil {
		c.excess = math.Inf(1)
		return c
	}
	u.describe(&c, r.target)
	return c
}

// describe fills in what an update does to the points' errors.
func (u *update) describe(c *Candidate, target float64) {
	variances, total := make([]float64, len(u.net.Points)), 0.0
	for row, k := range u.parameters {
		before, loss := u.q.At(row, row), u.between(row, row)
		variances[k/3], total, c.Gain = variances[k/3]+before-loss, total+before, c.Gain+loss
	}
	if total > 0 {
		c.Gain /= total
	}
	for i, k := range u.fresh {
		if column := len(u.parameters) + i; k < 3*len(u.origins) {
			variances[u.origins[k/3]] -= u.between(column, column)
			c.NewPoints = append(c.NewPoints, u.part.Points[k/3].ID)
		}
	}
	c.NewPoints = slices.Compact(c.NewPoints)
	unit, worst := math.Pow(u.epoch.UnitError(), 2), 0
	for p, variance := range variances {
		if c.excess += max(unit*variance-target*target, 0); variance > variances[worst] {
			worst = p
		}
	}
	c.Worst, c.WorstPoint = math.Sqrt(unit*max(variances[worst], 0)), u.net.Points[worst].ID
}

// assessAll tries each of the candidates, on all cores.
func (r *ranking) assessAll(groups []int) []Candidate {
	candidates := make([]Candidate, len(groups))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, group := range groups {
		workers.Go(func() error {
			candidates[i] = r.assess(group)
			return nil
		})
	}
	_ = workers.Wait() // a candidate keeps its own error
	return candidates
}

func (r *ranking) all() []int {
	groups := make([]int, r.count)
	for i := range groups {
		groups[i] = i
	}
	return groups
}

// Rank returns what each candidate among the further observations would gain on
// its own, the greatest gain first. Their values, if any, are not used.
func Rank(e *epochs.Epoch, more *epochs.Survey) ([]Candidate, error) {
	r, err := newRanking(e, more, 0)
	if err != nil {
		return nil, inSource(more, err)
	}
	candidates := r.assessAll(r.all())
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(b.Gain, a.Gain) })
	return candidates, nil
}

// Choice is what to measure so that every point meets a target.
type Choice struct {
	// Chosen is in the order of choosing, and each one's figures count those before it.
	Chosen []Candidate
	// Epoch is the design with them.
	Epoch *epochs.Epoch
	// Met is false if all the candidates together fall short. Then none is chosen, and Epoch has them all.
	Met bool
}

// Choose picks from the further observations, each time the candidate that
// brings the position errors nearest to the target, until none exceeds it.
func Choose(e *epochs.Epoch, more *epochs.Survey, target float64) (*Choice, error) {
	if !(target > 0) {
		return nil, fmt.Errorf("the target is %g m; it must be above zero", target)
	}
	choice, err := choose(e, more, target)
	return choice, inSource(more, err)
}

func choose(e *epochs.Epoch, more *epochs.Survey, target float64) (*Choice, error) {
	r, err := newRanking(e, more, target)
	if err != nil {
		return nil, err
	}
	choice := &Choice{Epoch: e, Met: true}
	if meets(e, len(e.Points), target) {
		return choice, nil
	}
	candidates := slices.DeleteFunc(r.assessAll(r.all()), func(c Candidate) bool { return c.Err != nil })
	best, err := r.with(func(g int) bool {
		return slices.ContainsFunc(candidates, func(c Candidate) bool { return c.group == g })
	})
	if err != nil || !meets(best, len(e.Points), target) {
		return &Choice{Epoch: best}, err
	}
	for len(candidates) > 0 && !meets(choice.Epoch, len(choice.Epoch.Points), target) {
		next := slices.MinFunc(candidates, func(a, b Candidate) int { return cmp.Compare(a.excess, b.excess) })
		if choice.Epoch, err = r.with(func(g int) bool { return g == next.group }); err != nil {
			return nil, err
		}
		if r.extension, err = newExtension(choice.Epoch, more, r.opts); err != nil {
			return nil, err
		}
		var rest []int
		for _, c := range candidates {
			if c.group != next.group {
				rest = append(rest, c.group)
			}
		}
		choice.Chosen, candidates = append(choice.Chosen, next), r.assessAll(rest)
	}
	if !meets(choice.Epoch, len(choice.Epoch.Points), target) {
		return &Choice{Epoch: best}, nil
	}
	return choice, nil
}

// with returns the epoch with the chosen candidates added.
func (r *ranking) with(chosen func(group int) bool) (*epochs.Epoch, error) {
	u, err := r.update(chosen)
	if err != nil {
		return nil, err
	}
	e, err := u.result(r.more, nil, nil)
	if err == nil {
		e.Warnings = r.epoch.Warnings
	}
	return e, err
}

// meets reports whether the first so many points have position errors within the target.
func meets(e *epochs.Epoch, count int, target float64) bool {
	return !slices.ContainsFunc(stransform.Blocks(e.Points, e.Q)[:count], func(b stransform.Block) bool {
		return PositionError(b, e.UnitError()) > target
	})
}
