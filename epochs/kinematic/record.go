package kinematic

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/internal/series"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// record is all the epochs, in the axes of the first and cut to the points that can be followed.
type record struct {
	opts NetworkOptions
	// points are the usual positions, onto which every survey is laid.
	points  []epochs.Point
	surveys []survey
	open    stransform.Motions
	// factor scales the a priori covariances, with dof degrees of freedom.
	factor   float64
	dof      int
	findings epochs.Findings
}

// survey is one epoch's share of the record's points.
type survey struct {
	time time.Time
	// slots gives each of the points' places in the record.
	slots  []int
	points []epochs.Point
	// q is nil for an epoch that came without cofactors. unit·q is the a priori covariance.
	q    mat.Symmetric
	unit float64
}

func newRecord(all []*epochs.Epoch, opts NetworkOptions) (*record, error) {
	if len(all) < 2 {
		return nil, errors.New("a trend needs two epochs or more")
	}

	r := &record{opts: opts, open: opts.Free}
	var pool series.Pool
	for n, e := range all {
		if n > 0 && !e.Time.After(all[n-1].Time) {
			return nil, fmt.Errorf("the epoch of %s is not later than the one before it", prose.When(e.Time))
		}
		if e.Q != nil && e.Q.SymmetricDim() != stransform.Offsets(e.Points)[len(e.Points)] {
			return nil, fmt.Errorf("the cofactor matrix of %s does not match its points", prose.When(e.Time))
		}

		r.open |= e.Free
		pool.Add(e.M0*e.M0/(e.M0Apriori*e.M0Apriori), e.DOF)
	}
	r.factor, r.dof = pool.Factor(opts.Apriori)

	slots := r.listPoints(all)
	if len(r.points) == 0 {
		return nil, errors.New("no point is left once the ignored ones are taken out")
	}
	if !slices.ContainsFunc(r.points, func(p epochs.Point) bool { return p.Dim == stransform.Spatial }) {
		r.open &^= stransform.Tilt
	}

	return r, r.takeSurveys(all, slots)
}

// listPoints gives each point the coordinates that it has most often. It returns every epoch's slots, with −1 for an ignored point.
func (r *record) listPoints(all []*epochs.Epoch) [][]int {
	places := map[string]int{}
	var counts [][stransform.Spatial + 1]int
	slots := make([][]int, len(all))

	for n, e := range all {
		slots[n] = make([]int, len(e.Points))
		for j, p := range e.Points {
			i, known := places[p.ID]
			if !known {
				i = -1
				if !epochs.Matches(r.opts.Ignore, p.ID) {
					i = len(r.points)
					r.points = append(r.points, p)
					counts = append(counts, [stransform.Spatial + 1]int{})
				}
				places[p.ID] = i
			}

			slots[n][j] = i
			if i >= 0 {
				counts[i][p.Dim&stransform.Spatial]++
			}
		}
	}

	for i, count := range counts {
		for dim := stransform.Height; dim <= stransform.Spatial; dim++ {
			if count[dim] >= count[r.points[i].Dim&stransform.Spatial] {
				r.points[i].Dim = dim
			}
		}
	}

	return slots
}

// takeSurveys leaves out the readings that lack a coordinate, and those from before a point's mark was rebuilt.
func (r *record) takeSurveys(all []*epochs.Epoch, slots [][]int) error {
	latest := make([]*epochs.Epoch, len(r.points))
	for n, e := range all {
		for _, i := range slots[n] {
			if i >= 0 {
				latest[i] = e
			}
		}
	}

	rebuilt := make([]bool, len(r.points))
	for n, e := range all {
		for j, i := range slots[n] {
			switch {
			case i < 0:
			case e.Points[j].Dim&r.points[i].Dim != r.points[i].Dim:
				slots[n][j] = -1
			case !r.opts.SameMark(r.points[i].ID, e, latest[i]):
				slots[n][j] = -1
				rebuilt[i] = true
			}
		}

		turned, err := r.inAxesOf(e, all[0])
		if err != nil {
			return err
		}
		r.surveys = append(r.surveys, r.cut(turned, slots[n]))
	}

	if slices.Contains(rebuilt, true) {
		r.findings.Add(epochs.Remarkf("mark-rebuilt",
			"The mark was rebuilt for %s. The movement before that is not included.", prose.List(r.names(rebuilt))))
	}
	return nil
}

func (r *record) inAxesOf(e, first *epochs.Epoch) (*epochs.Epoch, error) {
	if r.given() && e.OnEarth() != first.OnEarth() {
		return nil, errors.New("some epochs are geocentric and others local, so they cannot be taken as given")
	}

	sameFrame := e.Frame == first.Frame || (e.Frame != nil && first.Frame != nil && *e.Frame == *first.Frame)
	if (sameFrame || e.OnEarth() != first.OnEarth()) && e.Axes.String() == first.Axes.String() {
		return e, nil
	}

	whole := *e
	if e.Q == nil {
		whole.Q = mat.NewDiagDense(stransform.Offsets(e.Points)[len(e.Points)], nil)
	}

	turned, err := compare.Lay(&whole, first, compare.Options{Datum: compare.Given}, nil)
	if err == nil && e.Q == nil {
		turned.Q = nil
	}
	return turned, err
}

// cut keeps the points that have a slot, with the record's coordinates of each.
func (r *record) cut(e *epochs.Epoch, slots []int) survey {
	s := survey{time: e.Time, slots: slots, points: e.Points, q: e.Q, unit: r.factor * e.M0Apriori * e.M0Apriori}
	whole := true
	for j, i := range slots {
		whole = whole && i >= 0 && e.Points[j].Dim == r.points[i].Dim
	}
	if whole {
		return s
	}

	s.slots = nil
	s.points = nil
	offsets := stransform.Offsets(e.Points)
	var rows []int
	for j, i := range slots {
		if i < 0 {
			continue
		}

		p := e.Points[j]
		p.Dim = r.points[i].Dim
		s.slots = append(s.slots, i)
		s.points = append(s.points, p)

		if p.Dim.HasPlan() {
			rows = append(rows, offsets[j], offsets[j]+1)
		}
		if p.Dim.HasHeight() {
			rows = append(rows, offsets[j+1]-1)
		}
	}

	if e.Q != nil {
		s.q = linalg.Select(e.Q, rows)
	}
	return s
}

func (r *record) given() bool { return r.opts.Datum == compare.Given }

// names returns the names of the points that are marked.
func (r *record) names(marked []bool) (names []string) {
	for i, p := range r.points {
		if marked[i] {
			names = append(names, p.ID)
		}
	}
	return names
}

// marks is the reverse of names.
func (r *record) marks(names []string) []bool {
	marked := make([]bool, len(r.points))
	for i, p := range r.points {
		marked[i] = slices.Contains(names, p.ID)
	}
	return marked
}

// thinned returns about the given number of surveys, evenly spread, and with them those that have cofactors if they are few.
func (r *record) thinned(count int) (surveys []survey) {
	stride := len(r.surveys)/count | 1
	if stride == 1 {
		return r.surveys
	}

	withCofactors := 0
	for n, s := range r.surveys {
		if s.q != nil {
			withCofactors++
		}
		if n%stride == 0 || (s.q != nil && withCofactors <= count) {
			surveys = append(surveys, s)
		}
	}
	return surveys
}
