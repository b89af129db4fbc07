package compare

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// side is one epoch's share of the common points.
type side struct {
	points []epochs.Point
	q      mat.Symmetric
	// unit is m0_apriori²: unit·q is the a priori covariance.
	unit float64
}

// pairing is two epochs cut to their common coordinates, in the old epoch's axes.
type pairing struct {
	Options
	before, after side
	offsets       []int
	axes          epochs.Axes
	// open is the union of both epochs' free motions and the released ones.
	open stransform.Motions
	// factor scales the a priori covariances, with dof degrees of freedom (zero: known).
	factor float64
	dof    int

	// anchors and stations are those of the epochs' Fieldwork.
	anchors, stations []string
	// setUps are the stations' places in the old epoch, if they are few.
	setUps []epochs.Point
	// oneSystem says that both epochs came as coordinates, which may be in one fixed system.
	oneSystem bool

	onlyOld, onlyNew, ignored []string
	findings                  epochs.Findings
}

func newPairing(before, after *epochs.Epoch, opts Options) (*pairing, error) {
	opts, err := opts.Normalised()
	if err != nil {
		return nil, err
	}

	for _, e := range []*epochs.Epoch{before, after} {
		if e.Q == nil || e.Q.SymmetricDim() != stransform.Offsets(e.Points)[len(e.Points)] {
			return nil, errors.New("an epoch's cofactor matrix does not match its points")
		}
	}

	mixedFrames := before.OnEarth() != after.OnEarth()
	if opts.Datum == Given && mixedFrames {
		return nil, errors.New("one epoch is geocentric and the other local, so they cannot be compared as given")
	}

	p := &pairing{Options: opts, axes: before.Axes, open: before.Free | after.Free | opts.Free}
	p.readFieldwork(before, after)
	p.match(before, after)
	if len(p.before.points) == 0 {
		if len(p.ignored) > 0 {
			return nil, errors.New("no point is left once the ignored ones are taken out")
		}
		return nil, errors.New("the two epochs have no points in common")
	}

	if p.mirrored() {
		return nil, errors.New("one epoch is the mirror image of the other: x and y are probably swapped in one of them, so check their axes; " +
			"a survey with no horizontal angles needs approximate coordinates to tell left from right")
	}

	if err := p.checkTilt(before, after); err != nil {
		return nil, err
	}

	hasHeight := func(point epochs.Point) bool { return point.Dim.HasHeight() }
	if mixedFrames && slices.ContainsFunc(p.before.points, hasHeight) {
		p.doubtf("mixed-verticals",
			"One epoch is geocentric, with z above a tangent plane, and the other is local. The Earth's curvature and the tilt "+
				"between their verticals are not allowed for, and show as changes of height: 1 mm at 100 m, 80 mm at 1 km.")
	}

	p.poolVariances(before, after)
	p.addRecord()
	p.addNoise()
	return p, nil
}

// checkTilt refuses to compare heights or plan positions alone when an epoch
// has no vertical: its tilt is arbitrary, and would pass for movement.
func (p *pairing) checkTilt(before, after *epochs.Epoch) error {
	spatial := func(point epochs.Point) bool { return point.Dim == stransform.Spatial }
	if p.Datum == Given || p.open&stransform.Tilt == 0 || slices.ContainsFunc(p.before.points, spatial) {
		return nil
	}

	for _, e := range []*epochs.Epoch{before, after} {
		if e.Free&stransform.Tilt != 0 && slices.ContainsFunc(e.Points, spatial) {
			return errors.New("nothing in one epoch fixes the vertical, as with slope distances alone, " +
				"so it can be compared only with an epoch that has x, y and z")
		}
	}

	p.remarkf("tilt-not-freed", "The tilt was not freed: that needs points with x, y and z.")
	p.open &^= stransform.Tilt
	return nil
}

// find returns the indices of named points, or says why one is not common to both epochs.
func (p *pairing) find(ids []string) ([]int, error) {
	indices := make([]int, len(ids))
	for n, id := range ids {
		i, err := epochs.Find(p.before.points, id)
		if err != nil {
			return nil, p.explainMissing(id, err)
		}
		indices[n] = i
	}

	return indices, nil
}

func (p *pairing) explainMissing(id string, unknown error) error {
	switch {
	case slices.Contains(p.ignored, id):
		return fmt.Errorf("point %s is ignored", id)
	case slices.Contains(p.onlyOld, id):
		return fmt.Errorf("point %s is missing from the new epoch", id)
	case slices.Contains(p.onlyNew, id):
		return fmt.Errorf("point %s is missing from the old epoch", id)
	default:
		return unknown
	}
}

// matching returns the indices of the common points that fit the patterns.
func (p *pairing) matching(patterns []string) (indices []int) {
	for i, point := range p.before.points {
		if epochs.Matches(patterns, point.ID) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (p *pairing) all() []int { return complement(nil, len(p.before.points)) }

// only returns the pairing cut to some of its points.
func (p *pairing) only(points []int) *pairing {
	rows := rowsOf(p.offsets, points)
	cut := func(s side) side { return side{pick(s.points, points), linalg.Select(s.q, rows), s.unit} }

	part := *p
	part.before = cut(p.before)
	part.after = cut(p.after)
	part.offsets = stransform.Offsets(part.before.points)
	part.findings = nil
	return &part
}

// holdsDatum reports whether the points are enough to hold the open motions.
func (p *pairing) holdsDatum(points []int) bool {
	_, err := stransform.Set(p.before.points, p.open, points)
	return err == nil
}

func (p *pairing) names(indices []int) []string {
	names := make([]string, len(indices))
	for n, i := range indices {
		names[n] = p.before.points[i].ID
	}
	return names
}
