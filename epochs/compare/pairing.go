package compare

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/stats"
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

	onlyOld, onlyNew, ignored []string
	warnings                  []string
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

	if opts.Datum == Given && (before.Frame == nil) != (after.Frame == nil) {
		return nil, errors.New("one epoch is geocentric and the other local, so they cannot be compared as given")
	}

	p := &pairing{Options: opts, axes: before.Axes, open: before.Free | after.Free | opts.Free}
	p.match(before, after)
	if len(p.before.points) == 0 && len(p.ignored) > 0 {
		return nil, errors.New("no point is left once the ignored ones are taken out")
	} else if len(p.before.points) == 0 {
		return nil, errors.New("the two epochs have no points in common")
	}

	if p.mirrored() {
		return nil, errors.New("one epoch is the mirror image of the other: x and y are probably swapped in one of them, so check their axes; " +
			"a survey with no horizontal angles needs approximate coordinates to tell left from right")
	}

	if err := p.checkTilt(before, after); err != nil {
		return nil, err
	}

	if (before.Frame == nil) != (after.Frame == nil) && slices.ContainsFunc(p.before.points, func(point epochs.Point) bool { return point.Dim.HasHeight() }) {
		p.warnf("One epoch is geocentric, with z above a tangent plane, and the other is local. The Earth's curvature and the tilt " +
			"between their verticals are not allowed for, and show as changes of height: 1 mm at 100 m, 80 mm at 1 km.")
	}

	p.poolVariances(before, after)
	return p, nil
}

// match keeps the coordinates that both epochs have, in the old epoch's order.
func (p *pairing) match(before, after *epochs.Epoch) {
	later, laterQ := after.Points, after.Q
	if conversion := between(after, before); conversion != stransform.Identity() {
		later = conversion.Points(after.Points)
		laterQ = conversion.Cofactors(after.Points, after.Q)
	}

	unmatched := make(map[string]int, len(later))
	for j, point := range later {
		unmatched[point.ID] = j
	}

	oldOffsets := stransform.Offsets(before.Points)
	newOffsets := stransform.Offsets(later)
	oldRows := make([]int, 0, before.Q.SymmetricDim())
	newRows := make([]int, 0, before.Q.SymmetricDim())
	p.before.points = make([]epochs.Point, 0, len(later))
	p.after.points = make([]epochs.Point, 0, len(later))
	var reduced []string

	for i, a := range before.Points {
		j, found := unmatched[a.ID]
		switch {
		case epochs.Matches(p.Ignore, a.ID):
			p.ignored = append(p.ignored, a.ID)
			delete(unmatched, a.ID)
		case !found || a.Dim&later[j].Dim == 0:
			p.onlyOld = append(p.onlyOld, a.ID)
		default:
			b := later[j]
			delete(unmatched, a.ID)
			if a.Dim != b.Dim {
				reduced = append(reduced, a.ID)
			}
			p.before.points, oldRows = appendShared(p.before.points, oldRows, a, oldOffsets[i], b.Dim)
			p.after.points, newRows = appendShared(p.after.points, newRows, b, newOffsets[j], a.Dim)
		}
	}

	for _, b := range later {
		if _, left := unmatched[b.ID]; left && epochs.Matches(p.Ignore, b.ID) {
			p.ignored = append(p.ignored, b.ID)
		} else if left {
			p.onlyNew = append(p.onlyNew, b.ID)
		}
	}

	if len(reduced) > 0 {
		p.warnf("Only the coordinates that both epochs have are compared for %s.", list(reduced))
	}

	p.before.q = linalg.Select(before.Q, oldRows)
	p.before.unit = before.M0Apriori * before.M0Apriori
	p.after.q = linalg.Select(laterQ, newRows)
	p.after.unit = after.M0Apriori * after.M0Apriori
	p.offsets = stransform.Offsets(p.before.points)
}

// appendShared appends the point, and its rows in Q, cut to the coordinates in other.
func appendShared(points []epochs.Point, rows []int, point epochs.Point, first int, other stransform.Dim) ([]epochs.Point, []int) {
	shared := point.Dim & other
	if shared.HasPlan() {
		rows = append(rows, first, first+1)
	}
	if shared.HasHeight() {
		rows = append(rows, first+int(point.Dim)-1)
	}

	point.Located = shared == stransform.Height && (point.Located || point.Dim.HasPlan())
	point.Dim = shared
	return append(points, point), rows
}

// between returns the exact conversion from one epoch's axes and frame to another's.
func between(from, to *epochs.Epoch) (s stransform.Similarity) {
	reframe := from.Frame != nil && to.Frame != nil && *from.Frame != *to.Frame
	for axis := range 3 {
		var v [3]float64
		v[axis] = 1
		v[0], v[1] = from.Axes.NorthEast(v[0], v[1])
		if reframe {
			v = turnFrame(v, from.Frame.Rotation(), to.Frame.Rotation())
		}
		s.Linear[0][axis], s.Linear[1][axis] = to.Axes.XY(v[0], v[1])
		s.Linear[2][axis] = v[2]
	}

	if reframe {
		s.To = to.Frame.Local(from.Frame.Origin)
		s.To[0], s.To[1] = to.Axes.XY(s.To[0], s.To[1])
	}

	return s
}

// turnFrame returns to·fromᵀ·v.
func turnFrame(v [3]float64, from, to [3][3]float64) (turned [3]float64) {
	for i := range 3 {
		for j := range 3 {
			turned[i] += dot(to[i], from[j]) * v[j]
		}
	}
	return turned
}

// mirrored reports whether a reflection fits the plan figures far better than
// any rotation does, as it would if northing and easting had been swapped.
func (p *pairing) mirrored() bool {
	var a, b []complex128
	var meanA, meanB complex128
	for i, point := range p.before.points {
		if other := p.after.points[i]; point.Dim.HasPlan() {
			a = append(a, complex(point.X, point.Y))
			b = append(b, complex(other.X, other.Y))
			meanA += a[len(a)-1]
			meanB += b[len(b)-1]
		}
	}

	if len(a) < 3 || p.open&stransform.Tilt != 0 {
		return false
	}

	norm := func(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
	n := complex(float64(len(a)), 0)
	var direct, mirror complex128
	var sumA, sumB float64

	for i := range a {
		za, zb := a[i]-meanA/n, b[i]-meanB/n
		direct += za * complex(real(zb), -imag(zb))
		mirror += za * zb
		sumA, sumB = sumA+norm(za), sumB+norm(zb)
	}

	// What a similarity leaves, in m²; under a metre a point, the figure is too thin to tell.
	leftDirect, leftMirror := sumA-norm(direct)/sumB, sumA-norm(mirror)/sumB
	return leftDirect > float64(len(a)) && leftMirror < leftDirect/100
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
			return errors.New("nothing in one epoch fixes the vertical, as with slope distances alone, so it can be compared only with an epoch that has x, y and z")
		}
	}

	p.warnf("The tilt was not freed: that needs points with x, y and z.")
	p.open &^= stransform.Tilt
	return nil
}

// varianceRatio returns (m0 / m0_apriori)².
func varianceRatio(e *epochs.Epoch) float64 { return e.M0 * e.M0 / (e.M0Apriori * e.M0Apriori) }

// errorFree is the variance ratio below which m0 is rounding, as with made-up observations.
const errorFree = 1e-6

// poolVariances weighs the two variance ratios by their degrees of freedom.
func (p *pairing) poolVariances(before, after *epochs.Epoch) {
	p.factor = 1
	dof := before.DOF + after.DOF
	if p.Apriori || dof == 0 {
		return
	}

	k0, k1 := varianceRatio(before), varianceRatio(after)
	pooled := (float64(before.DOF)*k0 + float64(after.DOF)*k1) / float64(dof)
	if pooled < errorFree {
		p.warnf("Both adjustments have an m0 of about zero, so the a priori precision is used.")
		return
	}

	p.factor, p.dof = pooled, dof
	differs := func(tail float64) bool { return 2*min(tail, 1-tail) < p.Alpha }
	if before.DOF == 0 || after.DOF == 0 {
		if differs(stats.PValue(pooled, dof, 0)) {
			p.warnf("One epoch has no degrees of freedom, so its errors are scaled like the other's, to %.2f times those stated. "+
				"Use the a priori variance if they hold as they are.", math.Sqrt(pooled))
		}
	} else if differs(stats.PValue(k0/k1, before.DOF, after.DOF)) {
		p.warnf("The epochs differ in precision: m0 is %.2f times its a priori value in the old and %.2f in the new. "+
			"The errors pool the two, so look for a blunder or wrong weights in the worse one.", math.Sqrt(k0), math.Sqrt(k1))
	}
}

func (p *pairing) warnf(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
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
	for why, ids := range map[string][]string{
		"is ignored": p.ignored, "is missing from the new epoch": p.onlyOld, "is missing from the old epoch": p.onlyNew,
	} {
		if slices.Contains(ids, id) {
			return fmt.Errorf("point %s %s", id, why)
		}
	}
	return unknown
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

func (p *pairing) names(indices []int) []string {
	names := make([]string, len(indices))
	for n, i := range indices {
		names[n] = p.before.points[i].ID
	}
	return names
}

// list joins names for a sentence, shortening a long list.
func list(names []string) string {
	const most = 12
	switch last := len(names) - 1; {
	case last < 0:
		return "none"
	case last == 0:
		return names[0]
	case last >= most:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most-2], ", "), len(names)-most+2)
	default:
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
}
