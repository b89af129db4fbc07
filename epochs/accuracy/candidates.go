package accuracy

import (
	"errors"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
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

	// places give the group and the row of each observation in the survey.
	places [][2]int
	// excess sums what the position variances exceed the target's by.
	excess float64
}

// A ranking tries candidates on one state of a design.
type ranking struct {
	*extension
	more       *epochs.Survey
	goal       DesignOptions
	target     float64
	candidates []Candidate

	// inDatum is the extension with its q transformed. An observation that is
	// blind to the datum's motions updates that q as it would the epoch's own.
	inDatum *extension
	// before holds each point's position variance as things stand, and counts says which matter.
	before []float64
	counts []bool
}

func newRanking(e *epochs.Epoch, more *epochs.Survey, goal DesignOptions, target float64) (*ranking, error) {
	r := &ranking{more: withTieErrors(more, goal.Adjustment, e.Points), goal: goal, target: target}
	if err := r.startFrom(e); err != nil {
		return nil, err
	}

	weights, err := r.net.Weights()
	if err != nil {
		return nil, inSource(more, err)
	}

	sets := r.inseparable(weights)
	byRoot := map[int]int{}
	for i, o := range r.net.Observations {
		root := sets.Root(i)
		number, seen := byRoot[root]
		if !seen {
			number = len(r.candidates)
			byRoot[root] = number
			r.candidates = append(r.candidates, Candidate{})
		}

		c := &r.candidates[number]
		c.Observations = append(c.Observations, o.Observation)
		c.places = append(c.places, [2]int{o.Group, o.Row})
	}

	if len(r.candidates) == 0 {
		return nil, inSource(more, errors.New("there are no observations between known or declared points"))
	}

	taken := among(r.candidates...)
	for g, group := range more.Groups {
		for row, o := range group.Observations {
			if !taken(g, row) {
				r.candidates = append(r.candidates, Candidate{Observations: []epochs.Observation{o}, Err: errNoPart})
			}
		}
	}

	return r, nil
}

var errNoPart = errors.New("it names a point that is not declared, or is a coordinate that these ties leave out")

// startFrom makes an epoch the state that candidates are added to.
func (r *ranking) startFrom(e *epochs.Epoch) (err error) {
	opts := r.goal.Adjustment
	opts.Design = true
	r.extension, err = newExtension(e, r.more, opts)
	if err != nil {
		return inSource(r.more, err)
	}

	transform, err := r.goal.Datum.on(e)
	if err != nil {
		return err
	}

	r.inDatum = r.extension
	if transform != nil {
		x := *r.extension
		x.q = linalg.Pack(transform.Full(r.q))
		x.motions = r.generators(transform.Free())
		x.open = func() ([][]float64, error) { return nil, errSeesDatum }
		r.inDatum = &x
	}

	r.before = make([]float64, len(r.net.Points))
	r.counts = make([]bool, len(r.net.Points))
	for row, k := range r.parameters {
		r.before[k/3] += e.UnitError() * e.UnitError() * r.inDatum.q.At(row, row)
	}

	for p, point := range r.net.Points {
		r.counts[p] = !epochs.Matches(r.goal.Ignore, point.ID)
	}

	return nil
}

var errSeesDatum = errors.New("the observations see a motion of the datum")

// inseparable joins the observations that share an orientation, a new point, a covariance or a vector.
// A free network needs all its sights to a new fixed point together, too.
func (x *extension) inseparable(weights network.Weights) network.Union {
	observations := x.net.Observations
	count := len(observations)
	free := len(x.motions) > 0 && (x.epoch.Quality == nil || x.epoch.Quality.Defect > 0)
	sets := network.NewUnion(count + len(x.net.Points) + len(x.net.Orientations))

	for _, block := range weights {
		for _, i := range block.Members {
			sets.Join(i, block.Members[0])
		}
	}

	for i, o := range observations {
		for _, p := range o.Points {
			for _, axis := range o.Axes() {
				k := 3*p + axis
				isNew := x.rows[k] < 0
				sightOfFreeNetwork := free && !o.Linear()
				if isNew && (x.net.Role(k) != epochs.Fixed || sightOfFreeNetwork) {
					sets.Join(i, count+p)
				}
			}
		}

		if o.Set >= 0 {
			sets.Join(i, count+len(x.net.Points)+o.Set)
		}

		// The components of a vector or a position follow each other.
		before := observations[max(i-1, 0)]
		if alongAxes(before.Observation) && o.Kind == before.Kind+1 && slices.Equal(o.Points, before.Points) {
			sets.Join(i, i-1)
		}
	}

	return sets
}

// among chooses the observations of these candidates, by group and row.
func among(candidates ...Candidate) func(group, row int) bool {
	chosen := map[[2]int]bool{}
	for _, c := range candidates {
		for _, place := range c.places {
			chosen[place] = true
		}
	}
	return func(group, row int) bool { return chosen[[2]int{group, row}] }
}
