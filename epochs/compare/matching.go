package compare

import (
	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// match keeps the coordinates that both epochs have, in the old epoch's order.
func (p *pairing) match(before, after *epochs.Epoch) {
	later, laterQ := after.Points, after.Q
	if conversion := conversionBetween(after, before); conversion != stransform.Identity() {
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
	var reduced, rebuilt []string

	for i, a := range before.Points {
		j, found := unmatched[a.ID]
		switch {
		case epochs.Matches(p.Ignore, a.ID):
			p.ignored = append(p.ignored, a.ID)
			delete(unmatched, a.ID)
		case found && !p.SameMark(a.ID, before, after):
			rebuilt = append(rebuilt, a.ID)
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
		if _, left := unmatched[b.ID]; !left {
			continue
		}

		if epochs.Matches(p.Ignore, b.ID) {
			p.ignored = append(p.ignored, b.ID)
		} else {
			p.onlyNew = append(p.onlyNew, b.ID)
		}
	}

	if len(rebuilt) > 0 {
		p.remarkf("mark-rebuilt", "The mark was rebuilt between these epochs for %s. The movement before that is not included.", prose.List(rebuilt))
	}
	if len(reduced) > 0 {
		p.remarkf("coordinates-not-shared", "Only the coordinates that both epochs have are compared for %s.", prose.List(reduced))
	}

	p.before.q = linalg.Select(before.Q, oldRows)
	p.before.unit = before.M0Apriori * before.M0Apriori
	p.after.q = linalg.Select(laterQ, newRows)
	p.after.unit = after.M0Apriori * after.M0Apriori
	p.offsets = stransform.Offsets(p.before.points)
}

// SameMark reports whether two epochs measured a point on the same mark, so that it can be compared.
func (o Options) SameMark(id string, a, b *epochs.Epoch) bool {
	rebuilt, known := o.Rezero[id]
	if known && a.Time.Before(rebuilt) != b.Time.Before(rebuilt) {
		return false
	}
	return a.Fieldwork.Marks[id] == b.Fieldwork.Marks[id]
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

// conversionBetween returns the exact conversion from one epoch's axes and frame to another's.
func conversionBetween(from, to *epochs.Epoch) (s stransform.Similarity) {
	if (from.Frame == nil) != (to.Frame == nil) && from.OnEarth() && to.OnEarth() {
		return geocentricConversion(from, to)
	}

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

// geocentricConversion converts between an epoch in a frame and one in X, Y and Z, either way.
func geocentricConversion(from, to *epochs.Epoch) (s stransform.Similarity) {
	framed := to
	if from.Frame != nil {
		framed = from
	}

	// Each row is one of the framed epoch's axes in X, Y and Z.
	rows := framed.Frame.Rotation()
	for j := range 3 {
		rows[0][j], rows[1][j] = framed.Axes.XY(rows[0][j], rows[1][j])
	}

	if framed == to {
		return stransform.Similarity{From: framed.Frame.Origin, Linear: rows}
	}

	s.To = framed.Frame.Origin
	for i := range 3 {
		for j := range 3 {
			s.Linear[i][j] = rows[j][i]
		}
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

const (
	// minMirrorMisfit is the misfit for each point, in m², that a rotation must
	// leave. With less, the figure is too nearly a line to tell left from right.
	minMirrorMisfit = 1
	// mirrorAdvantage asks that a reflection leave residuals ten times smaller.
	mirrorAdvantage = 100
)

// mirrored reports whether a reflection fits the plan figures far better than
// any rotation does, as it would if northing and easting had been swapped.
func (p *pairing) mirrored() bool {
	var a, b []complex128
	var sumA, sumB complex128
	for i, point := range p.before.points {
		if point.Dim.HasPlan() {
			other := p.after.points[i]
			a = append(a, complex(point.X, point.Y))
			b = append(b, complex(other.X, other.Y))
			sumA += a[len(a)-1]
			sumB += b[len(b)-1]
		}
	}

	if len(a) < 3 || p.open&stransform.Tilt != 0 {
		return false
	}

	norm := func(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
	n := complex(float64(len(a)), 0)
	centreA := sumA / n
	centreB := sumB / n

	var direct, mirror complex128
	var squaresA, squaresB float64

	for i := range a {
		za := a[i] - centreA
		zb := b[i] - centreB
		direct += za * complex(real(zb), -imag(zb))
		mirror += za * zb
		squaresA += norm(za)
		squaresB += norm(zb)
	}

	// These are the squared residuals that each kind of similarity leaves.
	leftDirect := squaresA - norm(direct)/squaresB
	leftMirror := squaresA - norm(mirror)/squaresB
	return leftDirect > minMirrorMisfit*float64(len(a)) && leftMirror < leftDirect/mirrorAdvantage
}
