package kinematic

import (
	"runtime"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/parallel"
	"deformation-monitor/stransform"
)

// working is the datum in which the points are fitted. Any other follows from it by the S-transformation.
type working struct {
	// carriers marks the points whose squared displacements are least in every epoch.
	carriers []bool
	// limits is how far each carrier may be from its usual place. Further off, it does not carry that epoch.
	limits []float64
	// siteFactor is how many times the site's variances exceed the stated ones.
	siteFactor float64
}

const (
	// grossShift, in metres, is the limit until the record has shown what is usual. Less hardly turns a fit.
	grossShift = 0.05
	// wildPerMedian is four and a half standard deviations of one coordinate, in median distances.
	wildPerMedian = 6.7
)

// laid is a survey in the working datum.
type laid struct {
	*survey
	// shifts are from the usual positions. They are nil if the survey has too few carriers.
	shifts [][3]float64
	// blocks are the stated covariances, for a survey with cofactors.
	blocks []stransform.Block

	// datum and turned give the whole matrix. The datum is nil for coordinates taken as given.
	datum  *stransform.Transform
	turned mat.Symmetric
}

// forEach calls work for each number below count, on all cores.
func forEach(count int, work func(i int)) {
	var next atomic.Int64
	var group parallel.Group
	for range min(runtime.GOMAXPROCS(0), count) {
		group.Go(func() {
			for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
				work(i)
			}
		})
	}
	group.Wait()
}

// place gives each point a first usual position, by laying its first survey onto the points that have one.
func (r *record) place() {
	w := working{carriers: make([]bool, len(r.points)), limits: slices.Repeat([]float64{grossShift}, len(r.points))}
	placed := w.carriers
	for n := range r.surveys {
		s := &r.surveys[n]
		if !slices.ContainsFunc(s.slots, func(i int) bool { return !placed[i] }) {
			continue
		}

		fit := stransform.Identity()
		if !r.given() && slices.Contains(placed, true) {
			var carriers []int
			fit, carriers = r.fitRobustly(s, w)
			if carriers == nil {
				continue
			}
		} else if !r.given() && !r.holdsDatum(s.points) {
			continue
		}

		for j, p := range fit.Points(s.points) {
			i := s.slots[j]
			if !placed[i] {
				r.points[i] = p
				placed[i] = true
			}
		}
	}
}

func (r *record) holdsDatum(points []epochs.Point) bool {
	_, err := stransform.Set(points, r.open, upTo(len(points)))
	return err == nil
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// lay brings every survey into the working datum.
func (r *record) lay(surveys []survey, w working) []laid {
	all := make([]laid, len(surveys))
	forEach(len(surveys), func(n int) { all[n] = r.layOne(&surveys[n], w) })
	return all
}

func (r *record) layOne(s *survey, w working) laid {
	l := laid{survey: s, turned: s.q}
	points := s.points
	if !r.given() {
		fit, carriers := r.fitRobustly(s, w)
		if carriers == nil {
			return l
		}

		points = fit.Points(s.points)
		if s.q != nil {
			datum, err := stransform.Set(points, r.open, carriers)
			if err != nil {
				return l
			}
			l.datum = datum
			l.turned = fit.Cofactors(s.points, s.q)
		}
	}

	l.shifts = make([][3]float64, len(points))
	for j, p := range points {
		l.shifts[j] = r.shiftOf(p, s.slots[j])
	}

	switch {
	case l.datum != nil:
		l.blocks = l.datum.Blocks(l.turned)
	case s.q != nil:
		l.blocks = stransform.Blocks(points, s.q)
	}
	for j := range l.blocks {
		l.blocks[j] = block.Scaled(s.unit, l.blocks[j])
	}

	return l
}

// shiftOf returns how far a point lies from the usual position of the record's point i.
func (r *record) shiftOf(p epochs.Point, i int) (shift [3]float64) {
	usual := &r.points[i]
	if p.Dim.HasPlan() {
		shift[0] = p.X - usual.X
		shift[1] = p.Y - usual.Y
	}
	if p.Dim.HasHeight() {
		shift[2] = p.Z - usual.Z
	}
	return shift
}

// fitRobustly fits a survey on its carriers, less up to a third of them that are beyond their limits,
// so that one wild reading does not move every point. It returns those that are left, or nil if they are too few.
func (r *record) fitRobustly(s *survey, w working) (fit stransform.Similarity, carriers []int) {
	trial := make([]int, 0, len(s.slots))
	for j, i := range s.slots {
		if w.carriers[i] {
			trial = append(trial, j)
		}
	}

	for spare := len(trial) / 3; ; spare-- {
		next, fitted, err := r.fitOn(s, trial)
		if err != nil {
			return fit, carriers
		}
		fit = next
		carriers = trial

		worst := -1
		furthest := 1.0
		for n, j := range trial {
			excess := block.Length(r.shiftOf(fitted[n], s.slots[j])) / w.limits[s.slots[j]]
			if excess > furthest {
				worst = n
				furthest = excess
			}
		}

		if worst < 0 || spare == 0 {
			return fit, carriers
		}
		trial = slices.Delete(slices.Clone(trial), worst, worst+1)
	}
}

// fitOn lays some of a survey's points onto their usual positions by least squares.
func (r *record) fitOn(s *survey, carriers []int) (fit stransform.Similarity, fitted []epochs.Point, err error) {
	usual := make([]epochs.Point, len(carriers))
	own := make([]epochs.Point, len(carriers))
	for n, j := range carriers {
		usual[n] = r.points[s.slots[j]]
		own[n] = s.points[j]
	}

	datum, err := stransform.Set(usual, r.open, upTo(len(usual)))
	if err != nil {
		return fit, nil, err
	}

	fit, err = datum.Fit(own)
	return fit, fit.Points(own), err
}
