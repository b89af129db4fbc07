package compare

import (
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// CommonMotion is what the datum took out of two epochs that came as coordinates in one system.
// It is a real movement of all points together, or a change in how the survey was tied to that system.
type CommonMotion struct {
	// Shift is the mean movement of the datum's points as delivered, indexed by axis.
	Shift [3]float64
	// Turn is about the vertical, from x towards y.
	Turn float64
	// Largest is the most that it moves any point, indexed by axis.
	Largest [3]float64
	// Sigma is a typical point's error, as delivered. Errors that all points share do not average out.
	Sigma float64
	// Significant says that it stands out from Sigma at the datum's points.
	Significant bool
}

const (
	// Local systems differ by more than this, and a monitored structure moves less.
	largestCommonShift = 10.0 // m
	largestCommonTurn  = 0.01 // rad
	// commonSigmas is how far a common motion must stand out.
	commonSigmas = 3
)

// isPositioned reports whether an epoch's coordinates were measured in a system, rather than given
// one by an adjustment: a GNSS solution, a plain table, or a survey of observed coordinates.
func isPositioned(e *epochs.Epoch) bool {
	if e.Quality != nil {
		return e.Quality.Defect == 0
	}
	return e.Frame != nil || e.DOF == 0
}

// commonMotion returns nil unless the epochs seem to be in one system, and the datum moved one onto the other.
func (a *alignment) commonMotion(used DatumUsed) *CommonMotion {
	if !a.oneSystem || a.oldDatum == nil {
		return nil
	}

	takenOut := func(i int) [3]float64 { return addScaled(a.after.points[i].XYZ(), -1, a.fitted[i].XYZ()) }
	m := &CommonMotion{Turn: math.Atan2(a.fit.Linear[0][1], a.fit.Linear[0][0])}
	for i := range a.fitted {
		if length(takenOut(i)) > length(m.Largest) {
			m.Largest = takenOut(i)
		}
	}

	before := stransform.Blocks(a.before.points, a.before.q)
	after := stransform.Blocks(a.after.points, a.after.q)
	datumPoints := a.among(used.Fixed)
	variance := 0.0
	for _, i := range datumPoints {
		share := 1 / float64(len(datumPoints))
		m.Shift = addScaled(m.Shift, share, takenOut(i))
		variance += share * a.factor * (a.before.unit*trace(before[i]) + a.after.unit*trace(after[i]))
	}

	if length(m.Shift) > largestCommonShift || math.Abs(m.Turn) > largestCommonTurn {
		return nil
	}

	// A short baseline turns by its own errors, so the turn is judged at the datum's points.
	m.Sigma = math.Sqrt(variance)
	m.Significant = slices.ContainsFunc(datumPoints, func(i int) bool { return length(takenOut(i)) > commonSigmas*m.Sigma+untestableShift })
	if m.Significant {
		a.describeCommonMotion(m, used.Basis)
	}

	return m
}

func (p *pairing) describeCommonMotion(m *CommonMotion, basis Basis) {
	motion := fmt.Sprintf("a common shift of %.1f mm", 1000*length(m.Shift))
	if arcSeconds := math.Abs(m.Turn) / arcSecond; arcSeconds >= 0.05 {
		motion += fmt.Sprintf(" and a turn of %.1f″", arcSeconds)
	}

	if basis.Trusted() {
		p.remarkf("common-motion", "The datum took %s out of the coordinates as delivered.", motion)
		return
	}

	p.doubtf("common-motion", "The datum took %s out of the coordinates as delivered. No point is named as safe, so all points "+
		"may really have moved together. If the coordinates are in one fixed system, use the datum \"given\".", motion)
}
